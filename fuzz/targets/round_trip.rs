//! For any config, payload, defects and errors, the status of a write tells the truth, and the data
//! that it promises comes back.

#![no_main]

use psmc::Status;
use psmc_fuzz::input::Input;
use psmc_fuzz::support::{assert_reads, damage, distance, to_levels};
use psmc_fuzz::{configs, rules, words};

libfuzzer_sys::fuzz_target!(|data: &[u8]| round_trip(&mut Input::new(data)));

fn round_trip(input: &mut Input) {
    let Some(codec) = &configs::codec(input) else { return };
    let context = &mut codec.context().unwrap();
    for promised in [true, false, false].repeat(3) {
        let payload = words::payload(input, codec);
        let choose = if promised { words::promised_defects } else { words::defects };
        let defects = choose(input, codec);
        assert!(!promised || context.is_guaranteed(&defects).unwrap(), "{codec:?}: {defects:?}");
        let (mut stored, written) = rules::checked_write(context, &payload, &defects);
        if written.status() == Status::Unmaskable {
            continue;
        }
        assert_reads(context, &stored, &payload, written.cells());

        // Repairing without the defects undoes the forcing. Errors may fall on forced cells too.
        let codeword = to_levels(codec, &rules::repair(context, &stored, &[]).0);
        let margin = codec.info().radius - written.cells();
        if input.one_in(2) {
            let errors = input.up_to(margin);
            words::add_chosen_errors(input, codec, &mut stored, errors);
        } else {
            damage(&mut input.rng, codec, &mut stored, margin);
        }
        assert_reads(context, &stored, &payload, distance(&to_levels(codec, &stored), &codeword));
    }
}
