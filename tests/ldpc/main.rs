//! Soft reads, and format 3.

mod channel;
mod chase;
mod support;
