//! Codes and schemes from the fuzzer's matrices. They are small, since their distances are found by
//! search.

use psmc::reference::{
    AllOneForm, Alphabet, BinaryForm, Code, Error, LocatorField, MaskMatrix, Matrix, Scheme, Trade,
};
use psmc_fuzz::input::Input;

/// A code, with words that may serve a scheme as x and as H0.
pub struct Parts {
    pub code: Code,
    x: Vec<u8>,
    mask_rows: Vec<Vec<u8>>,
}

/// Mostly below `usual`, and now and then absurd.
fn number(input: &mut Input, usual: usize) -> usize {
    if input.one_in(64) { input.pick(&[65_536, usize::MAX]) } else { input.index(usual) }
}

pub fn word(input: &mut Input, q: usize, n: usize) -> Vec<u8> {
    (0..n).map(|_| input.index(q) as u8).collect()
}

fn alphabet(input: &mut Input) -> Result<Alphabet, Error> {
    let q = if input.one_in(32) {
        number(input, 260)
    } else {
        input.pick(&[2, 3, 4, 4, 4, 5, 7, 8, 8, 9, 16])
    };
    match input.up_to(15) {
        1 => Alphabet::field_with_modulus(q, input.spread(511)),
        2 | 3 => Alphabet::integers(q),
        4 => Alphabet::integers(input.pick(&[6, 10, 12])),
        _ => Alphabet::field(q),
    }
}

pub fn parts(input: &mut Input) -> Result<Parts, Error> {
    let alphabet = alphabet(input)?;
    let q = alphabet.size();
    let n = if q > 16 { input.index(6) } else { 2 + input.index(if q > 5 { 9 } else { 14 }) };
    let mut x = vec![1; n];
    if input.one_in(4) {
        x.fill_with(|| 1 + input.index(q - 1) as u8);
    }
    let symbols = input.pick(&[2, q]);
    let mask_rows: Vec<_> = (0..input.up_to(4)).map(|_| word(input, symbols, n)).collect();
    let code = match input.up_to(11) {
        0 => {
            let degree = input.index(5);
            let generator = [word(input, q, degree), vec![1]].concat();
            Code::from_polynomial(&alphabet, n, &generator)?
        }
        1 => {
            let zeros: Vec<_> = (0..input.up_to(3)).map(|_| number(input, 20)).collect();
            Code::cyclic(&LocatorField::new(&alphabet, n)?, &zeros)?
        }
        2 | 3 => Code::bch(&LocatorField::new(&alphabet, n)?, number(input, 4), number(input, 7))?,
        4 => Code::bch(&LocatorField::primitive(q, input.up_to(90))?, 1, number(input, 6))?
            .shortened(n)?,
        _ => {
            let mut rows: Vec<_> = (0..input.up_to(2)).map(|_| word(input, q, n)).collect();
            rows.extend(mask_rows.iter().cloned().chain([x.clone()]));
            if input.one_in(32) {
                let len = input.index(n + 2);
                rows.push(input.bytes(len));
            }
            Code::from_matrix(&Matrix::new(&alphabet, &rows)?)?
        }
    };
    let code = if input.one_in(8) { code.with_true_distance()? } else { code };
    Ok(Parts { code, x, mask_rows })
}

fn mask_matrix(input: &mut Input, parts: &Parts) -> Result<MaskMatrix, Error> {
    let Parts { code, mask_rows, x } = parts;
    if code.generator_polynomial().is_some() && !input.one_in(8) {
        let build =
            [MaskMatrix::partitioned_bch, MaskMatrix::binary_partitioned_bch][input.index(2)];
        return build(code, number(input, 5));
    }
    let mut rows = mask_rows.clone();
    rows.extend(input.one_in(4).then(|| x.clone()));
    let matrix = Matrix::new(code.alphabet(), &rows)?;
    if input.one_in(4) {
        MaskMatrix::with_distance(&matrix, number(input, 4))
    } else {
        MaskMatrix::new(&matrix)
    }
}

pub fn scheme(input: &mut Input, parts: &Parts) -> Result<Scheme, Error> {
    let Parts { code, x, .. } = parts;
    let scheme = match input.up_to(11) {
        0 => Scheme::all_one(code, AllOneForm::Plain),
        1 => Scheme::all_one(code, AllOneForm::FullWeight(x)),
        2 => Scheme::all_one(code, AllOneForm::ExtraInformation(number(input, 5))),
        3 | 4 => Scheme::parity_check(code, &mask_matrix(input, parts)?),
        5 => Scheme::fully_stuck(code, &mask_matrix(input, parts)?),
        6 => Scheme::reduced_alphabet(number(input, 260), &vec![code.clone(); input.index(4)]),
        7 => Scheme::reduced_alphabet_bch(number(input, 18), number(input, 12), number(input, 3)),
        _ => {
            use BinaryForm::{Extended, ExtraBit, FullWeight, Plain};
            let form = input.pick(&[Plain, FullWeight(x), ExtraBit, Extended]);
            Scheme::binary(code, &mask_matrix(input, parts)?, form)
        }
    }?;
    let trade = input.pick(&[Trade::Generic, Trade::FewestForced, Trade::PartialSolve]);
    Ok(scheme.trade(trade, number(input, 3)).unwrap_or(scheme))
}
