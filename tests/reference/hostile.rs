//! Each guarantee on large codes, with defects and messages chosen to hurt.

use fastrand::Rng;
use psmc::reference::*;

use crate::support::*;

/// Sets of `count` cells: at both ends, where the check cells and the mask's pivots are; evenly
/// spread; on the support of a mask row; and at random.
fn hostile_sets(rng: &mut Rng, n: usize, count: usize, row: &[u8]) -> Vec<Vec<usize>> {
    let mut by_row: Vec<usize> = (0..n).collect();
    by_row.sort_by_key(|&cell| row[cell] == 0);
    vec![
        (0..count).collect(),
        (n - count..n).collect(),
        (0..count).map(|i| i * (n / count)).collect(),
        by_row[..count].to_vec(),
        by_row[n - count..].to_vec(),
        rng.choose_multiple(0..n, count),
    ]
}

/// Defects on the cells where `w` takes each level equally often, so that no shift by a multiple
/// of the all-one word beats the average.
fn balanced_set(w: &[u8], count: usize) -> Vec<usize> {
    let mut seen = [0; 256];
    let rank = |(cell, &level): (usize, &u8)| {
        seen[usize::from(level)] += 1;
        (seen[usize::from(level)], cell)
    };
    let mut ranked: Vec<_> = w.iter().enumerate().map(rank).collect();
    ranked.sort();
    ranked[..count].iter().map(|&(_, cell)| cell).collect()
}

/// Fills the guarantee with cells of each kind, for constant and random messages.
fn attack(scheme: &Scheme, row: &[u8]) {
    let mut rng = Rng::with_seed(7);
    let (q, n, radices) = (scheme.levels(), scheme.length(), scheme.radices());
    let top = (q - 1) as u8;
    let mut messages =
        vec![vec![0; radices.len()], radices.iter().map(|r| (r - 1) as u8).collect()];
    messages.extend((0..3).map(|_| random_word(&mut rng, radices)));
    for message in &messages {
        let w = scheme.encode(message, &level_one(n, &[])).unwrap().word;
        for floor in [1, top.div_ceil(2), top] {
            let count = scheme.masked_cells(floor);
            if count == 0 {
                continue;
            }
            let mut sets = hostile_sets(&mut rng, n, count, row);
            sets.push(balanced_set(&w, count));
            for set in sets {
                let mut cells = vec![Cell::HEALTHY; n];
                for cell in set {
                    // A fully stuck cell never has the level that it would get anyway.
                    let other = ((usize::from(w[cell]) + rng.usize(1..q)) % q) as u8;
                    let stuck = floor == top && rng.bool();
                    cells[cell] = if stuck { Cell::StuckAt(other) } else { Cell::AtLeast(floor) };
                }
                assert_stores(&mut rng, scheme, message, &cells);
            }
        }
    }
}

/// Attacks the scheme as it is and with each trade, which must gain the given cells an error.
fn attack_trades(scheme: &Scheme, row: &[u8], u: usize, gains: &[(Trade, usize)]) {
    let (n, t) = (scheme.length(), scheme.errors());
    assert_eq!(scheme.masked_cells(1), u);
    attack(scheme, row);
    for &(trade, gain) in gains.iter().chain(&[(Trade::Generic, 1)]) {
        for j in [1, t] {
            let traded = scheme.trade(trade, j).unwrap();
            assert_eq!(guarantee(&traded), (n.min(u + gain * j), t - j));
            attack(&traded, row);
        }
    }
}

fn bch(q: usize, n: usize, t: usize) -> Code {
    Code::bch(&locators(q, n), 1, 2 * t + 1).unwrap()
}

#[test]
fn all_one() {
    for (q, n, t) in [(3, 242, 4), (7, 114, 5), (16, 255, 6), (256, 257, 2)] {
        let (code, ones) = (bch(q, n, t), vec![1; n]);
        let scheme = Scheme::all_one(&code, AllOneForm::Plain).unwrap();
        attack_trades(&scheme, &ones, q - 1, &[(Trade::FewestForced, q)]);
        let u = (q - 1) / 2;
        let scheme = Scheme::all_one(&code, AllOneForm::ExtraInformation(u)).unwrap();
        attack_trades(&scheme, &ones, u, &[(Trade::FewestForced, u + 1)]);
    }
}

#[test]
fn parity_check_and_heegard() {
    for (q, n, t, d0) in [(2, 255, 4, 9), (3, 121, 3, 6), (7, 114, 3, 8), (8, 511, 4, 7)] {
        let code = bch(q, n, t);
        let h0 = MaskMatrix::partitioned_bch(&code, d0).unwrap();
        assert!(h0.distance() >= d0);
        let (d0, row) = (h0.distance(), h0.matrix().rows().next().unwrap());
        let scheme = Scheme::parity_check(&code, &h0).unwrap();
        attack_trades(&scheme, row, d0 + q - 3, &[(Trade::FewestForced, q)]);
        attack_trades(&Scheme::fully_stuck(&code, &h0).unwrap(), row, d0 - 1, &[]);
    }
}

#[test]
fn binary() {
    for (q, n, t) in [(4, 255, 3), (8, 511, 2), (16, 255, 2)] {
        let code = bch(q, n, t);
        let h0 = MaskMatrix::binary_partitioned_bch(&code, 5).unwrap();
        let row = h0.matrix().rows().next().unwrap();
        let gains = [(Trade::PartialSolve, q / 2), (Trade::FewestForced, q)];
        for (form, d) in
            [(BinaryForm::Plain, 5), (BinaryForm::ExtraBit, 5), (BinaryForm::Extended, 6)]
        {
            let scheme = Scheme::binary(&code, &h0, form).unwrap();
            attack_trades(&scheme, row, q / 2 * d - 1, &gains);
        }
    }
}

#[test]
fn reduced_alphabet() {
    for (q, fields) in [(3, &[2][..]), (4, &[3]), (16, &[3, 5]), (256, &[3, 5, 17])] {
        let scheme = Scheme::reduced_alphabet_bch(q, 100, 3).unwrap();
        let mut radices = scheme.radices().to_vec();
        radices.dedup();
        assert_eq!(radices, fields);
        assert!(scheme.errors() >= 3);
        assert!(scheme.rate() < ((q - 1) as f64).log(q as f64));
        attack_trades(&scheme, &[1; 100], 100, &[]);
    }
}

#[test]
fn block_encoder_on_random_matrices_and_floors() {
    let mut rng = Rng::with_seed(8);
    let mut checked = 0;
    while checked < 20_000 {
        let (q, n, l) = (rng.choice([3, 4, 5, 8]).unwrap(), rng.usize(5..10), rng.usize(1..5));
        let rows: Vec<_> = (0..l).map(|_| random_word(&mut rng, &vec![q; n])).collect();
        let h0 = MaskMatrix::new(&Matrix::new(&field(q), &rows).unwrap()).unwrap();
        let Ok(scheme) = Scheme::parity_check(&whole_space(q, n), &h0) else {
            continue;
        };
        for _ in 0..50 {
            let ceiling = rng.usize(2..=q);
            let mut s = random_word(&mut rng, &vec![ceiling; n]);
            let message = random_word(&mut rng, scheme.radices());
            let wrong = cells_left_wrong(&scheme, &message, &floors(&s));
            s.sort();
            let sum: usize = s.iter().rev().skip(h0.distance() - 2).map(|&s| usize::from(s)).sum();
            assert!(wrong <= sum / q, "{rows:?}");
            checked += 1;
        }
    }
}
