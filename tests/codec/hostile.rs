//! Each guarantee on large codes, against an opponent who sees the stored word.

use fastrand::Rng;
use psmc::{Codec, Config, Context, Defect, Layout, Scheme, Status};

use crate::support::*;

/// The cells in the order that they are attacked.
fn orders(rng: &mut Rng, codec: &Codec) -> [Vec<u32>; 5] {
    let (cells, information) = (codec.info().cells, Judge::new(codec).first_check_cell() as u32);
    let mut scattered: Vec<u32> = (0..cells).collect();
    rng.shuffle(&mut scattered);
    let mut straddling = scattered.clone();
    straddling.sort_by_key(|cell| cell.abs_diff(information));
    [
        // Check cells, the mask cells before them, and both.
        (0..cells).rev().collect(),
        (0..information).rev().chain(information..cells).collect(),
        straddling,
        // The binary scheme's mask cells.
        (0..cells).collect(),
        scattered,
    ]
}

/// A defect that loses `lost` levels and rules out the word as it stands, on the first cell of
/// `order` where one does. If there is none, it goes on the first cell.
fn spoil(rng: &mut Rng, order: &mut Vec<u32>, word: &[u8], top: u16, lost: u16) -> Defect {
    let floors =
        |level: u16| (0..=lost).filter(move |&min| !(min..=min + top - lost).contains(&level));
    let level = |cell: u32| u16::from(word[cell as usize]);
    let at = order.iter().position(|&cell| floors(level(cell)).next().is_some());
    let cell = order.remove(at.unwrap_or(0));
    let min = rng.choice(floors(level(cell)).collect::<Vec<_>>()).unwrap_or(0);
    Defect::new(cell, min, min + top - lost)
}

/// Asserts that the promise holds for this write. Returns the word and its forced cells.
fn check_promise(
    rng: &mut Rng,
    context: &mut Context,
    payload: &[u8],
    defects: &[Defect],
) -> (Vec<u8>, u32) {
    let config = *context.codec().config();
    let (word, written) = write(context, payload, defects);
    assert_eq!(written.status(), Status::Ok, "{defects:?}");
    assert!(defects.iter().all(|defect| holds(defect, &word)));
    let mut damaged = word.clone();
    add_errors(rng, context.codec(), &mut damaged, config.errors);
    let (out, report) = read(context, &damaged);
    assert!(out == payload && !report.status().is_lost());
    (word, written.cells())
}

const CODES: [Config; 30] = [
    any_level(2, 512, 8).stuck(9),
    any_level(2, 512, 4).stuck(12).cells(4280),
    any_level(4, 64, 2).stuck(7).cells(288),
    any_level(4, 64, 2).stuck(11).cells(298),
    any_level(4, 64, 2).fully_stuck(3).cells(288),
    any_level(4, 64, 17).stuck(9).scheme(Scheme::ParityCheck),
    any_level(4, 512, 8).stuck(11).cells(2176),
    any_level(4, 512, 8).stuck(40).scheme(Scheme::Binary),
    any_level(4, 512, 8).stuck(10).fully_stuck(6),
    any_level(8, 1024, 40).stuck(23),
    any_level(8, 256, 4).stuck(30).fully_stuck(1).scheme(Scheme::Binary),
    any_level(16, 2048, 24).stuck(47),
    any_level(16, 512, 6).stuck(20).fully_stuck(8),
    any_level(32, 256, 3).stuck(70).cells(440),
    // More defects than rows, so that the columns are dependent and the block encoder decides.
    any_level(2, 512, 2).stuck(40),
    any_level(2, 64, 1).stuck(60),
    any_level(4, 64, 2).stuck(23).cells(314).scheme(Scheme::ParityCheck),
    any_level(4, 64, 2).stuck(41).cells(358).scheme(Scheme::ParityCheck),
    any_level(4, 64, 1).stuck(101).cells(455).scheme(Scheme::Binary),
    any_level(16, 64, 1).stuck(63).cells(151).scheme(Scheme::ParityCheck),
    // Format 2 with the frame alone, with rows of each kind, and without a frame.
    drift(4, 64, 2).stuck(11),
    drift(8, 1024, 40).stuck(23).fully_stuck(2),
    drift(16, 256, 4).stuck(47),
    drift(32, 256, 3).stuck(40).fully_stuck(3),
    drift(4, 64, 1).stuck(35).cells(315),
    drift(8, 64, 2).stuck(15).fully_stuck(4).cells(208).scheme(Scheme::Binary),
    drift(4, 128, 2).fully_stuck(12).cells(598).scheme(Scheme::ParityCheck).detect(true),
    drift(2, 64, 2).stuck(9).cells(640),
    drift(16, 3, 1).stuck(2).fully_stuck(2),
    drift(8, 64, 2).stuck(5).fully_stuck(2).scheme(Scheme::None),
];

#[test]
fn the_promise_holds_for_bunched_defects_and_payloads_chosen_to_hurt() {
    let rng = &mut Rng::with_seed(150);
    for codec in CODES.map(|config| build(config.layout(Layout::Levels))) {
        let (mut context, info, top) =
            (codec.context().unwrap(), codec.info(), codec.config().levels as u16 - 1);
        let bytes = sizes(&codec).0;
        for order in orders(rng, &codec) {
            for mut payload in [vec![0; bytes], vec![0xff; bytes], random_bytes(rng, bytes)] {
                let mut losses =
                    [vec![1; info.stuck as usize], vec![top; info.fully_stuck as usize]].concat();
                rng.shuffle(&mut losses);
                let (mut order, mut defects) = (order.clone(), Vec::new());
                let (mut word, mut forced) = check_promise(rng, &mut context, &payload, &[]);
                for lost in losses {
                    defects.push(spoil(rng, &mut order, &word, top, lost));
                    assert_eq!(context.is_guaranteed(&defects), Ok(true));
                    (word, forced) = check_promise(rng, &mut context, &payload, &defects);
                }
                // Climbs towards the payload that forces the most cells.
                for _ in 0..40 {
                    let mut next = payload.clone();
                    (0..=up_to(rng, bytes as u32))
                        .for_each(|_| next[rng.usize(..bytes)] = rng.u8(..));
                    let (_, now) = check_promise(rng, &mut context, &next, &defects);
                    if now >= forced {
                        (payload, forced) = (next, now);
                    }
                }
            }
        }
    }
}

#[test]
fn any_ranges_are_masked_for_as_long_as_they_are_called_guaranteed() {
    let rng = &mut Rng::with_seed(151);
    for codec in CODES.map(|config| build(config.layout(Layout::Levels))) {
        let (mut context, top) = (codec.context().unwrap(), codec.config().levels as u16 - 1);
        for mut order in std::iter::repeat_n(orders(rng, &codec), 3).flatten() {
            let (payload, mut defects) = (random_bytes(rng, sizes(&codec).0), Vec::new());
            while context.is_guaranteed(&defects).unwrap() {
                let (word, _) = check_promise(rng, &mut context, &payload, &defects);
                let lost = up_to(rng, top.into()).max(1) as u16;
                defects.push(spoil(rng, &mut order, &word, top, lost));
            }
        }
    }
}

/// The opponent reaches the worst case, so the bound is exact, and each status shows in turn.
#[test]
fn all_one_forces_one_more_cell_for_every_q_defects() {
    let rng = &mut Rng::with_seed(152);
    for (q, format) in [4, 8, 16, 32].into_iter().flat_map(|q| FORMATS.map(|format| (q, format))) {
        let config = Config::new(q, 1024, 2).format(format).stuck(2 * q - 1);
        let codec = build(config.scheme(Scheme::AllOne).layout(Layout::Levels));
        let (mut context, payload) = (codec.context().unwrap(), random_bytes(rng, 1024));
        let (mut order, mut defects) = ((0..codec.info().cells).collect(), Vec::new());
        for count in 0..=4 * q {
            let (word, report) = write(&mut context, &payload, &defects);
            let status =
                [Status::Ok, Status::Ok, Status::Degraded, Status::Degraded, Status::Unmaskable]
                    [(count / q) as usize];
            assert_eq!((report.status(), report.cells()), (status, count / q));
            assert_eq!(context.is_guaranteed(&defects), Ok(status == Status::Ok));
            assert!(defects.iter().all(|defect| holds(defect, &word)));
            defects.push(spoil(rng, &mut order, &word, q as u16 - 1, 1));
        }
    }
}
