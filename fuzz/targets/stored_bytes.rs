//! Any stored bytes fail to read, or lie within the radius of the codeword that they read as.
//! Repair, the test for an erased word and a read with erasures agree with their definitions.

#![no_main]

use psmc_fuzz::input::Input;
use psmc_fuzz::kit::Kit;
use psmc_fuzz::support::to_levels;
use psmc_fuzz::{digits, erasures, rules, words};

psmc_fuzz::target!(stored_bytes);

fn stored_bytes(input: &mut Input) {
    if input.one_in(4) {
        return digits::stored_bytes(input);
    }
    let Some(kit) = &Kit::any(input) else { return };
    let (codec, reference, context) = (&kit.codec, &*kit.reference, &mut kit.context(input).0);
    for _ in 0..kit.rounds(4) {
        if input.one_in(2) {
            let planted = words::codeword(input, context, reference);
            let mut levels = planted.clone();
            let erased = erasures::damage(input, codec, &mut levels);
            erasures::check(context, reference, [&planted, &levels], &erased);
            continue;
        }
        let stored = words::stored(input, context, reference);
        let found = rules::check_read(context, reference, &stored);
        let defects = words::defects(input, codec);
        rules::check_repair(context, reference, &stored, defects.clone(), found);

        // A level from the word itself is likely to be the one at which it is nearly erased.
        let level = input.pick(&to_levels(codec, &stored));
        rules::check_erased(context, &stored, level, &defects);
    }
}
