//! The search for d0, and the d0 of the mask rows that the library builds.

use fastrand::Rng;
use psmc::reference::*;

use crate::support::*;

/// The least weight of a non-zero x with H·xᵀ = 0, over all x.
fn kernel_distance_by_definition(q: usize, rows: &[Vec<u8>]) -> usize {
    let n = rows[0].len();
    let columns: Vec<Vec<u8>> = (0..n).map(|c| rows.iter().map(|row| row[c]).collect()).collect();
    let transposed = Matrix::new(&field(q), &columns).unwrap();
    all_words(&vec![q; n])
        .skip(1)
        .filter(|x| transposed.combine(x).unwrap().iter().all(|&sum| sum == 0))
        .map(|x| distance(&x, &vec![0; n]))
        .min()
        .unwrap_or(n + 1)
}

#[test]
fn search_agrees_with_the_definition() {
    let mut rng = Rng::with_seed(10);
    for _ in 0..200 {
        let (q, longest) = rng.choice([(2, 11), (3, 7)]).unwrap();
        let (n, l) = (rng.usize(1..=longest), rng.usize(1..=longest));
        let rows: Vec<_> = (0..l).map(|_| random_word(&mut rng, &vec![q; n])).collect();
        let d0 = kernel_distance_by_definition(q, &rows);
        // An extension field leaves d0 as it is, but has too many words to enumerate, so the
        // search goes through the columns.
        for q in [q, if q == 2 { 128 } else { 81 }] {
            let matrix = Matrix::new(&field(q), &rows).unwrap();
            assert_eq!(matrix.kernel_distance(STEPS), Ok(d0), "{rows:?}");
            for claim in 0..=n + 2 {
                assert_eq!(matrix.kernel_distance_at_least(claim, STEPS), Ok(claim <= d0));
            }
        }
    }
}

#[test]
fn search_finds_known_distances() {
    for (q, n, non_zeros, d0) in
        [(2, 63, &[1, 3][..], 5), (2, 23, &[1], 7), (16, 15, &[1, 2, 3, 4, 5], 6)]
    {
        let h0 = MaskMatrix::cyclic(&locators(q, n), non_zeros).unwrap();
        assert_eq!(h0.matrix().kernel_distance(STEPS), Ok(d0));
        assert_eq!(MaskMatrix::with_distance(h0.matrix(), d0).unwrap().distance(), d0);
    }
}

#[test]
fn partitioned_codes_have_the_d0_they_claim() {
    for (q, n, largest) in [(2, 63, 5), (3, 26, 5), (4, 63, 5), (5, 24, 6), (7, 114, 4), (8, 63, 5)]
    {
        let code = Code::bch(&locators(q, n), 1, 3).unwrap();
        for d0 in 2..=largest {
            let mut built = vec![MaskMatrix::partitioned_bch(&code, d0).unwrap()];
            if q % 4 == 0 {
                built.push(MaskMatrix::binary_partitioned_bch(&code, d0).unwrap());
                assert!(built[1].matrix().rows().flatten().all(|&entry| entry <= 1));
            }
            for h0 in built {
                assert!(h0.distance() >= d0);
                assert!(h0.matrix().rows().all(|row| code.contains(row)));
                assert_eq!(h0.matrix().kernel_distance_at_least(h0.distance(), STEPS), Ok(true));
            }
        }
    }
}

#[test]
fn search_keeps_to_the_steps_it_is_given() {
    let h0 = MaskMatrix::cyclic(&locators(2, 255), &[1, 3, 5]).unwrap();
    let refusal = h0.matrix().kernel_distance(100_000).unwrap_err();
    assert_eq!(refusal.to_string(), "over the limit of 100000 steps in a search for the distance");
}
