//! Tables I and II: ternary codes of length 8.

use fastrand::Rng;
use psmc::reference::*;

use crate::support::*;

/// The defining set, g, k, d and t of cyclic all-one.
const TABLE_I: [(&[usize], &str, usize, usize, usize); 8] = [
    (&[], "1", 8, 1, 0),
    (&[4], "11", 7, 2, 0),
    (&[5, 7], "211", 6, 2, 0),
    (&[4, 5, 7], "2021", 5, 3, 1),
    (&[1, 2, 3, 6], "22021", 4, 4, 1),
    (&[1, 2, 3, 4, 6], "212201", 3, 5, 2),
    (&[1, 3, 4, 5, 7], "110011", 3, 4, 1),
    (&[1, 2, 3, 5, 6, 7], "1010101", 2, 4, 1),
];

/// The defining set, g, h, and [d, l, u, log M, t] of the fully stuck baseline.
const TABLE_II: [(&[usize], &str, &str, [usize; 5]); 8] = [
    (&[], "1", "11111111", [1, 1, 1, 7, 0]),
    (&[0], "21", "21212121", [2, 1, 1, 6, 0]),
    (&[5, 7], "211", "11111111", [2, 1, 1, 5, 0]),
    (&[0, 1, 3], "1011", "21212121", [3, 1, 1, 4, 1]),
    (&[1, 2, 3, 6], "22021", "11111111", [4, 1, 1, 3, 1]),
    (&[0, 1, 2, 3, 6], "102111", "21212121", [5, 1, 1, 2, 2]),
    (&[0, 1, 3], "1011", "102111", [3, 3, 2, 2, 1]),
    (&[1, 2, 3, 6], "22021", "212201", [4, 3, 2, 1, 1]),
];

fn all_one(row: usize) -> Scheme {
    Scheme::all_one(&cyclic(3, 8, TABLE_I[row].0), AllOneForm::Plain).unwrap()
}

fn fully_stuck(row: usize) -> Scheme {
    let (zeros, _, h, [_, l, ..]) = TABLE_II[row];
    let h0 = MaskMatrix::new(&shifts(3, h, l, 8)).unwrap();
    Scheme::fully_stuck(&cyclic(3, 8, zeros), &h0).unwrap()
}

fn assert_code(zeros: &[usize], g: &str, d: usize) -> Code {
    let code = cyclic(3, 8, zeros);
    assert_eq!(code.generator_polynomial().unwrap(), word(g));
    assert_eq!(code.check_symbols(), g.len() - 1);
    assert_eq!(code.distance(), d);
    assert_eq!(code.clone().with_true_distance().unwrap().distance(), d);
    code
}

#[test]
fn table_i_masks_every_pair_for_every_message() {
    let mut rng = Rng::with_seed(1);
    for (row, (zeros, g, k, d, t)) in TABLE_I.into_iter().enumerate() {
        assert_eq!(assert_code(zeros, g, d).dimension(), k);
        let scheme = all_one(row);
        assert_eq!((guarantee(&scheme), scheme.radices()), ((2, t), &vec![3; k - 1][..]));
        for stuck in subsets(8, 2) {
            for m in all_words(scheme.radices()) {
                assert_stores(&mut rng, &scheme, &m, &level_one(8, &stuck));
            }
        }
    }
}

#[test]
fn table_ii_masks_every_stuck_value_for_every_message() {
    let mut rng = Rng::with_seed(2);
    for (row, (zeros, g, _, [d, l, u, symbols, t])) in TABLE_II.into_iter().enumerate() {
        let partitioned = MaskMatrix::partitioned_bch(&assert_code(zeros, g, d), u + 1).unwrap();
        assert_eq!(partitioned.matrix().rows().len(), l);
        let scheme = fully_stuck(row);
        assert_eq!((guarantee(&scheme), scheme.radices()), ((u, t), &vec![3; symbols][..]));
        for stuck in subsets(8, u) {
            for levels in all_words(&vec![3; u]) {
                let mut cells = [Cell::HEALTHY; 8];
                for (&cell, level) in stuck.iter().zip(levels) {
                    cells[cell] = Cell::StuckAt(level);
                }
                for m in all_words(scheme.radices()) {
                    assert_stores(&mut rng, &scheme, &m, &cells);
                }
            }
        }
    }
}

#[test]
fn published_rows_match_but_for_the_errata() {
    let tables = [("table-I", all_one as fn(usize) -> Scheme), ("table-II", fully_stuck)];
    for (table, scheme) in tables {
        let rows: Vec<Vec<&str>> = include_str!("../data/published.csv")
            .lines()
            .map(|line| line.split(',').collect::<Vec<_>>())
            .filter(|fields| fields[0] == table)
            .collect();
        assert_eq!(rows.len(), 8);
        for (row, fields) in rows.iter().enumerate() {
            let [q, n, u, t] = [2, 3, 4, 5].map(|i| fields[i].parse::<usize>().unwrap());
            let [published, recomputed] = [6, 7].map(|i| fields[i].parse::<f64>().unwrap());
            // Row 1 is printed with the defining set of row 2, and the size of the whole space.
            let printed = scheme(row.max(1));
            assert!((printed.rate() - recomputed).abs() < 1e-9, "{fields:?}");
            assert!((scheme(row).rate() - published).abs() < 1e-9, "{fields:?}");
            // Row 6 of Table I corrects one error more than is printed.
            let t = t + usize::from((table, row) == ("table-I", 5));
            assert_eq!((printed.levels(), printed.length(), guarantee(&printed)), (q, n, (u, t)));
        }
    }
}
