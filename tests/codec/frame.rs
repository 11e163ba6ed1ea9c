//! Format 2's frame: its words, its bound and the promises that rest on it, by exhaustion.

use fastrand::Rng;
use psmc::{Codec, Config, Context, Defect, Layout, Scheme, Status};

use crate::exhaustive::{each_pattern, worn_ranges};
use crate::support::*;

/// All the masks of a code that has the frame alone, as levels.
fn frame_words(codec: &Codec) -> Vec<Vec<u8>> {
    let mut words = vec![vec![0; codec.info().cells as usize]];
    for generator in codec.mask_generators().unwrap() {
        let levels = to_levels(codec, &generator);
        let sum = |word: &Vec<u8>| word.iter().zip(&levels).map(|(a, b)| a ^ b).collect();
        words.extend(words.iter().map(sum).collect::<Vec<Vec<u8>>>());
    }
    words
}

/// The radius rises until the fix-ups stop fitting, so the tightest frames are among these.
#[test]
fn the_frames_words_are_codewords_and_give_every_cell_every_level() {
    let (mut framed, mut short) = (0, 0);
    for levels in [4, 8, 16, 32] {
        for bytes in (1..=20).chain([31, 33, 63, 65, 81]) {
            let config = |errors| drift(levels, bytes, errors).stuck(1).scheme(Scheme::AllOne);
            let most =
                (0..).take_while(|&errors| config(errors).plan().unwrap().mask_rows > 0).last();
            for errors in most.into_iter().flat_map(|most| [most.min(1), most]) {
                let codec = build(config(errors));
                let (judge, words) = (Judge::new(&codec), frame_words(&codec));
                assert_eq!(words.len(), levels as usize);
                assert!(words.iter().all(|word| judge.completed(word) == *word));
                for cell in 0..codec.info().cells as usize {
                    let reached = words.iter().fold(0u64, |set, word| set | 1 << word[cell]);
                    assert_eq!(reached, (1 << levels) - 1, "cell {cell}");
                }
                framed += 1;
            }
            // Past that, a word still gets a code, which trades.
            let errors = most.map_or(0, |most| most + 1);
            let info = *build(config(errors)).info();
            assert!(info.mask_rows == 0 && info.radius > errors && info.stuck >= 1);
            short += 1;
        }
    }
    assert_eq!((framed, short), (200, 100));
}

/// The errors that forcing makes, by a cell's range and then the level that it should have.
fn costs(codec: &Codec) -> Vec<Vec<Vec<u32>>> {
    let levels = codec.config().levels as u8;
    let cost = |min: u8, max: u8, level: u8| {
        (min..=max).map(|held| errors_between(codec, &[level], &[held])).min().unwrap_or(0)
    };
    let by_level = |min, max| (0..levels).map(|level| cost(min, max, level)).collect();
    (0..levels).map(|min| (0..levels).map(|max| by_level(min, max)).collect()).collect()
}

#[test]
fn the_best_frame_word_is_found_and_forces_at_most_the_sum_of_the_mean_costs() {
    let rng = &mut Rng::with_seed(190);
    let single_levels = |levels| (0..levels).map(|level| (level, level)).collect::<Vec<_>>();
    for (levels, bytes, count, ranges) in [
        (4, 4, 2, worn_ranges(4)),
        (4, 4, 3, vec![(1, 3), (0, 1), (1, 2), (2, 2)]),
        (8, 6, 2, worn_ranges(8)),
        (16, 8, 1, worn_ranges(16)),
        (16, 8, 2, single_levels(16)),
        (32, 10, 1, worn_ranges(32)),
    ] {
        let codec = build(drift(levels, bytes, 1).stuck(1).layout(Layout::Levels));
        let (words, costs, mut context) =
            (frame_words(&codec), costs(&codec), codec.context().unwrap());
        let payloads: Vec<_> = (0..64).map(|_| random_bytes(rng, bytes as usize)).collect();
        let unmasked: Vec<_> =
            payloads.iter().map(|payload| write(&mut context, payload, &[]).0).collect();
        let (mut stored, mut reached) = (unmasked[0].clone(), 0);
        assert_eq!(words.len(), levels as usize);
        each_pattern(&mut Vec::new(), (codec.info().cells, count), &ranges, &mut |defects| {
            let pick = rng.usize(..payloads.len());
            let of = |defect: &Defect| &costs[defect.min_level as usize][defect.max_level as usize];
            let under = |mask: &Vec<u8>| -> u32 {
                let level =
                    |cell: u32| usize::from(unmasked[pick][cell as usize] ^ mask[cell as usize]);
                defects.iter().map(|defect| of(defect)[level(defect.cell)]).sum()
            };
            let bound = defects.iter().flat_map(of).sum::<u32>() / levels;
            let forced = report(context.encode(&payloads[pick], defects, &mut stored)).cells();
            assert!(
                Some(forced) == words.iter().map(under).min() && forced <= bound,
                "{defects:?}"
            );
            assert_eq!(context.is_guaranteed(defects), Ok(bound == 0), "{defects:?}");
            reached += u32::from(forced == bound && bound > 0);
        });
        assert!(count == 1 || reached > 0, "the bound is tight");
    }
}

fn check_promise(rng: &mut Rng, context: &mut Context, defects: &[Defect]) {
    let codec = context.codec().clone();
    let payload = random_bytes(rng, sizes(&codec).0);
    let (mut word, written) = write(context, &payload, defects);
    assert_eq!(written.status(), Status::Ok, "{defects:?}");
    assert!(defects.iter().all(|defect| holds(defect, &word)), "{defects:?}");
    add_errors(rng, &codec, &mut word, codec.config().errors);
    let (out, report) = read(context, &word);
    assert!(out == payload && !report.status().is_lost(), "{defects:?}");
}

/// Each set of cells draws its own ranges and payloads, and which of its cells are fully stuck.
#[test]
fn every_set_of_cells_that_the_info_promises_is_masked() {
    let rng = &mut Rng::with_seed(191);
    let cases: [(Config, _, _); _] = [
        (drift(4, 4, 1).stuck(3), (3, 0), 16),
        (drift(4, 4, 0).stuck(7), (7, 0), 1),
        (drift(4, 4, 0).stuck(3).fully_stuck(1), (3, 1), 4),
        (drift(4, 4, 1).stuck(3).cells(27), (3, 0), 4),
        (drift(8, 3, 0).stuck(7), (7, 0), 200),
        (drift(8, 6, 0).stuck(3).fully_stuck(1), (3, 1), 4),
        // Without a frame.
        (drift(4, 1, 1).stuck(1).fully_stuck(1), (2, 1), 16),
        (drift(2, 2, 1).stuck(2).cells(42), (2, 0), 16),
    ];
    for (config, promise, draws) in cases {
        let codec = build(config.layout(Layout::Levels));
        let (info, mut context) = (codec.info(), codec.context().unwrap());
        assert_eq!((info.stuck, info.fully_stuck), promise);
        let count = info.stuck + info.fully_stuck;
        each_pattern(&mut Vec::new(), (info.cells, count), &[(0, 0)], &mut |places| {
            let mut cells: Vec<_> = places.iter().map(|place| place.cell).collect();
            for _ in 0..draws {
                rng.shuffle(&mut cells);
                let defects = defects_on(rng, config.levels, &cells, info.stuck);
                assert_eq!(context.is_guaranteed(&defects), Ok(true), "{defects:?}");
                check_promise(rng, &mut context, &defects);
            }
        });
    }
}
