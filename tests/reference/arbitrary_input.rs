//! Arbitrary input is refused or gives a scheme that keeps its promise. Nothing panics.

use fastrand::Rng;
use psmc::reference::*;

use crate::support::*;

/// Mostly below `usual`, and now and then absurd.
fn number(rng: &mut Rng, usual: usize) -> usize {
    match rng.u8(..40) {
        0 => usize::MAX,
        1 => 65_536,
        _ => rng.usize(..usual),
    }
}

fn random_rows(rng: &mut Rng, q: usize, n: usize, most: usize) -> Vec<Vec<u8>> {
    let symbols = if rng.bool() { 2 } else { q };
    (0..rng.usize(..=most)).map(|_| random_word(rng, &vec![symbols; n])).collect()
}

fn random_scheme(rng: &mut Rng) -> Result<Scheme, Error> {
    let q = if rng.bool() { 4 } else { number(rng, 10) };
    let alphabet = match rng.u8(..4) {
        0 => Alphabet::integers(q)?,
        1 => Alphabet::field_with_modulus(q, rng.u32(..20))?,
        _ => Alphabet::field(q)?,
    };
    let n = rng.usize(..12);
    let (mask_rows, x) = (random_rows(rng, q, n, 3), random_word(rng, &vec![q; n]));
    let code = match rng.u8(..8) {
        0 => Code::from_polynomial(&alphabet, number(rng, 8), &random_word(rng, &[q, q, 2]))?,
        1 => Code::cyclic(&LocatorField::new(&alphabet, n)?, &[number(rng, 20)])?,
        2 => Code::bch(&LocatorField::new(&alphabet, n)?, number(rng, 9), number(rng, 6))?,
        3 => Code::bch(&LocatorField::primitive(q, rng.u32(..90))?, 1, number(rng, 6))?
            .shortened(number(rng, 16))?,
        _ => {
            let last = if rng.bool() { x.clone() } else { vec![1; n] };
            let rows = [random_rows(rng, q, n, 2), mask_rows.clone(), vec![last]].concat();
            Code::from_matrix(&Matrix::new(&alphabet, &rows)?)?
        }
    };
    let h0 = match rng.u8(..6) {
        0 => MaskMatrix::partitioned_bch(&code, number(rng, 5)),
        1 => MaskMatrix::binary_partitioned_bch(&code, number(rng, 5)),
        2 => MaskMatrix::with_distance(&Matrix::new(&alphabet, &mask_rows)?, number(rng, 4)),
        _ => Matrix::new(&alphabet, &mask_rows).and_then(|rows| MaskMatrix::new(&rows)),
    };
    let scheme = match rng.u8(..11) {
        0 => Scheme::all_one(&code, AllOneForm::Plain),
        1 => Scheme::all_one(&code, AllOneForm::FullWeight(&x)),
        2 => Scheme::all_one(&code, AllOneForm::ExtraInformation(number(rng, 5))),
        3 => Scheme::parity_check(&code, &h0?),
        4 => Scheme::fully_stuck(&code, &h0?),
        5 => Scheme::binary(&code, &h0?, BinaryForm::Plain),
        6 => Scheme::binary(&code, &h0?, BinaryForm::FullWeight(&x)),
        7 => Scheme::binary(&code, &h0?, BinaryForm::ExtraBit),
        8 => Scheme::binary(&code, &h0?, BinaryForm::Extended),
        9 => Scheme::reduced_alphabet(number(rng, 260), &vec![code; rng.usize(..4)]),
        _ => Scheme::reduced_alphabet_bch(number(rng, 30), number(rng, 12), number(rng, 3)),
    }?;
    let trade = rng.choice([Trade::Generic, Trade::FewestForced, Trade::PartialSolve]).unwrap();
    Ok(scheme.trade(trade, number(rng, 3)).unwrap_or(scheme))
}

#[test]
fn whatever_is_accepted_keeps_its_promise() {
    let mut rng = Rng::with_seed(11);
    let mut accepted = 0;
    for _ in 0..60_000 {
        let Ok(scheme) = random_scheme(&mut rng) else {
            continue;
        };
        accepted += 1;
        let (q, n) = (scheme.levels(), scheme.length());
        let mut cells = vec![Cell::HEALTHY; n];
        for _ in 0..n {
            let level = rng.usize(..q) as u8;
            let defects =
                [Cell::AtLeast(1), Cell::AtLeast(1), Cell::AtLeast(level), Cell::StuckAt(level)];
            cells[rng.usize(..n)] = rng.choice(defects).unwrap();
            let message = random_word(&mut rng, scheme.radices());
            if scheme.covers(&cells).unwrap() {
                assert_stores(&mut rng, &scheme, &message, &cells);
            } else if let Ok(encoded) = scheme.encode(&message, &cells) {
                assert!(fits(&encoded.word, &cells));
                assert_eq!(scheme.decode(&encoded.word).unwrap(), message);
            }
        }
        match scheme.decode(&random_word(&mut rng, &vec![q; n])) {
            Ok(message) => assert!(scheme.encode(&message, &level_one(n, &[])).is_ok()),
            Err(error) => assert_eq!(error, Error::Uncorrectable),
        }
    }
    assert!(accepted > 3000, "only {accepted} schemes were built");
}
