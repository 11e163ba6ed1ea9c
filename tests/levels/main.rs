//! Format 2 with numbers of levels that are no power of two, judged by a second decoder.

mod allocation;
mod calls;
mod capacity;
mod golden;
mod page;
mod plans;
mod promise;
mod rules;
mod words;

#[path = "../format/correct.rs"]
mod correct;
#[expect(dead_code, reason = "format 1's decoder uses the rest")]
#[path = "../format/cyclic.rs"]
mod cyclic;
#[expect(dead_code, reason = "format 1's decoder uses the rest")]
#[path = "../format/field.rs"]
mod field;
#[expect(dead_code, reason = "the codec's tests use the rest")]
#[path = "../codec/support.rs"]
mod support;
