//! A codeword without a zero, which stands in for the all-one word that a shortened code lacks.
//!
//! A level is not zero if one chosen linear function of its bits is 1. That leaves μ − 1 free bits
//! in each information cell and costs one equation for each check cell, so a linear solve finds
//! the word once the code's rate is 1/μ. A few more check cells can be left to luck.

use super::Encoder;
use super::random::Random;
use crate::Defect;
use crate::bch::{Code, Geometry};
use crate::error::Result;
use crate::field::{Echelon, MAX_LEVELS, Symbols};
use crate::memory::{reserved, zeroed};

/// Each has odds above 1 in 250 where [`in_reach`] holds.
const ATTEMPTS: usize = 16_384;

/// Luck takes many attempts, so it is only for codes where one is cheap.
const MAX_LUCKY_CHECKS: usize = 512;

/// Whether the search is sure to find a word.
pub fn in_reach(geometry: &Geometry) -> bool {
    let (planes, levels, information) =
        (geometry.planes, geometry.levels(), geometry.information());
    let left_to_luck = geometry.cells.saturating_sub(planes * information);
    // A word has no zero with odds above 2^(−5n/3q). This asks for 32 such words, scaling apart.
    let plentiful =
        3 * levels * (planes * (information - 1)).saturating_sub(5) >= 5 * geometry.cells;
    left_to_luck == 0
        || (planes > 1
            && geometry.checks <= MAX_LUCKY_CHECKS
            && left_to_luck <= 4 * levels
            && plentiful)
}

/// Whether [`find`] can serve. A code of full length has the all-one word itself.
pub fn available(geometry: &Geometry) -> bool {
    in_reach(geometry) || geometry.cells == geometry.order()
}

/// The word in the planes layout, or `None` if every attempt fails.
pub fn find(code: &Code, encoder: &mut Encoder, random: &mut Random) -> Result<Option<Box<[u8]>>> {
    let (geometry, symbols) = (&code.geometry, &code.symbols);
    let mut word = zeroed(geometry.word_bytes())?;
    if !in_reach(geometry) {
        (0..geometry.cells).for_each(|cell| geometry.add(&mut word, cell, 1));
        return Ok(Some(word));
    }

    let equations = geometry.checks.min((geometry.planes - 1) * geometry.information());
    let mut echelon = Echelon::new(equations)?;
    let mut unknowns = reserved(equations)?;
    let mut scales = zeroed::<u8>(geometry.cells)?;
    for _ in 0..ATTEMPTS {
        scales.fill_with(|| random.nonzero(geometry.planes) as u8);
        // Equation j asks that bit 0 of the j-th cell from the end, times its scale, be 1.
        let tested =
            |j: usize, level: u8| symbols.mul(scales[geometry.cells - 1 - j], level) & 1 == 1;
        word.fill(0);
        (0..geometry.information()).for_each(|cell| geometry.add(&mut word, cell, scales[cell]));
        encoder.complete(&mut word);

        echelon.clear();
        unknowns.clear();
        let mut checks = code.unit_residue()?;
        (1..geometry.checks).for_each(|_| code.raise(&mut checks));
        for cell in (0..geometry.information()).rev() {
            if echelon.rank() == equations {
                break;
            }
            code.raise(&mut checks);
            for p in 1..geometry.planes {
                let change = symbols.mul(scales[cell], 1 << p);
                if echelon.insert((0..equations).map(|j| tested(j, symbols.mul(change, checks[j]))))
                {
                    unknowns.push((cell, change));
                }
            }
        }
        let unmet =
            (0..equations).map(|j| !tested(j, geometry.level(&word, geometry.cells - 1 - j)));
        let Some(solution) = echelon.solve(unmet) else { continue };
        for (i, &(cell, change)) in unknowns.iter().enumerate() {
            geometry.add(&mut word, cell, change * (solution[i / 64] >> (i % 64) & 1) as u8);
        }
        encoder.complete(&mut word);
        if (0..geometry.cells).all(|cell| geometry.level(&word, cell) != 0) {
            return Ok(Some(word));
        }
    }
    Ok(None)
}

/// The q multiples of a word x without a zero. Multiple `z` is the one whose last information
/// cell is at level `z`.
pub struct Multiples {
    /// The cells of x.
    levels: Box<[u8]>,
    /// Their inverses.
    inverses: Box<[u8]>,
    words: Box<[u8]>,
    word_bytes: usize,
}

impl Multiples {
    pub fn new(code: &Code, word: &[u8]) -> Result<Self> {
        let (geometry, symbols) = (&code.geometry, &code.symbols);
        let unit = symbols.inverse(geometry.level(word, geometry.information() - 1));
        let mut words = zeroed(geometry.levels() * word.len())?;
        for (z, multiple) in (0..).zip(words.chunks_exact_mut(word.len())) {
            symbols.add_scaled(multiple, symbols.mul(z, unit), word);
        }
        let levels = crate::memory::collected(
            (0..geometry.cells).map(|cell| geometry.level(&words[word.len()..], cell)),
        )?;
        let inverses =
            crate::memory::collected(levels.iter().map(|&level| symbols.inverse(level)))?;
        Ok(Self { levels, inverses, words, word_bytes: word.len() })
    }

    /// All the multiples, one after the other.
    #[inline(always)]
    pub fn all(&self) -> &[u8] {
        &self.words
    }

    #[inline(always)]
    pub fn word(&self, z: u8) -> &[u8] {
        &self.words[usize::from(z) * self.word_bytes..][..self.word_bytes]
    }

    /// One cell of multiple `z`.
    #[inline(always)]
    pub fn level(&self, symbols: &Symbols, z: u8, cell: u16) -> u8 {
        symbols.mul(z, self.levels[usize::from(cell)])
    }

    /// The multiples, as a bit set, that take a cell from `level` out of `min..=max`. Each lost
    /// level rules out one.
    #[inline(always)]
    pub fn ruled_out(
        &self,
        symbols: &Symbols,
        levels: usize,
        cell: usize,
        level: u8,
        (min, max): (u8, u8),
    ) -> u32 {
        let inverse = self.inverses[cell];
        let mut ruled_out = 0u32;
        // The lost levels are one run, if the top level is followed by level 0.
        for lost in max + 1..levels as u8 + min {
            ruled_out |=
                1 << (symbols.mul(level ^ (lost & (levels as u8 - 1)), inverse) % MAX_LEVELS as u8);
        }
        ruled_out
    }

    /// The first multiple whose sum with `word` suits every defect.
    #[inline(always)]
    pub fn first_fit(
        &self,
        geometry: &Geometry,
        symbols: &Symbols,
        word: &[u8],
        defects: &[Defect],
    ) -> Option<u8> {
        let mut ruled_out = 0;
        for defect in defects {
            let (cell, range) =
                (defect.cell as usize, (defect.min_level as u8, defect.max_level as u8));
            ruled_out |=
                self.ruled_out(symbols, geometry.levels(), cell, geometry.level(word, cell), range);
        }
        let z = ruled_out.trailing_ones() as usize;
        (z < geometry.levels()).then_some(z as u8)
    }
}
