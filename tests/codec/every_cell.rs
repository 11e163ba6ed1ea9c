//! An error at every cell, and a defect at every cell.

use fastrand::Rng;
use psmc::{Batch, Codec, Defect, Report, Status};

use crate::support::*;

/// Word `i` has one of its `errors` at place `i`. A long word takes one place of each cell.
fn check_errors(rng: &mut Rng, codec: &Codec, errors: u32) {
    let places = places(codec);
    let cells = if places < 2000 { places } else { codec.info().cells };
    let mut contexts = contexts(codec);
    let payload = random_bytes(rng, sizes(codec).0);
    // Defects make the mask non-zero.
    let (clean, _) =
        std::iter::repeat_with(|| write(&mut contexts[0], &payload, &promised_defects(rng, codec)))
            .take(1000)
            .find(|(_, report)| report.cells() == 0)
            .unwrap();
    let mut stored = clean.repeat(cells as usize);
    for (cell, word) in (0..).zip(stored.chunks_mut(clean.len())) {
        let first = cell + cells * rng.u32(..places / cells);
        let others = distinct_cells(rng, places - 1, errors - 1);
        for place in others.iter().map(|other| (first + 1 + other) % places).chain([first]) {
            let (cell, change) = error_at(rng, codec, place);
            add_to_cell(codec, word, cell, change);
        }
    }
    for context in &mut contexts {
        let mut out = vec![0; cells as usize * payload.len()];
        let mut reports = vec![Report::default(); cells as usize];
        let status =
            context.decode_batch(Batch::new(cells as usize), &stored, &mut out, Some(&mut reports));
        assert_eq!(status, Ok(Status::Corrected));
        for (cell, word) in stored.chunks(clean.len()).enumerate() {
            assert_eq!(out[cell * payload.len()..][..payload.len()], payload, "cell {cell}");
            assert_eq!(reports[cell].cells(), errors, "cell {cell}");
            assert_reads(context, word, &payload, errors);
        }
    }
}

#[test]
fn backends_correct_an_error_at_every_cell_of_short_words() {
    let rng = &mut Rng::with_seed(10);
    for codec in variety() {
        (1..=codec.info().radius).for_each(|errors| check_errors(rng, &codec, errors));
    }
}

/// These payloads spill past their planes' last whole bytes, and some leave filler there.
#[test]
fn backends_correct_an_error_at_every_cell_of_lines_that_spill() {
    let rng = &mut Rng::with_seed(13);
    for (levels, bytes) in [(4, 35), (4, 65), (4, 67), (8, 64), (8, 65), (8, 127), (8, 128)] {
        for config in
            [any_level(levels, bytes, 2), any_level(levels, bytes, 3), drift(levels, bytes, 2)]
        {
            let masked = config.stuck(levels - 1);
            let roomy = masked.cells(build(masked).info().cells + 2);
            for codec in [config, masked, roomy].map(build) {
                (1..=2).for_each(|errors| check_errors(rng, &codec, errors));
            }
        }
    }
}

#[test]
fn backends_correct_an_error_at_every_cell_of_the_profiles() {
    let rng = &mut Rng::with_seed(11);
    for codec in profiles().map(build) {
        check_errors(rng, &codec, 1);
        check_errors(rng, &codec, codec.info().radius.min(3));
    }
}

#[test]
fn backends_mask_a_defect_at_every_cell() {
    let rng = &mut Rng::with_seed(12);
    let sectors = FORMATS.map(|format| build(PROFILES[2].format(format)));
    for codec in variety().chain(sectors).filter(|codec| codec.info().mask_rows > 0) {
        let top = codec.config().levels as u16 - 1;
        for mut context in contexts(&codec) {
            for cell in 0..codec.info().cells {
                let payload = random_bytes(rng, sizes(&codec).0);
                let unmasked = to_levels(&codec, &write(&mut context, &payload, &[]).0);
                let elsewhere = u16::from(unmasked[cell as usize]) ^ rng.u16(1..=top);
                for (min, max) in [(1, top), (0, top - 1), (elsewhere, elsewhere)] {
                    let defect = Defect::new(cell, min, max);
                    let (stored, report) = write(&mut context, &payload, &[defect]);
                    assert_eq!(report, Report::default(), "{defect:?}");
                    assert!(holds(&defect, &to_levels(&codec, &stored)), "{defect:?}");
                    assert_reads(&mut context, &stored, &payload, 0);
                }
            }
        }
    }
}
