//! Any stored bytes fail to read, or lie within the radius of the codeword that they read as.
//! Repair and the test for an erased word agree with their definitions.

#![no_main]

use psmc_fuzz::input::Input;
use psmc_fuzz::support::{Judge, contexts, to_levels};
use psmc_fuzz::{configs, rules, words};

libfuzzer_sys::fuzz_target!(|data: &[u8]| stored_bytes(&mut Input::new(data)));

fn stored_bytes(input: &mut Input) {
    let Some(codec) = &configs::codec(input) else { return };
    let (judge, mut contexts) = (Judge::new(codec), contexts(codec));
    for _ in 0..6 {
        let backend = input.index(contexts.len());
        let context = &mut contexts[backend];
        let stored = words::stored(input, context, &judge);
        let found = rules::check_read(context, &judge, &stored);
        rules::check_repair(context, &stored, &words::defects(input, codec), found);

        // A level from the word itself is likely to be the one at which it is nearly erased.
        let level = input.pick(&to_levels(codec, &stored));
        rules::check_erased(context, &stored, level);
    }
}
