//! The plain description of a parity-check matrix.

use crate::error::Result;
use crate::memory::{collected, reserved};

/// The sizes of a code, by arithmetic alone.
#[derive(Clone, Copy)]
pub struct MatrixShape {
    /// N, a multiple of 8.
    pub length: usize,
    /// R. The check bits end the word.
    pub checks: usize,
    /// Z: 128 or 256.
    pub circulant: usize,
}

impl MatrixShape {
    #[inline(always)]
    pub fn columns(self) -> usize {
        self.length.div_ceil(self.circulant)
    }

    #[inline(always)]
    pub fn column_bytes(self) -> usize {
        self.circulant / 8
    }

    /// The bytes of a word, which starts with so many zeros that it fills whole columns.
    pub fn word_bytes(self) -> usize {
        self.columns() * self.column_bytes()
    }

    /// The bytes of those zeros.
    pub fn prefix_bytes(self) -> usize {
        self.word_bytes() - self.length / 8
    }

    /// m. The checks that are left over make one more layer, the *partial* one.
    #[inline(always)]
    pub fn full_layers(self) -> usize {
        self.checks / self.circulant
    }

    #[inline(always)]
    pub fn layers(self) -> usize {
        self.checks.div_ceil(self.circulant)
    }

    /// The partial layer has only its last checks.
    pub fn first_check(self, layer: usize) -> usize {
        ((layer + 1) * self.circulant).saturating_sub(self.checks)
    }

    /// A shift modulo Z.
    #[inline(always)]
    pub fn wrap(self, shift: u8) -> u8 {
        shift & (self.circulant - 1) as u8
    }
}

#[derive(Clone, Copy, Default)]
pub struct Edge {
    pub layer: u8,
    pub shift: u8,
}

/// The edges of a column: four or five, of which at least four are in full layers.
#[derive(Clone, Copy, Default)]
pub struct Column {
    edges: [Edge; 5],
    len: u8,
}

impl Column {
    /// In rising order of layer.
    #[inline(always)]
    pub fn edges(&self) -> &[Edge] {
        &self.edges[..self.len.into()]
    }

    pub fn insert(&mut self, edge: Edge) {
        self.edges[usize::from(self.len)] = edge;
        self.len += 1;
        self.edges[..self.len.into()].sort_unstable_by_key(|edge| edge.layer);
    }
}

/// Its last m columns are invertible in the full layers, and have no edge to the partial one. The column
/// before them has one, with shift 0.
pub struct Matrix {
    pub shape: MatrixShape,
    pub columns: Box<[Column]>,
}

impl Matrix {
    /// The bits of each check, counted from the end of the prefix.
    pub fn rows(&self) -> Result<Vec<Vec<u32>>> {
        let (shape, mut rows) = (self.shape, reserved(self.shape.checks)?);
        for layer in 0..shape.layers() {
            let mut taps = reserved(self.columns.len())?;
            for (index, column) in self.columns.iter().enumerate() {
                let edge = column.edges().iter().find(|edge| usize::from(edge.layer) == layer);
                taps.extend(edge.map(|edge| (index * shape.circulant, usize::from(edge.shift))));
            }
            for check in shape.first_check(layer)..shape.circulant {
                let bits =
                    taps.iter().map(|(first, shift)| first + (check + shift) % shape.circulant);
                let mut row = collected(bits.map(|bit| bit as u32))?.into_vec();
                let prefix = 8 * shape.prefix_bytes() as u32;
                row.retain(|&bit| bit >= prefix);
                row.iter_mut().for_each(|bit| *bit -= prefix);
                rows.push(row);
            }
        }
        Ok(rows)
    }
}
