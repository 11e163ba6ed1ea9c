//! Printed statements about the constructions that do not hold, and what holds in their place.
//! Those about Tables I and II and Construction 4 are in `tables`, and Example 1 is in `examples`.

use fastrand::Rng;
use psmc::reference::*;

use crate::support::*;

#[test]
fn theorem_4a_fails_at_eight_cells() {
    let (code, h0) = example_3();
    let scheme = Scheme::binary(&code, &h0, BinaryForm::Extended).unwrap();
    assert_eq!(scheme.masked_cells(1), 7);
    let message = word("00000020003");
    let w = scheme.encode(&message, &level_one(15, &[])).unwrap().word;
    assert_eq!(w, word("003302110300000"));

    let stuck = [0, 1, 2, 3, 5, 6, 9, 12];
    let cells = level_one(15, &stuck);
    let masked: Vec<Vec<u8>> = all_words(&[2; 4])
        .map(|gamma| h0.matrix().combine(&gamma).unwrap())
        .flat_map(|mask| [0, 1, 2, 3].map(|z| (0..15).map(|i| w[i] ^ mask[i] ^ z).collect()))
        .collect();
    assert_eq!(masked.len(), 64);
    assert!(masked.iter().all(|c| scheme.decode(c).unwrap() == message && !fits(c, &cells)));
    assert_eq!(scheme.covers(&cells), Ok(false));
    assert!(matches!(scheme.encode(&message, &cells), Err(Error::Unmaskable { .. })));

    let mut rng = Rng::with_seed(4);
    for stuck in subsets(15, 7) {
        assert_stores(&mut rng, &scheme, &message, &level_one(15, &stuck));
    }
}

#[test]
fn theorem_3_needs_d0_of_two() {
    let h0 = masks(3, &["110"]);
    assert_eq!(h0.distance(), 1);
    assert!(!codewords(h0.matrix()).iter().any(|mask| fits(mask, &level_one(3, &[2]))));
    let refusal = Scheme::parity_check(&whole_space(3, 3), &h0).unwrap_err();
    assert_eq!(refusal, Error::Unmet(Condition::NoZeroColumn));
}

#[test]
fn algorithm_10_must_divide_by_g() {
    let scheme = Scheme::all_one(&cyclic(3, 8, &[4, 5, 7]), AllOneForm::Plain).unwrap();
    let mut printed_rule_wrong = 0;
    for m in all_words(scheme.radices()) {
        let c = scheme.encode(&m, &level_one(8, &[0, 7])).unwrap().word;
        assert_eq!(scheme.decode(&c).unwrap(), m);
        let modulo_g0: Vec<u8> = c.iter().map(|symbol| (symbol + 3 - c[7]) % 3).collect();
        printed_rule_wrong += usize::from(modulo_g0 != [&m[..], &[0; 4]].concat());
    }
    assert_eq!(printed_rule_wrong, 80);
}

#[test]
fn algorithm_2_reads_minus_v() {
    let code = Code::from_matrix(&matrix(5, &["0101", "0012", "1111"])).unwrap();
    let scheme = Scheme::all_one(&code, AllOneForm::ExtraInformation(1)).unwrap();
    assert_eq!(scheme.radices(), [5, 5, 2]);
    for message in all_words(scheme.radices()) {
        for cell in 0..4 {
            let c = scheme.encode(&message, &level_one(4, &[cell])).unwrap().word;
            assert_eq!((5 - c[0]) % 5 / 2, message[2]);
            assert_eq!(scheme.decode(&c).unwrap(), message);
        }
    }
    // v = 4 is in neither set, so no encoder wrote this codeword.
    assert_eq!(scheme.decode(&[1; 4]), Err(Error::Uncorrectable));
}

/// Lemma 1 and Remark 7 keep the whole size, m' has l digits (Algorithm 6), and j may be t
/// (Theorem 6).
#[test]
fn trading_every_error_keeps_the_whole_message() {
    let (code, h0) = example_3();
    let scheme = Scheme::binary(&code, &h0, BinaryForm::ExtraBit).unwrap();
    let mut rng = Rng::with_seed(6);
    for (trade, u) in [(Trade::Generic, 6), (Trade::PartialSolve, 7), (Trade::FewestForced, 9)] {
        let traded = scheme.trade(trade, 1).unwrap();
        assert_eq!(traded.radices(), [2, 2, 2, 2, 4, 4, 4, 4, 4, 4, 4, 2]);
        assert_eq!(guarantee(&traded), (u, 0));
        for stuck in subsets(15, u) {
            let message = random_word(&mut rng, traded.radices());
            assert_stores(&mut rng, &traded, &message, &level_one(15, &stuck));
        }
    }
}

#[test]
fn lemma_4_is_met_by_the_block_encoder() {
    let h0 = masks(3, &["1011", "0112"]);
    for w in all_words(&[3; 4]) {
        // With G1 = w, the message 1 is the word w. A w that is itself a mask leaves no G1.
        let rows: Vec<&[u8]> = [&w[..]].into_iter().chain(h0.matrix().rows()).collect();
        let code = Code::from_matrix(&Matrix::new(&field(3), &rows).unwrap())
            .or_else(|_| Code::from_matrix(h0.matrix()));
        let scheme = Scheme::parity_check(&code.unwrap(), &h0).unwrap();
        let message = vec![1; scheme.radices().len()];
        for s in all_words(&[3; 4]) {
            let sum = s.iter().sum::<u8>() - s.iter().max().unwrap();
            let wrong = cells_left_wrong(&scheme, &message, &floors(&s));
            assert!(wrong <= usize::from(sum / 3), "{w:?} at {s:?}");
        }
    }
}

#[test]
fn remark_5_has_no_leading_two() {
    let scheme = Scheme::binary(&whole_space(4, 15), &example_3().1, BinaryForm::ExtraBit).unwrap();
    assert_eq!((guarantee(&scheme), size(&scheme)), ((5, 0), 1 << (2 * 15 - 4 - 1)));
}

#[test]
fn table_iii_sizes_grow_with_mu() {
    for mu in 2..=4 {
        let q = 1 << mu;
        let h0 = masks(q, &["1011100", "0101110", "0010111"]);
        let scheme = Scheme::binary(&whole_space(q, 7), &h0, BinaryForm::Plain).unwrap();
        assert_eq!(size(&scheme), 1 << (mu * (7 - 1) - 3));
    }
}

#[test]
fn zero_is_the_lowest_level() {
    assert!(Cell::HEALTHY.holds(0));
    assert!(!Cell::AtLeast(1).holds(0));
    assert!((1..=255).all(|level| Cell::AtLeast(1).holds(level)));
}
