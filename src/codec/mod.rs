//! The codec: layouts, batches and worker threads around the code and its masks.
//!
//! A write flows payload → planes → check cells → mask → force what is left → layout.
//! A read flows layout → planes → unmask → remainder → correct if it is not zero.

mod batch;
mod context;
mod decode;
mod encode;
mod frame;
mod layout;
mod placement;
mod pool;
mod queue;
mod repair;
mod run;
mod tail;
mod threads;

use std::fmt;
use std::sync::Arc;

pub use batch::Batch;
pub use context::{Context, Options};

use crate::bch::{self, Code, Decoder, Inspector};
use crate::cpu::{Block, Cpu, VECTOR_BYTES};
use crate::error::Result;
use crate::mask::{self, Mask};
use crate::memory::zeroed;
use crate::plan::Plan;
use crate::{Config, Error, Info, Status};
use frame::Frame;
use layout::Converter;
use queue::Queue;

/// A code with its tables. It is immutable: clone it cheaply, and share it among any threads.
///
/// The work is done by a [`Context`].
#[derive(Clone)]
pub struct Codec(Arc<Tables>);

impl Codec {
    /// Plans the code for `config` and builds its tables.
    ///
    /// # Errors
    /// If no code meets the config, or memory runs out.
    pub fn new(config: &Config) -> std::result::Result<Self, Error> {
        let plan = Plan::new(config)?;
        let info = plan.info(config);
        let code = Code::new(plan.geometry)?;
        let inspector = Inspector::new(&code)?;
        Ok(Self(Arc::new(Tables {
            config: *config,
            plan,
            info,
            converter: Converter::new(config.layout, plan.geometry, info.stored_bytes as usize),
            frame: Frame::new(&code, &inspector, plan.masking, config.payload_bytes as usize)?,
            mask: Mask::new(&code, &inspector, plan.masking)?,
            decoder: Decoder::new(&code)?,
            inspector,
            code,
        })))
    }

    /// The config that this codec was built from.
    #[inline]
    pub fn config(&self) -> &Config {
        &self.0.config
    }

    /// The code's sizes and guarantees.
    #[inline]
    pub fn info(&self) -> &Info {
        &self.0.info
    }

    /// The length of a payload.
    #[inline]
    pub fn payload_bytes(&self) -> usize {
        self.0.payload_bytes()
    }

    /// The length of a stored word.
    #[inline]
    pub fn stored_bytes(&self) -> usize {
        self.0.converter.stored_bytes
    }

    /// A context on the fastest backend, with no worker threads.
    ///
    /// # Errors
    /// If memory runs out.
    pub fn context(&self) -> std::result::Result<Context, Error> {
        Context::new(self, &Options::new())
    }
}

impl fmt::Debug for Codec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Codec").field("config", self.config()).field("info", self.info()).finish()
    }
}

struct Tables {
    config: Config,
    plan: Plan,
    info: Info,
    code: Code,
    converter: Converter,
    frame: Frame,
    inspector: Inspector,
    mask: Mask,
    decoder: Decoder,
}

/// Words that take several passes go through them in blocks of this size, to stay in the L1 cache.
const BLOCK_BYTES: usize = 8 << 10;

/// A block's words are flagged in one `u64`.
const MAX_BLOCK_WORDS: usize = 64;

impl Tables {
    #[inline(always)]
    fn payload_bytes(&self) -> usize {
        self.config.payload_bytes as usize
    }

    /// The status of a word with so many forced cells.
    #[inline(always)]
    fn status_of_forced(&self, forced: usize) -> Status {
        if forced > self.info.radius as usize {
            Status::Unmaskable
        } else if forced > (self.info.radius - self.config.errors) as usize {
            Status::Degraded
        } else {
            Status::Ok
        }
    }

    fn scratch(&self, cpu: Cpu) -> Result<Scratch> {
        let word_bytes = self.code.geometry.word_bytes();
        let stride = word_bytes.next_multiple_of(VECTOR_BYTES);
        let block = (BLOCK_BYTES / stride).clamp(1, MAX_BLOCK_WORDS);
        Ok(Scratch {
            decoder: self.decoder.scratch(&self.code)?,
            queue: Queue::new(&self.code, 2 * Decoder::GROUP)?,
            patience: Default::default(),
            staging: zeroed(block * stride)?,
            word: WordScratch {
                kernels: KernelScratch {
                    frame: self.frame.scratch(cpu)?,
                    mask: self.mask.scratch(&self.code, block)?,
                    block,
                    stride,
                    masks: zeroed(block * self.mask.stride() / VECTOR_BYTES)?,
                },
                planes: zeroed(word_bytes)?,
                queue: Queue::new(&self.code, 1)?,
            },
        })
    }
}

/// All the memory that one thread works in. No result depends on what an earlier call left in it.
struct Scratch {
    decoder: bch::Scratch,
    queue: Queue,
    /// Carried from one word that is read alone to the next. It bears only on speed.
    patience: decode::Patience,
    /// A block of words in the planes layout.
    staging: Box<[u8]>,
    word: WordScratch,
}

/// Room to take one word through the kernels again, while the decoder hands out its results.
struct WordScratch {
    planes: Box<[u8]>,
    queue: Queue,
    kernels: KernelScratch,
}

struct KernelScratch {
    frame: frame::Scratch,
    mask: mask::Scratch,
    /// The words in a block, and their stride.
    block: usize,
    stride: usize,
    /// A block of masks.
    masks: Box<[Block]>,
}
