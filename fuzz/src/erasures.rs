//! Words with erased cells, and what a read of one must give.

use psmc::{Codec, Context, Report, Scheme, Status};

use crate::input::Input;
use crate::reference::Reference;
use crate::rules::{erased_flips, status_of_read};
use crate::support::{
    add_errors, distinct_cells, errors_between, is_drift, read, report, sizes, to_levels,
    to_stored, write,
};

fn symbols_per_cell(codec: &Codec) -> u32 {
    if is_drift(codec) { codec.config().levels.ilog2() } else { 1 }
}

/// Erases cells of a word of levels and adds errors, most often near the bound. The list may repeat.
pub fn damage(input: &mut Input, codec: &Codec, levels: &mut [u8]) -> Vec<u32> {
    let (budget, symbols) = (2 * codec.info().radius, symbols_per_cell(codec));
    let count = input.up_to(budget / symbols + 1);
    let errors = budget.saturating_sub(count * symbols) / 2 + 1;
    let errors = errors - input.spread(errors);
    add_errors(&mut input.rng, codec, levels, errors);

    let mut cells = distinct_cells(&mut input.rng, codec.info().cells, count);
    if input.one_in(4) {
        cells.iter_mut().for_each(|cell| *cell = input.up_to(codec.info().cells - 1));
    }
    let wrong = input.index(cells.len() + 1);
    for &cell in &cells[..wrong] {
        levels[cell as usize] ^= input.rng.u8(1..codec.config().levels as u8);
    }
    cells.extend_from_within(..input.spread(cells.len() as u32) as usize);
    input.rng.shuffle(&mut cells);
    cells
}

pub fn read_erased(context: &mut Context, stored: &[u8], erased: &[u32]) -> (Vec<u8>, Report) {
    let mut payload = vec![0xa5; sizes(context.codec()).0];
    let report = report(context.decode_erasures(stored, erased, &mut payload));
    (payload, report)
}

/// The wrong symbols, if 2 · errors + erased symbols ≤ 2 · radius.
fn within(codec: &Codec, word: [&[u8]; 2], erased: &[bool], unused: &[usize]) -> Option<u32> {
    let (mut wrong, mut cost) = (0, 0);
    for (cell, (&a, &b)) in word[0].iter().zip(word[1]).enumerate() {
        if (a != b || erased[cell]) && !unused.contains(&cell) {
            let errors = errors_between(codec, &[a], &[b]);
            wrong += errors;
            cost += if erased[cell] { symbols_per_cell(codec) } else { 2 * errors };
        }
    }
    (cost <= 2 * codec.info().radius).then_some(wrong)
}

/// Reads `levels`, which are the codeword `planted` after [`damage`]. At most one codeword lies within
/// the bound, so the read must give any that is found there, and fail if a full search finds none.
pub fn check(
    context: &mut Context,
    reference: &Reference,
    [planted, levels]: [&[u8]; 2],
    erased: &[u32],
) {
    let (codec, unused) = (&context.codec().clone(), reference.unused_cells());
    let (payload, result) = read_erased(context, &to_stored(codec, levels), erased);
    let mut is_erased = vec![false; levels.len()];
    erased.iter().for_each(|&cell| is_erased[cell as usize] = true);
    let near = |codeword: Vec<u8>| {
        within(codec, [&codeword, levels], &is_erased, &unused).map(|wrong| (codeword, wrong))
    };

    if let Some(flips) = erased_flips(codec, &to_stored(codec, levels))
        && near(levels.to_vec()).is_some()
        && reference.nearest(levels).as_deref() != Some(levels)
    {
        assert_eq!((result.status(), result.cells()), (status_of_read(flips), flips));
        return assert!(payload.iter().all(|&byte| byte == 0xff));
    }

    // In a binary code, at most half of the erased bits are wrong as they stand or when all are flipped.
    let every_label_bit = 0b10101 >> (5 - codec.config().levels.ilog2());
    let flip = |(level, &is_erased): (&u8, &bool)| level ^ (every_label_bit * u8::from(is_erased));
    let flipped: Vec<u8> = levels.iter().zip(&is_erased).map(flip).collect();
    let found = near(planted.to_vec())
        .or_else(|| near(reference.nearest(levels)?))
        .or_else(|| near(reference.nearest(&flipped)?))
        .or_else(|| near(to_levels(codec, &write(context, &payload, &[]).0)));
    let is_full_search =
        is_drift(codec) || codec.config().levels == 2 || codec.info().scheme == Scheme::None;

    let outcome = (result.status(), result.cells());
    let Some((codeword, wrong)) = found else {
        return assert!(
            outcome == (Status::Uncorrectable, 0)
                || (!is_full_search && outcome.1 <= 2 * codec.info().radius),
            "{codec:?}: {outcome:?} for {levels:?} without {erased:?}"
        );
    };
    // A codeword whose filler is not zero is refused.
    match read(context, &to_stored(codec, &codeword)) {
        (_, clean) if clean.status().is_lost() => assert_eq!(outcome, (Status::Uncorrectable, 0)),
        (clean, _) => {
            let status = status_of_read(wrong);
            assert_eq!((outcome, payload), ((status, wrong), clean), "{codec:?}: {erased:?}");
        }
    }
}
