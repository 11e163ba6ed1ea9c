//! Draws the generators of the masks.

use std::ops::Range;

use super::alternant::{self, Alternant};
use super::placement::mask_bits;
use super::{Masking, cells_of, full_weight};
use crate::Error;
use crate::bch::Code;
use crate::bch::remainder::WholeWord;
use crate::error::Result;
use crate::field::Echelon;
use crate::format::random::Random;
use crate::mask::{FrameBasis, Generators, RowKind, RowList};
use crate::memory::{reserved, zeroed};

/// One attempt succeeds with odds of about 1 in 30 at worst.
const ATTEMPTS: usize = 1024;

/// A random row is new with odds of 1 in 2 at worst.
const SPARE_DRAWS: usize = 64;

pub fn generators(code: &Code, masking: Masking) -> Result<Generators<'_>> {
    let random = &mut Random::new();
    let generators = match masking {
        Masking::None => Some(Generators::default()),
        Masking::AllOne => {
            full_weight::find(code, &mut WholeWord::new(code)?.completer(code.builder)?, random)?
                .map(|word| {
                    frame(code, &word).map(|frame| Generators { frame: Some(frame), rows: None })
                })
                .transpose()?
        }
        Masking::Binary { distance, .. } => {
            draw(code, &code.binary_subcode()?, masking, ExtraWord::Frame, distance, random)?
        }
        Masking::ParityCheck { full_weight: true, .. } => {
            draw(code, code, masking, ExtraWord::FirstRow, 1, random)?
        }
        Masking::ParityCheck { distance, .. } => {
            draw(code, code, masking, ExtraWord::Absent, distance, random)?
        }
    };
    generators.ok_or_else(|| {
        let cells = code.geometry.length;
        Error::config(
            "cells",
            format!("is {cells}, at which the search for mask rows failed; ask for more"),
        )
    })
}

/// What becomes of the word without a zero.
#[derive(Clone, Copy, PartialEq)]
enum ExtraWord {
    Absent,
    FirstRow,
    /// Its multiples stand beside binary rows.
    Frame,
}

fn frame(code: &Code, word: &[u8]) -> Result<FrameBasis> {
    Ok(FrameBasis { words: full_weight::basis(code, word)?, cell: code.geometry.information() - 1 })
}

/// Rows in the making. They must be independent on the mask bits, or no mask could be read back.
struct RowDraft<'a> {
    code: &'a Code,
    mask_bits: Vec<Range<usize>>,
    echelon: Echelon,
    rows: Vec<u8>,
    scaled: Box<[u8]>,
}

impl RowDraft<'_> {
    /// Adds the multiples of a word over an alphabet of `planes` bits, unless they are not new.
    fn span(&mut self, word: &[u8], planes: usize) -> bool {
        (0..planes).all(|p| {
            self.scaled.fill(0);
            self.code.symbols.add_scaled(&mut self.scaled, 1 << p, word);
            let bits = self.mask_bits.iter().cloned().flatten();
            self.echelon.insert(bits.map(|bit| self.scaled[bit / 8] << (bit % 8) >= 0x80))
        })
    }

    /// Adds a row of `row_code`, unless it is not new. The rest of `word` is zero.
    fn push(&mut self, row_code: &Code, word: &[u8]) -> bool {
        let cells = cells_of(&row_code.geometry);
        let new = self.span(word, cells.bits);
        if new {
            self.rows.extend_from_slice(&word[..cells.word_bytes()]);
        }
        new
    }
}

/// Draws rows of `row_code`, with proven rows for `distance`. Gives `None` if every attempt fails.
fn draw<'a>(
    code: &'a Code,
    row_code: &Code,
    masking: Masking,
    word: ExtraWord,
    distance: usize,
    random: &mut Random,
) -> Result<Option<Generators<'a>>> {
    let (cells, row_cells) = (cells_of(&code.geometry), cells_of(&row_code.geometry));
    let (count, planes, row_bytes) = (masking.rows(), row_cells.bits, row_cells.word_bytes());
    let (whole, whole_row) = (WholeWord::new(code)?, WholeWord::new(row_code)?);
    let (mut complete, mut complete_row) =
        (whole.completer(code.builder)?, whole_row.completer(code.builder)?);
    let mut proof = (distance > 1).then(|| Alternant::new(row_code, distance)).transpose()?;
    let mask_bits = mask_bits(&code.geometry, masking)?;
    let mut draft = RowDraft {
        code,
        echelon: Echelon::new(mask_bits.iter().map(Range::len).sum())?,
        mask_bits,
        rows: reserved(count * row_bytes)?,
        scaled: zeroed(cells.word_bytes())?,
    };
    let mut row = zeroed::<u8>(cells.word_bytes())?;

    for _ in 0..ATTEMPTS {
        draft.echelon.clear();
        draft.rows.clear();
        let mut basis = None;
        if word != ExtraWord::Absent {
            let Some(found) = full_weight::find(code, &mut complete, random)? else { break };
            if word == ExtraWord::Frame {
                draft.span(&found, cells.bits);
                basis = Some(frame(code, &found)?);
            } else {
                draft.push(code, &found);
            }
        }
        let drawn = proof.as_mut().map(|proof| proof.draw(random)).transpose()?;
        let proven = proof.as_ref().is_none_or(|proof| {
            drawn == Some(true)
                && (0..alternant::row_count(code.geometry.degree, planes, distance)).all(|index| {
                    row.fill(0);
                    proof.row(index, &mut row);
                    draft.push(row_code, &row)
                })
        });
        let all_new = proven
            && (draft.rows.len() / row_bytes..count).all(|_| {
                (0..SPARE_DRAWS).any(|_| {
                    row.fill(0);
                    for cell in 0..row_code.geometry.information() {
                        row_cells.add(&mut row, cell, random.any(planes) as u8);
                    }
                    complete_row(&mut row[..row_bytes]);
                    draft.push(row_code, &row)
                })
            });
        if all_new {
            // Over GF(2), a row stands for its multiples by 1, ω, ω², and so on.
            let rows = draft.rows;
            let kind = if word == ExtraWord::Frame { RowKind::LowPlane } else { RowKind::Linear };
            let write = Box::new(move |i: usize, out: &mut [u8]| {
                let row = &rows[i / planes * row_bytes..][..row_bytes];
                if planes == 1 {
                    out.copy_from_slice(row)
                } else {
                    code.symbols.add_scaled(out, 1 << (i % planes), row)
                }
            });
            let rows = RowList { count: count * planes, kind, write };
            return Ok(Some(Generators { frame: basis, rows: Some(rows) }));
        }
    }
    Ok(None)
}
