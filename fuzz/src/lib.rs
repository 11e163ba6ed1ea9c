//! What the targets share: inputs made from the fuzzer's bytes, and the rules that calls must obey.

pub mod configs;
pub mod input;
pub mod rules;
pub mod words;

#[path = "../../tests/codec/support.rs"]
pub mod support;
