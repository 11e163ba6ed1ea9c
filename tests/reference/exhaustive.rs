//! Each guarantee on small codes: every defect pattern against every message.

use fastrand::Rng;
use psmc::reference::*;

use crate::support::*;

/// Checks that `covers` is exactly `promised`, which sees the floors in falling order, and that
/// every message is stored in every covered pattern.
fn check_all_floors(scheme: &Scheme, promised: impl Fn(&[usize]) -> bool) {
    let mut rng = Rng::with_seed(1);
    let messages: Vec<_> = all_words(scheme.radices()).collect();
    for s in all_words(&vec![scheme.levels(); scheme.length()]) {
        let mut falling: Vec<usize> = s.iter().map(|&floor| floor.into()).collect();
        falling.sort_by(|a, b| b.cmp(a));
        let cells = floors(&s);
        assert_eq!(scheme.covers(&cells), Ok(promised(&falling)), "{s:?}");
        if promised(&falling) {
            for message in &messages {
                assert_stores(&mut rng, scheme, message, &cells);
            }
        }
    }
}

fn check_level_one(scheme: &Scheme, u: usize, messages: &[Vec<u8>]) {
    let mut rng = Rng::with_seed(2);
    assert_eq!(scheme.masked_cells(1), u);
    for stuck in subsets(scheme.length(), u) {
        let cells = level_one(scheme.length(), &stuck);
        for message in messages {
            assert_stores(&mut rng, scheme, message, &cells);
        }
    }
}

fn sum(floors: &[usize]) -> usize {
    floors.iter().sum()
}

fn check_all_one(code: &Code, form: AllOneForm, u: usize) {
    let scheme = Scheme::all_one(code, form).unwrap();
    assert!(code.radius() > 0);
    for j in 0..=code.radius() {
        let fewest = scheme.trade(Trade::FewestForced, j).unwrap();
        check_all_floors(&fewest, |s| sum(s) <= u + (u + 1) * j);
        check_all_floors(&scheme.trade(Trade::Generic, j).unwrap(), |s| sum(&s[j..]) <= u);
    }
}

#[test]
fn all_one_at_any_floors() {
    check_all_one(&cyclic(3, 8, &[1, 2, 4]), AllOneForm::Plain, 2);
    check_all_one(&cyclic(4, 5, &[2]), AllOneForm::Plain, 3);
}

#[test]
fn all_one_with_a_full_weight_word() {
    let code = Code::from_matrix(&matrix(5, &["0111", "1234"])).unwrap();
    assert!(!code.contains(&[1; 4]));
    check_all_one(&code, AllOneForm::FullWeight(&[1, 2, 3, 4]), 4);
}

#[test]
fn all_one_with_extra_information() {
    let code = Code::bch(&locators(5, 4), 1, 3).unwrap();
    for u in 0..5 {
        let form = AllOneForm::ExtraInformation(u);
        assert_eq!(size(&Scheme::all_one(&code, form).unwrap()), 5 * (5 / (u + 1)));
        check_all_one(&code, form, u);
    }
}

#[test]
fn all_one_over_rings() {
    let rows = [word("000111"), word("111111")];
    let generator = Matrix::new(&Alphabet::integers(6).unwrap(), &rows).unwrap();
    check_all_one(&Code::from_matrix(&generator).unwrap(), AllOneForm::Plain, 5);
    let code = Code::from_polynomial(&Alphabet::integers(4).unwrap(), 7, &word("3121")).unwrap();
    let scheme = Scheme::all_one(&code, AllOneForm::Plain).unwrap();
    check_all_floors(&scheme, |s| sum(s) <= 3);
}

#[test]
fn parity_check_and_heegard_at_any_floors() {
    for (q, n, zeros, non_zeros, d0) in [
        (2, 7, &[1][..], &[3][..], 3),
        (3, 8, &[1, 2], &[4, 5], 3),
        (3, 8, &[0, 1], &[4, 5, 6], 5),
        (4, 5, &[2], &[1], 3),
    ] {
        let code = cyclic(q, n, zeros);
        let h0 = MaskMatrix::cyclic(&locators(q, n), non_zeros).unwrap();
        let h0 = MaskMatrix::new(h0.matrix()).unwrap();
        assert_eq!(h0.distance(), d0);
        let scheme = Scheme::parity_check(&code, &h0).unwrap();
        let heegard = Scheme::fully_stuck(&code, &h0).unwrap();
        for j in 0..=1 {
            let fewest = scheme.trade(Trade::FewestForced, j).unwrap();
            check_all_floors(&fewest, |s| sum(&s[d0 - 2..]) < q + q * j);
            let generic = scheme.trade(Trade::Generic, j).unwrap();
            check_all_floors(&generic, |s| sum(&s[d0 - 2 + j..]) < q);
            let heegard = heegard.trade(Trade::Generic, j).unwrap();
            check_all_floors(&heegard, |s| s[d0 - 1 + j] == 0);
        }
    }
}

#[test]
fn parity_check_with_a_fully_stuck_cell() {
    let code = cyclic(3, 8, &[0, 1]);
    let h0 = MaskMatrix::partitioned_bch(&code, 3).unwrap();
    let scheme = Scheme::parity_check(&code, &h0).unwrap();
    let mut rng = Rng::with_seed(3);
    for three in subsets(8, 3) {
        for choice in all_words(&[3, 3]) {
            let mut cells = level_one(8, &three);
            cells[three[usize::from(choice[0])]] = Cell::StuckAt(choice[1]);
            for message in all_words(scheme.radices()) {
                assert_stores(&mut rng, &scheme, &message, &cells);
            }
        }
    }
}

#[test]
fn binary_in_every_form_and_trade() {
    // The first twelve cells of Example 3's H0, in a subcode small enough to take every message.
    let h0 = ["100110101111", "010011010111", "001001101011", "000100110101"];
    let extra = ["012302310123", "111111111111"];
    let code = Code::from_matrix(&matrix(4, &[&extra[..1], &h0, &extra[1..]].concat())).unwrap();
    let h0 = masks(4, &h0);
    assert_eq!((code.radius(), h0.distance()), (1, 3));
    let words = codewords(&code.generator_matrix().unwrap());
    let x = words.iter().find(|x| !x.contains(&0) && (1..4).all(|s| x.contains(&s))).unwrap();
    for (form, d) in [
        (BinaryForm::Plain, 3),
        (BinaryForm::FullWeight(x), 3),
        (BinaryForm::ExtraBit, 3),
        (BinaryForm::Extended, 4),
    ] {
        let scheme = Scheme::binary(&code, &h0, form).unwrap();
        let messages: Vec<_> = all_words(scheme.radices()).collect();
        check_level_one(&scheme, 2 * d - 1, &messages);
        for (trade, u) in [
            (Trade::Generic, 2 * d),
            (Trade::PartialSolve, 2 * (d + 1) - 1),
            (Trade::FewestForced, 2 * (d + 2) - 1),
        ] {
            check_level_one(&scheme.trade(trade, 1).unwrap(), u, &messages);
        }
    }
}

#[test]
fn binary_covers_only_floors_of_one() {
    let h0 = masks(4, &["1010", "0110"]);
    let scheme = Scheme::binary(&whole_space(4, 4), &h0, BinaryForm::Plain).unwrap();
    assert_eq!(h0.distance(), 1);
    check_all_floors(&scheme, |s| sum(s) <= 1);
    let scheme = Scheme::binary(&whole_space(4, 4), &h0, BinaryForm::Extended).unwrap();
    check_all_floors(&scheme, |s| s[0] <= 1);
}

#[test]
fn reduced_alphabet_at_any_floors() {
    let scheme = Scheme::reduced_alphabet_bch(7, 4, 1).unwrap();
    assert_eq!((scheme.radices(), guarantee(&scheme)), (&[2, 3][..], (4, 1)));
    check_all_floors(&scheme, |s| s[0] <= 1);
    check_all_floors(&scheme.trade(Trade::Generic, 1).unwrap(), |s| s[1] <= 1);

    let tetracode = Code::from_matrix(&matrix(3, &["1011", "0112"])).unwrap();
    check_all_floors(&Scheme::reduced_alphabet(5, &[tetracode]).unwrap(), |s| s[0] <= 2);
}

#[test]
fn reduced_alphabet_decodes_exactly_its_radius() {
    let scheme = Scheme::reduced_alphabet_bch(7, 4, 1).unwrap();
    let encode = |m: &[u8]| scheme.encode(m, &[Cell::HEALTHY; 4]).unwrap().word;
    for read in all_words(&[7; 4]) {
        let near = all_words(scheme.radices()).find(|m| distance(&encode(m), &read) <= 1);
        assert_eq!(scheme.decode(&read), near.ok_or(Error::Uncorrectable));
    }
}
