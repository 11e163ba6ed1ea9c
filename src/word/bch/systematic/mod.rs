//! The two kernels that every word passes through: payload to unmasked word, and back.
//!
//! A mask is a codeword, so a read may take it off before it looks for errors. What is left of a
//! clean word is then exactly what a write makes of its payload, and one pass both copies the
//! payload out and works out the remainder.
//!
//! There is one pair of kernels for each kind of [`Placement`]. All words here are in the planes
//! layout.

mod foreign;
mod layers;
mod long_tail;
mod loose;
mod planar;
mod serial;
mod shapes;
mod split_tail;
mod tail;

use foreign::ForeignKernels;
use planar::{PlanarKernels, PlanarScratch};
use serial::{SerialKernels, SerialScratch};

use crate::bch::remainder::{Dims, Read, Write};
use crate::bch::{Code, Queue, SymbolError};
use crate::cell::Cells;
use crate::cpu::{Block, Cpu, Tuning};
use crate::error::Result;
use crate::format::Placement;
use crate::mask::{Generators, Mask, RowKind, RowList, Space};
use crate::memory::zeroed;
use crate::word::Probe;
use crate::word::Writing;
use crate::words::{Words, WordsMut};

/// The arguments of [`Systematic::read`].
pub struct Reading<'a> {
    /// The number that the queue gives the first word.
    pub first: usize,
    pub words: Words<'a>,
    pub payloads: WordsMut<'a>,
}

/// A dirty word, as the tag of its entry in the queue.
#[derive(Clone, Copy)]
pub struct Dirty {
    pub word: usize,
    /// Whether its filler is zero, as that of every written word is.
    pub zero_filler: bool,
}

impl Dirty {
    #[inline(always)]
    fn tag(self) -> usize {
        2 * self.word + usize::from(self.zero_filler)
    }

    #[inline(always)]
    pub fn from_tag(tag: usize) -> Self {
        Self { word: tag / 2, zero_filler: tag % 2 == 1 }
    }
}

/// The most limbs in a remainder whose sizes are fixed. Such a one stays in registers.
const FIXED_LIMBS: usize = 6;

/// The end of the queue, as a read holds it in registers.
struct QueueEnd<'a> {
    tags: &'a mut [usize],
    remainders: &'a mut [u64],
    len: usize,
}

impl<'a> QueueEnd<'a> {
    #[inline(always)]
    fn of(queue: &'a mut Queue) -> Self {
        Self { tags: &mut queue.tags, remainders: &mut queue.remainders, len: queue.len }
    }

    /// Where to work out the next remainder. A long one goes straight into the queue, to be overwritten if
    /// it is clean.
    #[inline(always)]
    fn room<'b>(&'b mut self, dims: impl Dims, short: &'b mut [u64; FIXED_LIMBS]) -> &'b mut [u64] {
        let limbs = dims.planes() * dims.limbs();
        if dims.is_fixed() {
            &mut short[..limbs]
        } else {
            &mut self.remainders[self.len * limbs..][..limbs]
        }
    }

    /// Queues that remainder if it is dirty.
    #[inline(always)]
    fn offer(&mut self, dims: impl Dims, short: &[u64; FIXED_LIMBS], word: Dirty, is_zero: bool) {
        let (limbs, is_dirty) = (dims.planes() * dims.limbs(), !is_zero | !word.zero_filler);
        // Among words of middling size, clean and dirty ones mix, and a branch that is guessed wrong would cost
        // more than these stores.
        if is_dirty || (dims.is_fixed() && dims.limbs() > 1) {
            if dims.is_fixed() {
                self.remainders[self.len * limbs..][..limbs].copy_from_slice(&short[..limbs]);
            }
            self.tags[self.len] = word.tag();
            self.len += usize::from(is_dirty);
        }
    }
}

pub enum Systematic {
    Planar(PlanarKernels),
    Serial(SerialKernels),
    Foreign(ForeignKernels),
}

/// One thread's room for the kernels.
pub struct SystematicScratch {
    pub cpu: Cpu,
    /// The backend whose kernels serve this code, and the index of their [shape](shapes).
    kernel_cpu: Cpu,
    shape: usize,
    work: Box<[Block]>,
    remainder: Box<[u64]>,
    planar: PlanarScratch,
    serial: SerialScratch,
}

impl SystematicScratch {
    /// For the general kernels.
    fn new(cpu: Cpu, code: &Code) -> Result<Self> {
        let (work, remainder) =
            (zeroed(code.shape.work_vectors())?, zeroed(code.remainder_limbs())?);
        Ok(Self {
            cpu,
            kernel_cpu: cpu,
            shape: usize::MAX,
            work,
            remainder,
            planar: Default::default(),
            serial: Default::default(),
        })
    }
}

impl Systematic {
    /// The kernels of a placement, and its masks.
    pub fn new(
        code: &Code,
        cells: Cells,
        placement: Placement,
        generators: Generators,
    ) -> Result<(Self, Space)> {
        match placement {
            Placement::Planar(placement) => {
                let space = Space::new(cells, generators)?;
                Ok((Self::Planar(PlanarKernels::new(code, &space, &placement)?), space))
            }
            Placement::Foreign(config) => {
                let kernels = ForeignKernels::new(code, &config)?;
                Ok((Self::Foreign(kernels), Space::new(cells, generators)?))
            }
            Placement::Serial(placement) => {
                let kernels = SerialKernels::new(code, &placement)?;
                let (top, count) = (placement.top.rows, placement.top.rows + placement.deep.rows);
                let write = Box::new(kernels.row_writer(code)?);
                let rows =
                    (count > 0).then_some(RowList { count, kind: RowKind::Layered { top }, write });
                let space = Space::new(cells, Generators { rows, frame: generators.frame })?;
                Ok((Self::Serial(kernels), space))
            }
        }
    }

    /// Room to read `stripe` words at once.
    pub fn scratch(
        &self,
        cpu: Cpu,
        probe: Probe,
        code: &Code,
        space: &Space,
        stripe: usize,
    ) -> Result<SystematicScratch> {
        let mut scratch = SystematicScratch::new(cpu, code)?;
        scratch.kernel_cpu = cpu.for_kernels(code.shape.is_tiny(space.cells.word_bytes()));
        if !probe.general_kernels {
            scratch.shape = self.shape_on(scratch.kernel_cpu.tuning());
        }
        let modulus = match self {
            Self::Planar(kernels) => Some(kernels.modulus()),
            Self::Serial(kernels) => Some(kernels.modulus()),
            Self::Foreign(kernels) => kernels.modulus(),
        };
        modulus.map_or(Ok(()), |modulus| modulus.prepare(cpu, code))?;
        match self {
            Self::Planar(kernels) => scratch.planar = kernels.scratch(space, stripe)?,
            Self::Serial(kernels) => scratch.serial = kernels.scratch()?,
            Self::Foreign(_) => {}
        }
        Ok(scratch)
    }

    fn shape_on(&self, tuning: Tuning) -> usize {
        match self {
            Self::Planar(kernels) => shapes::choose(&shapes::PLANAR, kernels.sizes, tuning),
            Self::Serial(kernels) => kernels
                .sizes
                .map_or(usize::MAX, |sizes| shapes::choose(&shapes::SERIAL, sizes, tuning)),
            Self::Foreign(kernels) => shapes::choose(&shapes::PLANAR, kernels.sizes, tuning),
        }
    }

    /// Whether [`Systematic::read`] takes only a stripe of words at once.
    #[inline(always)]
    pub fn reads_in_stripes(&self) -> bool {
        match self {
            Self::Planar(kernels) => kernels.reads_in_stripes(),
            Self::Serial(_) | Self::Foreign(_) => false,
        }
    }

    /// Writes the unmasked word of each payload.
    #[inline(always)]
    pub fn write(&self, writing: &mut Writing, scratch: &mut SystematicScratch) {
        match self {
            Self::Planar(kernels) => kernels.write(writing, scratch),
            Self::Serial(kernels) => kernels.write(writing, scratch),
            Self::Foreign(kernels) => kernels.write(writing, scratch),
        }
    }

    /// Unmasks each word into its payload as it stands, and queues those that no write makes, with
    /// a [`Dirty`] tag. Only one whose filler is not zero can have a remainder of zero.
    #[inline(always)]
    pub fn read(
        &self,
        space: &Space,
        reading: &mut Reading,
        queue: &mut Queue,
        scratch: &mut SystematicScratch,
    ) {
        match self {
            Self::Planar(kernels) => kernels.read(space, reading, queue, scratch),
            Self::Serial(kernels) => kernels.read(space.frame.as_ref(), reading, queue, scratch),
            Self::Foreign(kernels) => kernels.read(reading, queue, scratch),
        }
    }

    /// Names the mask that a word shows. The space must have rows.
    pub fn shown_mask(
        &self,
        space: &Space,
        word: &[u8],
        mask: &mut Mask,
        scratch: &mut SystematicScratch,
    ) {
        match self {
            Self::Planar(kernels) => kernels.shown_mask(word, mask, scratch),
            Self::Serial(kernels) => kernels.shown_mask(space.frame.as_ref(), word, mask, scratch),
            Self::Foreign(_) => unreachable!("it has no rows"),
        }
    }

    /// Adds the [`RowKind::Layered`] rows with these coefficients to `word`.
    #[inline(always)]
    pub fn add_rows(&self, coefficients: &[u64], word: &mut [u8], scratch: &mut SystematicScratch) {
        match self {
            Self::Planar(_) => unreachable!("its rows are listed, and have a table"),
            Self::Serial(kernels) => kernels.add_rows(coefficients, word, scratch),
            Self::Foreign(_) => unreachable!("it has no rows"),
        }
    }

    /// Takes errors out of a payload that was read with them. Gives up, with false, at one that
    /// bears on more than its own bits of a body.
    #[inline(always)]
    pub fn correct(&self, errors: &[SymbolError], payload: &mut [u8]) -> bool {
        match self {
            Self::Planar(kernels) => kernels.correct(errors, payload),
            Self::Serial(kernels) => kernels.correct(errors, payload),
            Self::Foreign(kernels) => kernels.correct(errors, payload),
        }
    }

    /// The cell of an error, and what it added to that cell's level.
    #[inline(always)]
    pub fn locate(&self, error: SymbolError) -> (usize, u8) {
        match self {
            Self::Planar(_) => (error.position.into(), error.value),
            Self::Serial(kernels) => kernels.locate(error),
            Self::Foreign(kernels) => kernels.locate(error),
        }
    }
}
