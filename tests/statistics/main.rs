//! What holds for most writes and not for all, from many random ones.

mod capacity;
mod past_guarantee;
#[expect(dead_code, reason = "the codec's tests use the rest")]
#[path = "../codec/support.rs"]
mod support;
