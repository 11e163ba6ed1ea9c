//! `psmc encode` and `psmc decode`: between a file and an image of stored words.

mod checksums;
pub mod code;
pub mod decode;
pub mod encode;
mod manifest;
mod outputs;
mod pages;
mod paths;
pub mod tally;
mod verify;
mod witness;
