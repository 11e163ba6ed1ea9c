//! What the targets share: inputs made from the fuzzer's bytes, and the rules that calls must obey.

pub mod configs;
pub mod coverage;
pub mod digits;
pub mod erasures;
pub mod input;
pub mod kit;
pub mod reference;
pub mod rules;
pub mod words;

#[path = "../../tests/codec/support.rs"]
pub mod support;

// The second decoder for other numbers of levels, and the rules that it judges by.
#[path = "../../tests/format/correct.rs"]
pub mod correct;
#[path = "../../tests/format/cyclic.rs"]
pub mod cyclic;
#[path = "../../tests/format/field.rs"]
pub mod field;
#[path = "../../tests/levels"]
pub mod levels {
    pub mod page;
    pub mod rules;
    pub mod words;
}

/// Makes a target of a function that takes an [`input::Input`].
#[macro_export]
macro_rules! target {
    ($check:path) => {
        libfuzzer_sys::fuzz_target!(|data: &[u8]| {
            $check(&mut $crate::input::Input::new(data));
            $crate::coverage::record();
        });
    };
}
