//! Writing a payload without defects, and reading a stored word.

use crate::correct::nearest_codeword;
use crate::cyclic::{self, Generator};
use crate::field::{Field, Level};
use crate::layout::{Bit, Layout};
use crate::masks::Masks;
use crate::payload::Placement;
use crate::plan::{Plan, Shape};

/// Why a read fails.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Failure {
    NotALevel,
    NoCodeword,
    Filler,
}

pub struct Code {
    pub shape: Shape,
    pub placement: Placement,
    field: Field,
    generator: Generator,
    masks: Masks,
}

impl Code {
    pub fn new(plan: &Plan) -> Self {
        let shape = plan.shape;
        let mu = shape.config.planes();
        let field = Field::new(mu, shape.m);
        let generator = Generator::new(&field, &cyclic::zeros(shape.m, mu, shape.t));
        let masks = Masks::new(plan, &field);
        Self { shape, placement: Placement::new(plan), field, generator, masks }
    }

    /// The codeword with these information cells.
    pub fn complete(&self, information: &[Level]) -> Vec<Level> {
        self.generator.complete(&self.field, information)
    }

    /// The word that a write stores when there are no defects.
    pub fn unmasked_word(&self, payload: &[u8]) -> Vec<Level> {
        let mut information = vec![0; self.shape.k];
        for (i, bit) in self.placement.payload.iter().enumerate() {
            if payload[i / 8] & 0x80 >> (i % 8) != 0 {
                bit.flip(&mut information);
            }
        }
        self.complete(&information)
    }

    pub fn read(&self, layout: Layout, stored: &[u8]) -> Result<Vec<u8>, Failure> {
        let word = layout.load(self.shape.config.planes(), self.shape.n, stored);
        self.read_cells(&word.ok_or(Failure::NotALevel)?)
    }

    pub fn read_cells(&self, word: &[Level]) -> Result<Vec<u8>, Failure> {
        let codeword = nearest_codeword(&self.field, self.shape.t, word);
        let unmasked = self.masks.subtract(&codeword.ok_or(Failure::NoCodeword)?);
        if self.placement.filler.iter().any(|bit| bit.get(&unmasked)) {
            return Err(Failure::Filler);
        }
        let byte =
            |bits: &[Bit]| bits.iter().fold(0, |b, bit| b << 1 | u8::from(bit.get(&unmasked)));
        Ok(self.placement.payload.chunks(8).map(byte).collect())
    }
}
