//! Notation, enumeration, and the codes of the paper's examples.

use fastrand::Rng;
use psmc::reference::{Alphabet, Cell, Code, Error, LocatorField, MaskMatrix, Matrix, Scheme};

pub const STEPS: u64 = 1 << 32;

/// A word from its digits, cell 0 first.
pub fn word(digits: &str) -> Vec<u8> {
    digits.bytes().map(|digit| digit - b'0').collect()
}

pub fn field(q: usize) -> Alphabet {
    Alphabet::field(q).unwrap()
}

pub fn locators(q: usize, n: usize) -> LocatorField {
    LocatorField::new(&field(q), n).unwrap()
}

pub fn cyclic(q: usize, n: usize, defining_set: &[usize]) -> Code {
    Code::cyclic(&locators(q, n), defining_set).unwrap()
}

pub fn matrix(q: usize, rows: &[&str]) -> Matrix {
    let rows: Vec<_> = rows.iter().map(|row| word(row)).collect();
    Matrix::new(&field(q), &rows).unwrap()
}

pub fn masks(q: usize, rows: &[&str]) -> MaskMatrix {
    MaskMatrix::new(&matrix(q, rows)).unwrap()
}

/// The first `count` shifts of a polynomial, as rows of length n.
pub fn shifts(q: usize, polynomial: &str, count: usize, n: usize) -> Matrix {
    let row = |shift| word(&format!("{:0<n$}", "0".repeat(shift) + polynomial));
    Matrix::new(&field(q), &(0..count).map(row).collect::<Vec<_>>()).unwrap()
}

/// All words of length n over q symbols, as a code.
pub fn whole_space(q: usize, n: usize) -> Code {
    Code::from_polynomial(&field(q), n, &[1]).unwrap()
}

/// The code and the binary mask rows of Example 3.
pub fn example_3() -> (Code, MaskMatrix) {
    let h0 = ["100110101111000", "010011010111100", "001001101011110", "000100110101111"];
    (cyclic(4, 15, &[5, 6, 9]), masks(4, &h0))
}

pub fn floors(levels: &[u8]) -> Vec<Cell> {
    levels.iter().map(|&level| Cell::AtLeast(level)).collect()
}

/// n cells, of which those in `stuck` have lost level 0.
pub fn level_one(n: usize, stuck: &[usize]) -> Vec<Cell> {
    (0..n).map(|cell| Cell::AtLeast(stuck.contains(&cell).into())).collect()
}

/// Every list of digits with these radices.
pub fn all_words(radices: &[usize]) -> impl Iterator<Item = Vec<u8>> + use<> {
    let radices = radices.to_vec();
    (0..radices.iter().product()).map(move |mut index: usize| {
        let digit = |radix: &usize| {
            let digit = index % radix;
            index /= radix;
            digit as u8
        };
        radices.iter().map(digit).collect()
    })
}

/// Every set of `size` cells among n.
pub fn subsets(n: usize, size: usize) -> impl Iterator<Item = Vec<usize>> {
    (0u32..1 << n)
        .filter(move |bits| bits.count_ones() as usize == size)
        .map(move |bits| (0..n).filter(|i| bits >> i & 1 == 1).collect())
}

pub fn codewords(generator: &Matrix) -> Vec<Vec<u8>> {
    let radices = vec![generator.alphabet().size(); generator.rows().len()];
    all_words(&radices).map(|m| generator.combine(&m).unwrap()).collect()
}

/// Every word that differs from `w` by a combination of `masks`.
pub fn coset(w: &[u8], masks: &Matrix) -> Vec<Vec<u8>> {
    let rows: Vec<&[u8]> = masks.rows().chain([w]).collect();
    let rows = Matrix::new(masks.alphabet(), &rows).unwrap();
    let mut radices = vec![masks.alphabet().size(); masks.rows().len()];
    radices.push(1);
    let masked = |mut z: Vec<u8>| {
        *z.last_mut().unwrap() = 1;
        rows.combine(&z).unwrap()
    };
    all_words(&radices).map(masked).collect()
}

pub fn fits(word: &[u8], cells: &[Cell]) -> bool {
    word.iter().zip(cells).all(|(&level, cell)| cell.holds(level))
}

pub fn distance(a: &[u8], b: &[u8]) -> usize {
    a.iter().zip(b).filter(|(a, b)| a != b).count()
}

/// The number of messages, M.
pub fn size(scheme: &Scheme) -> usize {
    scheme.radices().iter().product()
}

/// The u and t of a (u, 1, t) PSMC.
pub fn guarantee(scheme: &Scheme) -> (usize, usize) {
    (scheme.masked_cells(1), scheme.errors())
}

pub fn random_word(rng: &mut Rng, radices: &[usize]) -> Vec<u8> {
    radices.iter().map(|&radix| rng.usize(..radix) as u8).collect()
}

/// `word` with exactly `errors` cells changed.
pub fn corrupt(rng: &mut Rng, word: &[u8], q: usize, errors: usize) -> Vec<u8> {
    let mut word = word.to_vec();
    for cell in rng.choose_multiple(0..word.len(), errors) {
        word[cell] = ((usize::from(word[cell]) + rng.usize(1..q)) % q) as u8;
    }
    word
}

/// How many cells the chosen codeword does not suit, whether or not the scheme may force them.
pub fn cells_left_wrong(scheme: &Scheme, message: &[u8], cells: &[Cell]) -> usize {
    match scheme.encode(message, cells) {
        Err(Error::Unmaskable { forced, .. }) => forced,
        masked => masked.unwrap().forced.len(),
    }
}

/// Asserts that the cells are covered, hold the message, and give it back through t − j errors.
pub fn assert_stores(rng: &mut Rng, scheme: &Scheme, message: &[u8], cells: &[Cell]) {
    assert!(scheme.covers(cells).unwrap(), "{cells:?} is not covered");
    let stored = match scheme.encode(message, cells) {
        Ok(encoded) => encoded.word,
        Err(error) => panic!("{error}: {message:?} in {cells:?}"),
    };
    assert!(fits(&stored, cells), "{stored:?} in {cells:?}");
    let read = corrupt(rng, &stored, scheme.levels(), scheme.errors());
    assert_eq!(scheme.decode(&read).as_deref(), Ok(message), "{cells:?}");
}

/// Asserts that `stored` fits the cells and gives the message, also after any one error.
pub fn assert_reads(scheme: &Scheme, stored: &str, cells: &[Cell], message: &[u8]) {
    let stored = word(stored);
    assert!(fits(&stored, cells));
    for cell in 0..stored.len() {
        for level in 0..scheme.levels() {
            let mut read = stored.clone();
            read[cell] = level as u8;
            assert_eq!(scheme.decode(&read).unwrap(), message);
        }
    }
}
