//! The rows of the parity-check and binary schemes: drawing them, and reading a mask back.

use super::alternant::{self, Alternant};
use super::full_weight::{self, Multiples};
use super::random::Random;
use super::{Encoder, Masking};
use crate::bch::{Code, Geometry, Inspector};
use crate::cpu::bytes::{read_be, xor_into};
use crate::cpu::{Block, Cpu, Lanes, Tiling, VECTOR_BYTES, dispatch};
use crate::error::Result;
use crate::field::{Echelon, LinearMap, MAX_LEVELS, MAX_PLANES};
use crate::memory::{reserved, zeroed};
use crate::words::Words;

/// One attempt succeeds with odds of about 1 in 30 at worst.
const ATTEMPTS: usize = 1024;

/// A random row is new with odds of 1 in 2 at worst.
const SPARE_DRAWS: usize = 64;

/// Masks are read back in one step, not two, if their basis takes at most this many bytes.
const SHORTCUT_BYTES: usize = 16 << 10;

/// A run of the stored bits that show the mask, short enough to lie in 8 bytes.
struct Window {
    /// The byte after it.
    end: usize,
    shift: usize,
    width: usize,
}

impl Window {
    const WIDEST: usize = 56;

    fn all(geometry: &Geometry, masking: Masking) -> Result<Vec<Self>> {
        let mut windows = reserved(geometry.planes * (masking.rows() / Self::WIDEST + 2))?;
        for plane in 0..geometry.planes {
            let free = masking.free_cells(geometry, plane);
            for cells in [0..free.start, free.end..geometry.information()] {
                for first in cells.clone().step_by(Self::WIDEST) {
                    let (base, end) =
                        (plane * geometry.plane_bytes(), cells.end.min(first + Self::WIDEST));
                    let shift = end.wrapping_neg() % 8;
                    windows.push(Self { end: base + end.div_ceil(8), shift, width: end - first });
                }
            }
        }
        Ok(windows)
    }

    #[inline(always)]
    fn read(&self, word: &[u8]) -> u64 {
        // Where a window starts a word, the bytes after it are read and shifted out again.
        let bytes = match (word[..self.end].last_chunk(), word.first_chunk()) {
            (Some(&before), _) => u64::from_be_bytes(before),
            (None, Some(&first)) => u64::from_be_bytes(first) >> (64 - 8 * self.end),
            (None, None) => read_be(&word[..self.end]),
        };
        bytes >> self.shift & ((1 << self.width) - 1)
    }
}

/// A space of masks. A mask is named by one *coefficient* bit for each row and plane of the rows'
/// alphabet and, in the binary scheme, by a multiple of the full-weight word.
pub struct Rows {
    /// The planes that the rows reach: 1 in the binary scheme, otherwise all.
    pub planes: usize,
    /// The coefficient bits.
    pub bits: usize,
    /// The binary scheme's full-weight word.
    pub multiples: Option<Multiples>,
    /// For each cell and plane, the coefficients that change that bit.
    columns: Box<[u64]>,
    windows: Vec<Window>,
    /// From the windows to the coefficients, then a word with the multiple.
    inverse: LinearMap,
    /// From the coefficients to the sum of their rows.
    sum: LinearMap,
    /// From the windows straight to the mask.
    shortcut: Option<LinearMap>,
    word_bytes: usize,
    /// The vectors that a mask takes when it is read back.
    pub mask_vectors: usize,
}

pub struct RowScratch {
    windows: Box<[u64]>,
    coefficients: Box<[Block]>,
    sum: Box<[Block]>,
}

/// Rows in the making. They must be independent on the windows, or a mask could not be read back.
struct Draft<'a> {
    code: &'a Code,
    windows: &'a [Window],
    echelon: Echelon,
    rows: Vec<u8>,
    scaled: Box<[u8]>,
}

impl Draft<'_> {
    /// Adds the multiples of a word over an alphabet of `planes` bits, unless they are not new.
    fn span(&mut self, word: &[u8], planes: usize) -> bool {
        (0..planes).all(|p| {
            self.scaled.fill(0);
            self.code.symbols.add_scaled(&mut self.scaled, 1 << p, word);
            let runs = self.windows.iter().map(|window| (window.read(&self.scaled), window.width));
            self.echelon
                .insert(runs.flat_map(|(bits, width)| (0..width).map(move |i| bits >> i & 1 == 1)))
        })
    }

    /// Adds a row of `row_code`, unless it is not new. The rest of `word` is zero.
    fn push(&mut self, row_code: &Code, word: &[u8]) -> bool {
        let new = self.span(word, row_code.geometry.planes);
        if new {
            self.rows.extend_from_slice(&word[..row_code.geometry.word_bytes()]);
        }
        new
    }
}

impl Rows {
    /// Draws the rows of `masking`, or gives `None` if every attempt fails.
    pub fn new(
        code: &Code,
        inspector: &Inspector,
        masking: Masking,
        random: &mut Random,
    ) -> Result<Option<Self>> {
        let (count, distance, with_word, subcode) = match masking {
            Masking::Binary { rows, distance } => {
                (rows, distance, true, Some(code.binary_subcode()?))
            }
            Masking::ParityCheck { rows, full_weight: true, .. } => (rows, 1, true, None),
            Masking::ParityCheck { rows, distance, .. } => (rows, distance, false, None),
            Masking::None | Masking::AllOne => return Ok(None),
        };
        let row_code = subcode.as_ref().unwrap_or(code);
        let Geometry { planes, degree, .. } = row_code.geometry;
        let (word_bytes, row_bytes) = (code.geometry.word_bytes(), row_code.geometry.word_bytes());
        let subcode_inspector = subcode.as_ref().map(Inspector::new).transpose()?;
        let mut encoder = Encoder::new(code, inspector)?;
        let mut row_encoder =
            Encoder::new(row_code, subcode_inspector.as_ref().unwrap_or(inspector))?;
        let mut proof = (distance > 1).then(|| Alternant::new(row_code, distance)).transpose()?;
        let windows = Window::all(&code.geometry, masking)?;
        let mut draft = Draft {
            code,
            windows: &windows,
            echelon: Echelon::new(windows.iter().map(|window| window.width).sum())?,
            rows: reserved(count * row_bytes)?,
            scaled: zeroed(word_bytes)?,
        };
        let mut row = zeroed::<u8>(word_bytes)?;

        for _ in 0..ATTEMPTS {
            draft.echelon.clear();
            draft.rows.clear();
            let mut multiples = None;
            if with_word {
                let Some(word) = full_weight::find(code, &mut encoder, random)? else { break };
                if subcode.is_some() {
                    draft.span(
                        multiples.insert(Multiples::new(code, &word)?).word(1),
                        code.geometry.planes,
                    );
                } else {
                    draft.push(code, &word);
                }
            }
            let proven = proof.as_mut().is_none_or(|proof| {
                proof.draw(random)
                    && (0..alternant::row_count(degree, planes, distance)).all(|index| {
                        row.fill(0);
                        proof.row(index, &mut row);
                        draft.push(row_code, &row)
                    })
            });
            let complete = proven
                && (draft.rows.len() / row_bytes..count).all(|_| {
                    (0..SPARE_DRAWS).any(|_| {
                        row.fill(0);
                        for cell in 0..row_code.geometry.information() {
                            row_code.geometry.add(&mut row, cell, random.any(planes) as u8);
                        }
                        row_encoder.complete(&mut row[..row_bytes]);
                        draft.push(row_code, &row)
                    })
                });
            if complete {
                let Draft { echelon, rows, .. } = draft;
                let rows =
                    Self::tabulate(row_code, word_bytes, &rows, multiples, windows, echelon)?;
                return rows.with_shortcut().map(Some);
            }
        }
        Ok(None)
    }

    fn tabulate(
        code: &Code,
        word_bytes: usize,
        rows: &[u8],
        multiples: Option<Multiples>,
        windows: Vec<Window>,
        mut echelon: Echelon,
    ) -> Result<Self> {
        let (geometry, symbols) = (&code.geometry, &code.symbols);
        let (planes, row_bytes) = (geometry.planes, geometry.word_bytes());
        let bits = rows.len() / row_bytes * planes;
        let words = bits / 64 + 1;

        let mut columns = zeroed::<u64>(geometry.cells * planes * words)?;
        // For each level of a row and each plane, the bits of the row's coefficient that change it.
        let changes: [[u64; MAX_PLANES]; MAX_LEVELS] = std::array::from_fn(|level| {
            let bit =
                |p: usize, to: usize| u64::from(symbols.mul(level as u8, 1 << p) >> to & 1) << p;
            std::array::from_fn(|to| (0..planes).map(|p| bit(p, to)).sum())
        });
        for (cell, columns) in columns.chunks_exact_mut(planes * words).enumerate() {
            for (bit, row) in (0..).step_by(planes).zip(rows.chunks_exact(row_bytes)) {
                for (to, change) in
                    changes[usize::from(geometry.level(row, cell))][..planes].iter().enumerate()
                {
                    columns[to * words + bit / 64] |= change << (bit % 64);
                    if bit % 64 + planes > 64 {
                        columns[to * words + bit / 64 + 1] |= change >> (64 - bit % 64);
                    }
                }
            }
        }

        let widths = (0..words).map(|word| (bits - 64 * word).min(64));
        let sum = LinearMap::new(widths, row_bytes, |word, bit, out| {
            let (row, p) = ((64 * word + bit) / planes, (64 * word + bit) % planes);
            symbols.add_scaled(out, 1 << p, &rows[row * row_bytes..][..row_bytes]);
        })?;

        // The echelon form holds the word's multiples first, if it has them.
        let (rank, mut position) = (echelon.rank(), 0);
        let inverse = LinearMap::new(
            windows.iter().map(|window| window.width),
            8 * (words + 1),
            |_, _, out| {
                let solution = echelon
                    .solve((0..=position).map(|i| i == position))
                    .expect("the windows have full rank");
                position += 1;
                for i in 0..rank {
                    let to = i.checked_sub(rank - bits).unwrap_or(64 * words + i);
                    out[to / 8] |= ((solution[i / 64] >> (i % 64) & 1) as u8) << (to % 8);
                }
            },
        )?;
        let mask_vectors = Tiling::new(word_bytes.div_ceil(VECTOR_BYTES)).vectors();
        Ok(Self {
            planes,
            bits,
            multiples,
            columns,
            windows,
            inverse,
            sum,
            shortcut: None,
            word_bytes,
            mask_vectors,
        })
    }

    fn with_shortcut(mut self) -> Result<Self> {
        if self.bits * self.word_bytes <= SHORTCUT_BYTES {
            let (widths, mut scratch) =
                (self.windows.iter().map(|window| window.width), self.scratch(1)?);
            self.shortcut = Some(LinearMap::new(widths, self.word_bytes, |window, bit, mask| {
                scratch.windows.fill(0);
                scratch.windows[window] = 1 << bit;
                self.add_shown(Cpu::fastest(), 0, &mut scratch, mask);
            })?);
        }
        Ok(self)
    }

    /// Room to read the masks of `block` words at once.
    pub fn scratch(&self, block: usize) -> Result<RowScratch> {
        Ok(RowScratch {
            windows: zeroed(block * self.windows.len())?,
            coefficients: zeroed(self.inverse.vectors())?,
            sum: zeroed(self.sum.vectors())?,
        })
    }

    /// The words in a set of coefficients. They have at least one bit to spare.
    #[inline(always)]
    pub fn words(&self) -> usize {
        self.bits / 64 + 1
    }

    /// The coefficients that change bit `plane` of `cell`.
    #[inline(always)]
    pub fn column(&self, cell: u16, plane: usize) -> &[u64] {
        &self.columns[(usize::from(cell) * self.planes + plane) * self.words()..][..self.words()]
    }

    /// Adds a mask to `word`.
    #[inline(always)]
    pub fn add<L: Lanes>(
        &self,
        lanes: L,
        cpu: Cpu,
        z: u8,
        coefficients: &[u64],
        sum: &mut [Block],
        word: &mut [u8],
    ) {
        self.sum.apply(cpu, coefficients, sum);
        if let Some(multiples) = &self.multiples {
            xor_into(lanes, word, multiples.word(z));
        }
        // The sum is padded with zeros, so a whole number of vectors can be added.
        let sum: &[u8] = bytemuck::cast_slice(sum);
        let reach = word.len().min(sum.len());
        xor_into(lanes, &mut word[..reach], sum);
    }

    /// Adds the mask with these coefficients to `word`.
    pub fn apply(
        &self,
        cpu: Cpu,
        z: u8,
        coefficients: &[u64],
        scratch: &mut RowScratch,
        word: &mut [u8],
    ) {
        dispatch!(cpu, |lanes| self.add(lanes, cpu, z, coefficients, &mut scratch.sum, word));
    }

    /// Adds the mask that shows set number `index` of `scratch.windows` to `word`.
    fn add_shown(&self, cpu: Cpu, index: usize, scratch: &mut RowScratch, word: &mut [u8]) {
        let windows = &scratch.windows[index * self.windows.len()..][..self.windows.len()];
        self.inverse.apply(cpu, windows, &mut scratch.coefficients);
        let (coefficients, rest) =
            bytemuck::cast_slice::<_, u64>(&scratch.coefficients).split_at(self.words());
        let sum = &mut scratch.sum;
        dispatch!(cpu, |lanes| self.add(lanes, cpu, rest[0] as u8, coefficients, sum, word));
    }

    /// Writes the mask that each word shows in its windows.
    pub fn read(
        &self,
        cpu: Cpu,
        count: usize,
        words: Words,
        scratch: &mut RowScratch,
        masks: &mut [Block],
    ) {
        let shown = &mut scratch.windows[..count * self.windows.len()];
        for (w, window) in self.windows.iter().enumerate() {
            for i in 0..count {
                shown[i * self.windows.len() + w] = window.read(words.get(i, self.word_bytes));
            }
        }
        if let Some(shortcut) = &self.shortcut {
            return shortcut.apply(cpu, shown, masks);
        }
        for (i, mask) in masks.chunks_exact_mut(self.mask_vectors).take(count).enumerate() {
            mask.fill(Block::default());
            self.add_shown(cpu, i, scratch, &mut bytemuck::cast_slice_mut(mask)[..self.word_bytes]);
        }
    }
}
