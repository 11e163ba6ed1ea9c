//! Words with their sizes or strides, and defect lists, any of which may be flawed.

use psmc::{Codec, Context, Defect};
use psmc_fuzz::support::{sizes, write};
use psmc_fuzz::words;

use crate::call::{Block, Call};

/// The words of a call.
#[derive(Clone, Copy)]
pub struct Shape {
    pub is_batch: bool,
    /// As the call is told.
    pub count: usize,
    /// Those that have memory: all, unless the count overflows every size.
    pub words: usize,
}

impl Shape {
    pub const SINGLE: Self = Self { is_batch: false, count: 1, words: 1 };

    pub fn new(call: &mut Call) -> Self {
        if call.input.one_in(2) {
            return Self::SINGLE;
        }
        let words = call.input.index(6);
        let count = if call.spoils() { usize::MAX - call.input.index(2) } else { words };
        Self { is_batch: true, count, words }
    }
}

/// Payloads or stored words.
pub struct Words {
    pub block: Block<u8>,
    /// The size of a single word, or the stride of a batch.
    pub step: usize,
    word_bytes: usize,
}

impl Words {
    pub fn garbage(call: &mut Call, shape: Shape, word_bytes: usize) -> Self {
        let step = match call.input.up_to(31) {
            1 => call.input.index(word_bytes),
            2 => word_bytes + 1,
            3 if shape.is_batch => call.input.pick(&[isize::MAX as usize, usize::MAX]),
            4..20 if shape.is_batch => word_bytes + call.input.index(40),
            _ => word_bytes,
        };
        let len = match shape.words.checked_sub(1) {
            _ if !shape.is_batch => step,
            Some(last) => last.saturating_mul(step).saturating_add(word_bytes),
            None => 0,
        };
        let overflows = len > isize::MAX as usize;
        call.flawed |= overflows || step < word_bytes || (!shape.is_batch && step > word_bytes);
        let block = Block::garbage(call.input, if overflows { word_bytes } else { len });
        Self { block, step, word_bytes }
    }

    /// Mostly written words with errors, and else garbage.
    pub fn stored(call: &mut Call, shape: Shape, twin: &mut Context) -> Self {
        let codec = &twin.codec().clone();
        let mut stored = Self::garbage(call, shape, sizes(codec).1);
        for i in 0..shape.words {
            if !call.flawed && !call.input.one_in(8) {
                let mut word = write(twin, &words::payload(call.input, codec), &[]).0;
                let errors = call.input.up_to(codec.info().radius + 1);
                words::add_chosen_errors(call.input, codec, &mut word, errors);
                stored.expected(i).copy_from_slice(&word);
            }
        }
        stored.block.actual.copy_from_slice(&stored.block.expected);
        stored
    }

    pub fn expected(&mut self, word: usize) -> &mut [u8] {
        &mut self.block.expected[word * self.step..][..self.word_bytes]
    }
}

/// The pointers to the payloads and the stored words. The first may lie inside the second.
pub fn pointers(call: &mut Call, payloads: &mut Words, stored: &mut Words) -> (*mut u8, *mut u8) {
    let room = stored.block.actual.len().checked_sub(payloads.block.actual.len());
    match room {
        Some(room) if call.spoils() => {
            let start = stored.block.actual.as_mut_ptr();
            (start.wrapping_add(call.input.index(room + 1)), start)
        }
        _ => (call.array(&mut payloads.block), call.array(&mut stored.block)),
    }
}

pub struct DefectTable {
    pub list: Block<Defect>,
    pub offsets: Block<usize>,
    declined: bool,
}

impl DefectTable {
    pub fn new(call: &mut Call, shape: Shape, codec: &Codec) -> Self {
        // A batch must ignore whatever lies before its first offset.
        let skipped = if shape.is_batch { call.input.index(3) } else { 0 };
        let mut list = Block::garbage(call.input, skipped).expected;
        let mut offsets = vec![skipped];
        let declined = shape.is_batch && call.input.one_in(4);
        for _ in 0..shape.words {
            let mut defects = words::defects(call.input, codec);
            if call.input.one_in(16) {
                defects.push(any_defect(call, codec, &defects));
                call.flawed |= !declined && !is_valid(codec, &defects);
            }
            list.extend(defects);
            offsets.push(list.len());
        }
        if shape.is_batch && shape.words > 0 && !declined && call.spoils() {
            let at = call.input.index(shape.words);
            offsets[at] = call.input.pick(&[offsets[at + 1] + 1, usize::MAX]);
        }
        Self { list: Block::new(list), offsets: Block::new(offsets), declined }
    }

    pub fn pointers(&mut self, call: &mut Call) -> (*const Defect, *const usize) {
        if self.declined {
            return (self.list.actual.as_ptr(), std::ptr::null());
        }
        (call.array(&mut self.list), self.offsets.actual.as_ptr())
    }

    pub fn of(&self, word: usize) -> &[Defect] {
        let offsets = &self.offsets.expected;
        let range = if self.declined { 0..0 } else { offsets[word]..offsets[word + 1] };
        &self.list.expected[range]
    }
}

/// A defect near the limits of each field, or on a cell that already has one.
fn any_defect(call: &mut Call, codec: &Codec, others: &[Defect]) -> Defect {
    let (input, cells) = (&mut *call.input, codec.info().cells);
    let taken = others.first().map_or(0, |other| other.cell);
    let cell = input.pick(&[taken, taken, cells - 1, cells, 1 << 16, u32::MAX]);
    let [min, max] = [(); 2].map(|()| {
        let high = if input.one_in(8) { input.byte() } else { 0 };
        u16::from_le_bytes([input.up_to(codec.config().levels) as u8, high])
    });
    Defect::new(cell, min, max)
}

/// Ranges have a level in common if every pair of them does.
fn is_valid(codec: &Codec, defects: &[Defect]) -> bool {
    defects.iter().all(|a| {
        a.cell < codec.info().cells
            && u32::from(a.max_level) < codec.config().levels
            && defects.iter().all(|b| a.cell != b.cell || a.min_level <= b.max_level)
    })
}
