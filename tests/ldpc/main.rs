//! Soft reads, and format 3.

mod channel;
mod chase;
mod format;
mod reads;
mod slow;
mod support;
mod writes;
