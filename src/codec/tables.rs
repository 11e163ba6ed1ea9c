//! What a codec holds, and what each thread that works for it holds.

use super::systematic::{Systematic, SystematicScratch};
use super::{Probe, Tally};
use crate::bch::{Code, Decoder, DecoderScratch, Queue};
use crate::cell::{Converter, WornCells};
use crate::cpu::{BLOCK_BYTES, Cpu};
use crate::error::Result;
use crate::format::Plan;
use crate::mask::{Descent, Mask, Search, Space, Stripe};
use crate::memory::zeroed;
use crate::{Info, Status};

/// A stripe's words are flagged in one limb.
const MAX_STRIPE: usize = 64;

pub struct Tables {
    pub plan: Plan,
    pub info: Info,
    pub converter: Converter,
    pub code: Code,
    pub decoder: Decoder,
    pub space: Space,
    pub systematic: Systematic,
}

// An `Arc` aborts if it cannot allocate, which the manual allows only below 4 KiB.
const _: () = assert!(size_of::<Tables>() + 2 * size_of::<usize>() < 4096);

/// All the memory that one thread works in. No result depends on what an earlier call left in it.
pub struct Scratch {
    pub decoder: DecoderScratch,
    /// Words that take several passes go through them a *stripe* at a time, to stay in the L1
    /// cache. This is the words in one.
    pub stripe: usize,
    /// A stripe of words in the planes layout, and their stride.
    pub staging: Box<[u8]>,
    pub stride: usize,
    /// The word that a write replaces, in the planes layout.
    pub old: Box<[u8]>,
    pub word: WordScratch,
    pub probe: Probe,
    pub is_worker: bool,
    pub tally: Tally,
}

/// Room for work on one word, also while the decoder hands out its results.
pub struct WordScratch {
    pub systematic: SystematicScratch,
    pub planes: Box<[u8]>,
    pub queue: Queue,
    pub worn: WornCells,
    pub search: Search,
    pub stripe: Stripe,
    pub descent: Descent,
    /// The mask of the old word.
    pub shown: Mask,
}

impl Tables {
    pub fn new(plan: Plan) -> Result<Self> {
        let code = plan.code()?;
        let (systematic, space) = Systematic::new(&code, &plan)?;
        Ok(Self {
            plan,
            info: plan.info(),
            converter: Converter::new(plan.config.layout, plan.cells),
            decoder: Decoder::new(&code)?,
            systematic,
            space,
            code,
        })
    }

    #[inline(always)]
    pub fn payload_bytes(&self) -> usize {
        self.plan.config.payload_bytes as usize
    }

    /// The errors that forcing may make without costing any promised margin.
    #[inline(always)]
    fn traded(&self) -> usize {
        (self.info.radius - self.plan.config.errors) as usize
    }

    /// The status of a word in which forcing makes so many errors.
    #[inline(always)]
    pub fn status_of_forced(&self, errors: usize) -> Status {
        if errors > self.info.radius as usize {
            Status::Unmaskable
        } else if errors > self.traded() {
            Status::Degraded
        } else {
            Status::Ok
        }
    }

    pub fn scratch(&self, cpu: Cpu, probe: Probe, is_worker: bool) -> Result<Scratch> {
        let (code, space, word_bytes) = (&self.code, &self.space, self.plan.cells.word_bytes());
        let stride = word_bytes.next_multiple_of(BLOCK_BYTES);
        let stripe = (cpu.tuning().stripe_bytes / stride).clamp(1, MAX_STRIPE);
        Ok(Scratch {
            decoder: self.decoder.scratch(cpu, code, probe.route)?,
            stripe,
            staging: zeroed(stripe * stride)?,
            stride,
            old: zeroed(word_bytes)?,
            word: WordScratch {
                systematic: self.systematic.scratch(cpu, code, space, stripe)?,
                planes: zeroed(word_bytes)?,
                queue: Queue::new(code, 1)?,
                worn: WornCells::new(cpu, self.plan.cells)?,
                search: Search::new(space, code.geometry.radius, self.traded())?,
                stripe: Stripe::new(space, stripe)?,
                descent: Descent::new(space)?,
                shown: space.zero()?,
            },
            probe,
            is_worker,
            tally: Tally::default(),
        })
    }
}

impl Scratch {
    #[inline(always)]
    pub fn cpu(&self) -> Cpu {
        self.word.systematic.cpu
    }

    /// Empties the counts, after this thread did so many more words.
    pub fn take_tally(&mut self, words: usize) -> Tally {
        let mut tally = std::mem::take(&mut self.tally);
        let by_route = std::mem::take(&mut self.decoder.settled);
        tally.add(Tally { by_route, by_workers: if self.is_worker { words } else { 0 } });
        tally
    }
}
