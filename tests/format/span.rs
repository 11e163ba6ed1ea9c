//! Gaussian elimination over GF(2), on words that each carry a linear pattern of bits.

use crate::field::Level;

/// The sums of some words, which can be looked up by their patterns.
#[derive(Default)]
pub struct Span {
    /// Each row has its pivot set in its pattern, and the pivots of earlier rows clear.
    rows: Vec<(usize, Row)>,
}

/// A pattern and a word, packed so that adding is quick.
struct Row {
    pattern: Vec<u128>,
    word: Vec<u128>,
}

impl Span {
    pub fn rank(&self) -> usize {
        self.rows.len()
    }

    /// Takes `word` in, unless a sum of earlier words has its `pattern`. Says whether it did.
    pub fn insert(&mut self, pattern: &[bool], word: &[Level]) -> bool {
        let row = self.reduce(pattern, word);
        let Some(i) = row.pattern.iter().position(|&bits| bits != 0) else {
            return false;
        };
        self.rows.push((128 * i + row.pattern[i].trailing_zeros() as usize, row));
        true
    }

    /// `word` plus the sum that has this `pattern`, if there is one.
    pub fn cancel(&self, pattern: &[bool], word: &[Level]) -> Option<Vec<Level>> {
        let row = self.reduce(pattern, word);
        let cells = row.word.iter().flat_map(|cells| cells.to_le_bytes()).take(word.len());
        row.pattern.iter().all(|&bits| bits == 0).then(|| cells.collect())
    }

    fn reduce(&self, pattern: &[bool], word: &[Level]) -> Row {
        let mut row = Row { pattern: pack(pattern, 1), word: pack(word, 8) };
        for (pivot, earlier) in &self.rows {
            if row.pattern[pivot / 128] >> (pivot % 128) & 1 == 1 {
                add(&mut row.pattern, &earlier.pattern);
                add(&mut row.word, &earlier.word);
            }
        }
        row
    }
}

/// Packs values of `width` bits, the first in the lowest bits.
fn pack<T: Copy + Into<u128>>(values: &[T], width: usize) -> Vec<u128> {
    let join = |chunk: &[T]| chunk.iter().rfold(0, |sum, &value| sum << width | value.into());
    values.chunks(128 / width).map(join).collect()
}

fn add(sum: &mut [u128], term: &[u128]) {
    for (a, b) in sum.iter_mut().zip(term) {
        *a ^= b;
    }
}
