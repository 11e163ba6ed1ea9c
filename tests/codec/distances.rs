//! The mask rows in use have the distance d₀ that the reported guarantee rests on.

use fastrand::Rng;
use psmc::Scheme;
use psmc::reference::{Alphabet, Matrix};

use crate::span::Span;
use crate::support::*;

const STEPS: u64 = 1 << 32;

#[test]
fn parity_check_rows_have_their_distance() {
    let rng = &mut Rng::with_seed(160);
    for (levels, bytes, errors, cells, d0) in [
        (2, 8, 2, 100, 4),
        (2, 9, 1, 108, 5),
        (2, 64, 2, 553, 3),
        (4, 64, 2, 288, 4),
        (4, 16, 1, 88, 5),
        (4, 64, 2, 274, 2),
        (8, 32, 2, 107, 4),
        (16, 32, 2, 80, 5),
        (32, 40, 3, 82, 4),
    ] {
        let codec = build(any_level(levels, bytes, errors).fully_stuck(1).cells(cells));
        assert_eq!((codec.info().radius, codec.info().fully_stuck), (errors, d0 - 1));
        let (judge, masks) = (Judge::new(&codec), Span::of_masks(rng, &codec));
        let rows: Vec<_> = masks.basis().collect();
        assert!(rows.iter().all(|row| judge.completed(row) == *row));
        let matrix = Matrix::new(judge.code.alphabet(), &rows).unwrap();
        assert_eq!(matrix.kernel_distance_at_least(d0 as usize, STEPS), Ok(true));
    }
}

#[test]
fn binary_rows_have_their_distance_and_the_masks_reach_every_level_of_every_cell() {
    let rng = &mut Rng::with_seed(161);
    for (levels, bytes, errors, cells, d0) in [
        (4, 64, 2, 288, 4),
        (4, 20, 1, 105, 5),
        (8, 32, 2, 108, 4),
        (16, 32, 2, 79, 4),
        (32, 40, 1, 73, 3),
    ] {
        let codec = build(any_level(levels, bytes, errors).stuck(1).cells(cells));
        let info = codec.info();
        assert_eq!(
            (info.scheme, info.radius, info.stuck),
            (Scheme::Binary, errors, levels / 2 * d0 - 1)
        );
        let (judge, masks) = (Judge::new(&codec), Span::of_masks(rng, &codec));
        assert!(masks.basis().all(|row| judge.completed(row) == row));
        let rows: Vec<_> = masks.basis().filter(|row| row.iter().all(|&level| level < 2)).collect();
        assert_eq!(rows.len(), info.mask_rows as usize);
        let matrix = Matrix::new(&Alphabet::field(2).unwrap(), &rows).unwrap();
        assert_eq!(matrix.kernel_distance_at_least(d0 as usize, STEPS), Ok(true));

        for cell in 0..cells as usize {
            let mut reached = std::collections::BTreeSet::from([0]);
            for row in masks.basis() {
                reached.extend(reached.clone().iter().map(|level| level ^ row[cell]));
            }
            assert_eq!(reached.len(), levels as usize, "cell {cell}");
        }
    }
}
