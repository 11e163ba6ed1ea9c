//! Input that breaks a condition or a limit is refused by name.

use std::fmt::Debug;

use psmc::reference::*;

use crate::support::*;

#[track_caller]
fn unmet<T: Debug>(result: Result<T, Error>, condition: Condition) {
    assert_eq!(result.unwrap_err(), Error::Unmet(condition));
}

#[track_caller]
fn says<T: Debug>(result: Result<T, Error>, message: &str) {
    assert_eq!(result.unwrap_err().to_string(), message);
}

#[track_caller]
fn limit<T: Debug>(result: Result<T, Error>, name: &str) {
    let error = result.unwrap_err();
    assert!(matches!(error, Error::Limit { what, .. } if what == name), "{error}");
}

#[test]
fn alphabets_and_locator_fields() {
    says(Alphabet::field(6), "the size of a field must be a prime power");
    says(Alphabet::field(257), "q must be in 2..=256, not 257");
    says(Alphabet::integers(1), "q must be in 2..=256, not 1");
    for modulus in [0, 0b10101, 0b1011, 0b100101] {
        unmet(Alphabet::field_with_modulus(16, modulus), Condition::IrreducibleModulus);
    }
    unmet(LocatorField::new(&Alphabet::integers(4).unwrap(), 7), Condition::Field);
    unmet(LocatorField::new(&field(9), 12), Condition::CoprimeLength);
    says(LocatorField::new(&field(3), 0), "the length must be in 1..=65535, not 0");
    for polynomial in [0, 1, 0x11b, 0x100] {
        unmet(LocatorField::primitive(2, polynomial), Condition::PrimitivePolynomial);
    }
    unmet(LocatorField::primitive(8, 0x11d), Condition::Subfield);
    says(
        LocatorField::primitive(2, 0x20009),
        "the size of the locator field must be in 2..=65536, not 131072",
    );
}

#[test]
fn matrices_and_codes() {
    let ring = Alphabet::integers(4).unwrap();
    says(Matrix::new(&ring, &[word("12"), word("1")]), "a row must have 2 entries, not 1");
    says(Matrix::new(&ring, &[[4]]), "a symbol must be in 0..=3, not 4");
    unmet(Code::from_matrix(&matrix(3, &["120", "210"])), Condition::IndependentRows);
    let no_unit = Matrix::new(&ring, &[[2, 2]]).unwrap();
    unmet(Code::from_matrix(&no_unit), Condition::IndependentRows);
    unmet(MaskMatrix::new(&no_unit), Condition::Field);
    unmet(Code::from_polynomial(&ring, 7, &[1, 2]), Condition::MonicGenerator);
    unmet(Code::from_polynomial(&ring, 1, &[1, 1]), Condition::PositiveDimension);
    unmet(Code::cyclic(&locators(2, 7), &[0, 1, 3]), Condition::PositiveDimension);
    unmet(Code::from_matrix(&matrix(2, &["11"])).unwrap().shortened(1), Condition::PolynomialCode);

    let hamming = cyclic(2, 7, &[1]);
    says(hamming.decode(&[0; 7], 2), "the radius must be in 0..=1, not 2");
    assert!(!hamming.contains(&[0; 6]) && !hamming.contains(&[2; 7]));
    says(hamming.shortened(3), "the shortened length must be in 4..=7, not 3");
}

#[test]
fn all_one_conditions() {
    let code = cyclic(3, 8, &[0]);
    unmet(Scheme::all_one(&code, AllOneForm::Plain), Condition::FullWeightWordInCode);
    let x = word("12000000");
    unmet(Scheme::all_one(&code, AllOneForm::FullWeight(&x)), Condition::FullWeight);
    says(
        Scheme::all_one(&code, AllOneForm::ExtraInformation(3)),
        "the number of masked cells must be in 0..=2, not 3",
    );
    // Modulo 4, multiples of 2 reach only half the levels.
    let code = Code::from_polynomial(&Alphabet::integers(4).unwrap(), 2, &[1]).unwrap();
    unmet(Scheme::all_one(&code, AllOneForm::FullWeight(&[1, 2])), Condition::FullWeight);
}

#[test]
fn mask_row_conditions() {
    let code = cyclic(3, 8, &[0]);
    for build in [Scheme::parity_check, Scheme::fully_stuck] {
        unmet(build(&code, &masks(3, &["11111111"])), Condition::MaskRowsInCode);
        unmet(build(&code, &masks(3, &["12121212", "21212121"])), Condition::IndependentRows);
        unmet(build(&code, &masks(5, &["12121212"])), Condition::SameAlphabet);
        says(build(&code, &masks(3, &["12"])), "a mask row must have 8 entries, not 2");
    }
    let h0 = matrix(3, &["1011", "0112"]);
    unmet(MaskMatrix::with_distance(&h0, 4), Condition::IndependentColumns);
    unmet(MaskMatrix::partitioned_bch(&code, 9), Condition::FreeExponents);
    unmet(MaskMatrix::partitioned_bch(&code.shortened(7).unwrap(), 2), Condition::FullLengthCyclic);
}

#[test]
fn binary_conditions() {
    let binary = |q, rows| Scheme::binary(&whole_space(q, 3), &masks(q, rows), BinaryForm::Plain);
    unmet(binary(2, &["110"]), Condition::BinaryExtensionField);
    unmet(binary(9, &["110"]), Condition::BinaryExtensionField);
    unmet(binary(4, &["120"]), Condition::BinaryMaskRows);
    unmet(binary(4, &["110", "001"]), Condition::IndependentRows);
    unmet(binary(4, &["110"]).unwrap().trade(Trade::FewestForced, 0), Condition::TradeApplies);
    let without_ones = cyclic(4, 15, &[0]);
    let refused = Scheme::binary(&without_ones, &example_3().1, BinaryForm::Plain);
    unmet(refused, Condition::FullWeightWordInCode);
}

#[test]
fn reduced_alphabet_conditions() {
    unmet(Scheme::reduced_alphabet(4, &[whole_space(4, 3)]), Condition::ReducedAlphabet);
    says(
        Scheme::reduced_alphabet(16, &[whole_space(3, 3), whole_space(5, 4)]),
        "a word of each component code must have 3 entries, not 4",
    );
    says(Scheme::reduced_alphabet_bch(2, 8, 1), "q must be in 3..=256, not 2");
    unmet(Scheme::reduced_alphabet_bch(3, 8, 3), Condition::PositiveDimension);
}

#[test]
fn trades_messages_and_cells() {
    let scheme = Scheme::all_one(&cyclic(3, 8, &[4, 5, 7]), AllOneForm::Plain).unwrap();
    unmet(scheme.trade(Trade::PartialSolve, 1), Condition::TradeApplies);
    says(scheme.trade(Trade::Generic, 2), "the number of traded errors must be in 0..=1, not 2");
    let healthy = [Cell::HEALTHY; 8];
    says(scheme.encode(&[0; 3], &healthy), "the message must have 4 entries, not 3");
    says(scheme.encode(&[3; 4], &healthy), "a message digit must be in 0..=2, not 3");
    says(scheme.encode(&[0; 4], &healthy[1..]), "the list of cells must have 8 entries, not 7");
    says(scheme.covers(&[Cell::StuckAt(3); 8]), "the level of a defect must be in 0..=2, not 3");
    says(scheme.decode(&[3; 8]), "a symbol must be in 0..=2, not 3");
}

#[test]
fn limits() {
    limit(LocatorField::new(&field(2), 131), "elements in a locator field");
    let long = locators(2, 65_535);
    limit(Code::bch(&long, 1, 30_000), "steps to decode a word");
    let scattered: Vec<usize> = (0..65_535).step_by(3).collect();
    limit(Code::cyclic(&long, &scattered), "steps to build a polynomial or divide by it");
    let code = Code::bch(&long, 1, 5).unwrap();
    limit(code.generator_matrix(), "entries in a matrix");
    limit(Matrix::new(&field(2), &[&[0; 5000]; 5000]), "entries in a matrix");
    limit(MaskMatrix::partitioned_bch(&code, 1000), "steps to partition a code");
    limit(Code::from_polynomial(&field(2), 4000, &[1, 1]), "steps to reduce a matrix");

    let code = Code::bch(&locators(4, 255), 1, 21).unwrap();
    limit(code.with_true_distance(), "steps in a search for the distance");
}
