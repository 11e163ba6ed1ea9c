//! For any config, payload, defects, old word and errors, the status of a write tells the truth, and
//! the data that it promises comes back.

#![no_main]

use psmc::{Context, Defect, DefectMap, Old, Report, Status};
use psmc_fuzz::input::Input;
use psmc_fuzz::kit::Kit;
use psmc_fuzz::support::{
    assert_reads, damage, errors_between, report, to_levels, write, write_over,
};
use psmc_fuzz::{digits, rules, words};

psmc_fuzz::target!(round_trip);

fn round_trip(input: &mut Input) {
    if input.one_in(4) {
        return digits::round_trip(input);
    }
    let Some(kit) = &Kit::own(input) else { return };
    let (codec, context) = (&kit.codec, &mut kit.context(input).0);
    for _ in 0..kit.rounds(3) {
        let (payload, promised) = (words::payload(input, codec), input.one_in(4));
        let choose = if promised { words::promised_defects } else { words::defects };
        let defects = choose(input, codec);
        assert!(!promised || context.is_guaranteed(&defects).unwrap(), "{codec:?}: {defects:?}");
        let (stored, written) = if input.one_in(2) {
            write_with_map(input, context, &payload, &defects)
        } else {
            write(context, &payload, &defects)
        };
        rules::check_write(context, &stored, &defects, written);
        if input.one_in(4) {
            rules::check_forced(codec, &kit.reference, &stored, &defects, written);
        }
        if written.status() != Status::Unmaskable {
            check_survives(input, context, stored, &payload, written);
        }
    }
}

/// A certified map forces nothing, the old word costs no margin, and writing again changes no cell
/// of a word that was stored.
fn write_with_map(
    input: &mut Input,
    context: &mut Context,
    payload: &[u8],
    defects: &[Defect],
) -> (Vec<u8>, Report) {
    let map = &DefectMap::new(context.codec(), defects).unwrap();
    let (mut stored, mut written) = write_over(context, payload, Some(map), None);
    if map.is_certified() {
        assert!(written.cells() == 0 && context.is_guaranteed(defects).unwrap(), "{defects:?}");
    }
    if !input.one_in(4) {
        let (mut old, forced) = (words::old(input, context, payload, defects), written.cells());
        (stored, written) = write_over(context, payload, Some(map), Some(&old));
        assert!(written.cells() <= forced, "{context:?}: {defects:?}");
        let in_place = report(context.encode_over(payload, Some(map), Old::InPlace, &mut old));
        assert_eq!((&old, in_place), (&stored, written), "{context:?}: {defects:?}");
    }
    let again = write_over(context, payload, Some(map), Some(&stored));
    assert!(again.1.cells() <= written.cells(), "{context:?}: {defects:?}");
    if !written.status().is_lost() {
        assert_eq!(again, (stored, written), "{context:?}: {defects:?}");
    }
    again
}

fn check_survives(
    input: &mut Input,
    context: &mut Context,
    mut stored: Vec<u8>,
    payload: &[u8],
    written: Report,
) {
    let codec = &context.codec().clone();
    assert_reads(context, &stored, payload, written.cells());

    // Repairing without the defects undoes the forcing. Errors may fall on forced cells too.
    let codeword = to_levels(codec, &rules::repair(context, &stored, &[]).0);
    let margin = codec.info().radius - written.cells();
    if input.one_in(2) {
        let errors = input.up_to(margin);
        words::add_chosen_errors(input, codec, &mut stored, errors);
    } else {
        damage(&mut input.rng, codec, &mut stored, margin);
    }
    let errors = errors_between(codec, &to_levels(codec, &stored), &codeword);
    assert_reads(context, &stored, payload, errors);
}
