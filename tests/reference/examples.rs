//! The paper's worked examples, and its remarks that need no function of their own.

use fastrand::Rng;
use psmc::reference::*;

use crate::support::*;

/// Encodes for healthy cells, where every construction takes the zero mask.
fn unmasked(scheme: &Scheme, message: &[u8]) -> Vec<u8> {
    scheme.encode(message, &level_one(scheme.length(), &[])).unwrap().word
}

#[test]
fn ternary_all_one_in_cyclic_form() {
    let scheme = Scheme::all_one(&cyclic(3, 8, &[4, 5, 7]), AllOneForm::Plain).unwrap();
    let (m, cells) = (word("1201"), level_one(8, &[0, 7]));
    assert_eq!(unmasked(&scheme, &m), word("21212210"));
    assert_eq!(scheme.encode(&m, &cells).unwrap().word, word("10101102"));
    assert_reads(&scheme, "10101102", &cells, &m);
}

#[test]
fn ternary_all_one_in_matrix_form() {
    let generator = matrix(3, &["01000222", "00100221", "00010120", "00001012", "11111111"]);
    let same_code = cyclic(3, 8, &[4, 5, 7]);
    assert!(generator.rows().all(|row| same_code.contains(row)));
    let scheme = Scheme::all_one(&Code::from_matrix(&generator).unwrap(), AllOneForm::Plain);
    let scheme = scheme.unwrap();
    assert_eq!((guarantee(&scheme), size(&scheme)), ((2, 1), 81));
    for m in all_words(scheme.radices()) {
        assert_eq!(unmasked(&scheme, &m)[..5], [&[0], &m[..]].concat());
    }
    // c − c_0·1 = 02020021, whose cells 1 to 4 are the message.
    assert_reads(&scheme, "10101102", &level_one(8, &[0, 7]), &word("2020"));
}

#[test]
fn example_1_probabilities() {
    let cases =
        [(3, 3, 7.0 / 9.0), (3, 7, 127.0 / 729.0), (4, 4, 29.0 / 32.0), (3, 5, 31.0 / 81.0)];
    for (q, u, expected) in cases {
        assert!((masking_probability(q, u).unwrap() - expected).abs() < 1e-15);
    }
    assert_eq!(masking_probability(256, 255), Ok(1.0));
    // At q = 256 and u = 2,000 the alternating sum's terms fall fast enough to check against.
    let (mut missing, mut binomial) = (0.0, 1.0);
    for i in 1..20 {
        binomial *= -f64::from(257 - i) / f64::from(i);
        missing -= binomial * (f64::from(256 - i) / 256.0).powi(2000);
    }
    assert!((masking_probability(256, 2000).unwrap() - missing).abs() < 1e-12);
}

#[test]
fn theorem_2_needs_independent_columns() {
    let scheme = Scheme::all_one(&cyclic(3, 8, &[4, 5, 7]), AllOneForm::Plain).unwrap();
    let masked = |stuck: &[usize]| {
        let cells = level_one(8, stuck);
        all_words(scheme.radices()).filter(|m| scheme.encode(m, &cells).is_ok()).count()
    };
    assert_eq!(masked(&[0, 1, 2]), 63);
    assert_eq!(masked(&[0, 1, 2, 3, 4]), 31);
    assert_eq!(masked(&[0, 1, 2, 3, 5]), 27);
}

#[test]
fn all_one_modulo_four() {
    let code = Code::from_polynomial(&Alphabet::integers(4).unwrap(), 7, &word("3121")).unwrap();
    assert_eq!((code.dimension(), code.distance()), (4, 3));
    let scheme = Scheme::all_one(&code, AllOneForm::Plain).unwrap();
    assert_eq!((guarantee(&scheme), size(&scheme)), ((3, 1), 64));
    let (m, cells) = (word("123"), level_one(7, &[0, 2, 6]));
    assert_eq!(unmasked(&scheme, &m), word("3310030"));
    assert_eq!(scheme.encode(&m, &cells).unwrap().word, word("1132212"));
    assert_reads(&scheme, "1132212", &cells, &m);
}

#[test]
fn example_2_parity_check() {
    let code = cyclic(4, 15, &[0, 1, 4]);
    assert_eq!(code.generator_polynomial().unwrap(), word("2301"));
    assert_eq!((code.dimension(), code.distance()), (12, 3));
    let h0 = MaskMatrix::cyclic(&locators(4, 15), &[5, 6, 9]).unwrap();
    assert_eq!((h0.matrix(), h0.distance()), (&shifts(4, "3331312032201", 3, 15), 3));
    let scheme = Scheme::parity_check(&code, &h0).unwrap();
    assert_eq!((guarantee(&scheme), size(&scheme)), ((4, 1), 1 << 18));

    let m = word("123012301");
    assert_eq!(unmasked(&scheme, &m), word("200303030001000"));
    for (stored, cells) in [
        ("112331231002331", level_one(15, &[3, 7, 13, 14])),
        ("303301213230021", floors(&word("003000000200010"))),
    ] {
        assert_reads(&scheme, stored, &cells, &m);
        assert_stores(&mut Rng::with_seed(2), &scheme, &m, &cells);
    }
}

#[test]
fn example_2_has_a_mask_for_any_six_cells() {
    // A cell that must avoid one value rules out a quarter of the 64 masks. A cyclic shift moves
    // any set of cells to one with cell 0, and adding a mask makes the value there zero.
    let masks = codewords(&shifts(4, "3331312032201", 3, 15));
    let ruled_out = |cell: usize, value: u8| {
        masks.iter().fold(0u64, |set, mask| set << 1 | u64::from(mask[cell] == value))
    };
    let ruled_out: Vec<_> = (0..15).map(|i| [0, 1, 2, 3].map(|v| ruled_out(i, v))).collect();
    for others in subsets(14, 5) {
        let mut unions = vec![ruled_out[0][0]];
        for cell in others {
            unions = unions.iter().flat_map(|set| ruled_out[cell + 1].map(|s| s | set)).collect();
        }
        assert!(!unions.contains(&u64::MAX));
    }
}

#[test]
fn example_3_binary() {
    let (code, h0) = example_3();
    assert_eq!(code.generator_polynomial().unwrap(), word("2201"));
    assert_eq!((code.dimension(), code.distance(), h0.distance()), (12, 3, 3));
    let (g1, ones) = (shifts(4, "2201", 7, 15), [1; 15]);
    let rows: Vec<&[u8]> = g1.rows().chain(h0.matrix().rows()).chain([&ones[..]]).collect();
    let generator = Matrix::new(&field(4), &rows).unwrap();
    assert_eq!(generator.combine(&word("123012320200")).unwrap(), word("010220202100220"));

    // m' = 2020 is given as its halves.
    let (m, with_bit) = ("10101230123", "101012301231");
    let (five, seven) = (&[0, 3, 6, 9, 14][..], &[0, 1, 3, 6, 9, 12, 14][..]);
    for code in [code, Code::from_matrix(&generator).unwrap()] {
        for (form, bits, message, stuck, stored) in [
            (BinaryForm::Plain, 18, m, five, "332112121233002"),
            (BinaryForm::ExtraBit, 19, with_bit, five, "323113131233113"),
            (BinaryForm::Extended, 18, m, seven, "322103131322102"),
        ] {
            let scheme = Scheme::binary(&code, &h0, form).unwrap();
            assert_eq!((guarantee(&scheme), size(&scheme)), ((stuck.len(), 1), 1 << bits));
            let (message, cells) = (word(message), level_one(15, stuck));
            assert_reads(&scheme, stored, &cells, &message);
            assert_stores(&mut Rng::with_seed(3), &scheme, &message, &cells);
        }
    }
}

#[test]
fn example_3_against_parity_check() {
    let (code, binary_rows) = example_3();
    let three_rows = MaskMatrix::new(&shifts(4, "3121132022301", 3, 15)).unwrap();
    let partitioned = MaskMatrix::partitioned_bch(&code, 3).unwrap();
    assert_eq!(partitioned.matrix(), three_rows.matrix());
    for (h0, bits) in [(&binary_rows, 16), (&three_rows, 18)] {
        let scheme = Scheme::parity_check(&code, h0).unwrap();
        assert_eq!((guarantee(&scheme), size(&scheme)), ((4, 1), 1 << bits));
    }
    let partitioned = MaskMatrix::binary_partitioned_bch(&code, 3).unwrap();
    assert_eq!((partitioned.matrix().rows().len(), partitioned.distance()), (4, 3));
}

#[test]
fn example_4_all_one_trade() {
    let code = cyclic(4, 15, &[1, 2, 3, 4, 8, 12]);
    assert_eq!(code.generator_polynomial().unwrap(), word("1221131"));
    assert_eq!((code.dimension(), code.distance()), (9, 5));
    let plain = Scheme::all_one(&code, AllOneForm::Plain).unwrap();
    let traded = plain.trade(Trade::FewestForced, 1).unwrap();
    assert_eq!((guarantee(&traded), size(&traded)), ((7, 1), 1 << 16));

    let (m, cells) = (word("12301230"), level_one(15, &[0, 2, 4, 6, 8, 10, 14]));
    assert_eq!(unmasked(&plain, &m), word("102332131230300"));
    assert!(matches!(
        plain.encode(&m, &cells),
        Err(Error::Unmaskable { forced: 1, allowed: 0, .. })
    ));
    let encoded = traded.encode(&m, &cells).unwrap();
    assert_eq!((encoded.word, encoded.forced), (word("102332131230301"), vec![14]));
    assert_reads(&traded, "102332131230301", &cells, &m);
}

#[test]
fn example_5_choice_of_z() {
    let words = coset(&word("012301230123012"), &matrix(4, &["111111111111111"]));
    let below = |top| words.iter().map(move |w| w.iter().filter(|&&level| level < top).count());
    assert!(below(2).eq([8, 8, 7, 7]));
    assert!(below(1).eq([4, 4, 4, 3]));

    // The errors that each trade needs for 15 cells, in a code that has enough of them.
    let code = Code::bch(&locators(4, 63), 1, 11).unwrap();
    let needed = |scheme: &Scheme, trade| {
        (0..=5).find(|&j| scheme.trade(trade, j).unwrap().masked_cells(1) >= 15)
    };
    let h0 = MaskMatrix::binary_partitioned_bch(&code, 3).unwrap();
    let binary = Scheme::binary(&code, &h0, BinaryForm::Plain).unwrap();
    let all_one = Scheme::all_one(&code, AllOneForm::Plain).unwrap();
    assert_eq!(needed(&binary, Trade::PartialSolve), Some(5));
    assert_eq!(needed(&all_one, Trade::FewestForced), Some(3));
}

#[test]
fn parity_check_guarantee_is_tight() {
    let h0 = masks(3, &["1011", "0112"]);
    let scheme = Scheme::parity_check(&whole_space(3, 4), &h0).unwrap();
    let cells = floors(&[1; 4]);
    assert_eq!((h0.distance(), scheme.covers(&cells)), (3, Ok(false)));
    assert!(!codewords(h0.matrix()).iter().any(|mask| fits(mask, &cells)));
    assert!(matches!(scheme.encode(&[0, 0], &cells), Err(Error::Unmaskable { .. })));
}

#[test]
fn remark_1_reed_solomon_avoids_zero_everywhere() {
    let code = Code::bch(&locators(7, 6), 1, 3).unwrap();
    let scheme = Scheme::all_one(&code, AllOneForm::Plain).unwrap();
    assert_eq!((guarantee(&scheme), size(&scheme)), ((6, 1), 343));
    let mut rng = Rng::with_seed(1);
    for m in all_words(scheme.radices()) {
        assert_stores(&mut rng, &scheme, &m, &floors(&[1; 6]));
    }
}

#[test]
fn corollary_2_counts_cells_at_higher_floors() {
    let code = Code::bch(&locators(8, 63), 1, 3).unwrap();
    let h0 = MaskMatrix::partitioned_bch(&code, 5).unwrap();
    let scheme = Scheme::parity_check(&code, &h0).unwrap();
    for floor in 1..8 {
        let expected = h0.distance() + 8usize.div_ceil(floor.into()) - 3;
        assert_eq!(scheme.masked_cells(floor), expected);
    }
}
