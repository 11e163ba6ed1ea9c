//! The curves of the paper's figures. Only their parameters are listed; rates are computed.

use std::ops::RangeInclusive;

use psmc::bounds::Bound::{self, *};

use super::point::BoundPoint;

pub const NUMBERS: RangeInclusive<u32> = 2..=9;

/// The points of a figure in [`NUMBERS`].
///
/// As in the paper, gv-classic is listed at u = 0 and gv-reduced-alphabet at u = n, the numbers of
/// cells that they mask.
pub fn points(figure: u32) -> Vec<BoundPoint> {
    let (q, n) = match figure {
        2 => (3, 121),
        3 => (7, 114),
        5 => (4, 200),
        _ => (8, 200),
    };
    let errors = match figure {
        2 => vec![3, 25],
        3 => Vec::from_iter(0..=57),
        7 => vec![0, 1, 2, 4, 5, 10, 20],
        8 => Vec::from_iter(0..=51),
        9 => Vec::from_iter(0..=50),
        _ => Vec::from_iter(0..=80),
    };
    let mut points = Vec::new();
    let mut add = |bounds: &[Bound], stuck: &[u32], errors: &[u32]| {
        for &bound in bounds {
            for &u in stuck {
                points.extend(errors.iter().map(|&t| BoundPoint::new(bound, q, Some(n), u, t)));
            }
        }
    };
    let tens = Vec::from_iter((0..=100).step_by(10));
    match figure {
        2 => {
            let stuck = Vec::from_iter(0..=n);
            add(&[Singleton], &stuck, &[0]);
            add(&[SpherePacking], &stuck, &errors);
        }
        3 => {
            add(&[GvClassic], &[0], &errors);
            add(&[GvAllOne, Bch, Griesmer, BallBlokhuis], &[q - 1], &errors);
        }
        4 | 5 => add(&[GvParityCheck, GvBinary], &tens, &errors),
        6 => add(&[GvAllOne], &[&[q - 1], &tens[1..]].concat(), &errors),
        7 => add(&[GvAllOne, GvBinary], &[10, 30, 40], &errors),
        8 => add(&[GvParityCheck, GvParityCheckTrade], &[17, 22, 26], &errors),
        _ => {
            add(&[GvBinary], &[11, 15, 19, 23, 27], &errors);
            add(&[GvBinaryTrade], &[20, 24, 28], &errors);
            add(&[GvBinaryTradeBinary], &[23], &errors);
            add(&[GvAllOneTradeAllOne], &[15], &errors);
        }
    }
    if (3..=7).contains(&figure) {
        add(&[GvReducedAlphabet], &[n], &errors);
    }
    points
}
