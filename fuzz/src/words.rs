//! Payloads, defects and stored words for a codec.

use psmc::{Codec, Context, Defect, Layout};

use crate::input::Input;
use crate::support::{
    Judge, add_to_cell, damage, defects_on, distinct_cells, random_bytes, sizes, to_stored, write,
};

pub fn payload(input: &mut Input, codec: &Codec) -> Vec<u8> {
    let len = sizes(codec).0;
    match input.up_to(3) {
        0 => vec![input.pick(&[0, 0xff]); len],
        1 => input.bytes(len),
        _ => random_bytes(&mut input.rng, len),
    }
}

/// Defects that the codec promises to mask, scattered or in one run of cells.
pub fn promised_defects(input: &mut Input, codec: &Codec) -> Vec<Defect> {
    let info = codec.info();
    defects_of(input, codec, info.stuck, info.fully_stuck)
}

/// A valid list: empty, as promised, or past the promise. It may name a cell twice.
pub fn defects(input: &mut Input, codec: &Codec) -> Vec<Defect> {
    let mut list = match input.up_to(3) {
        0 => return Vec::new(),
        1 => promised_defects(input, codec),
        _ => {
            let info = codec.info();
            let stuck = input.up_to(2 * (info.stuck + info.mask_rows) + 3);
            let any = input.spread(2 * (info.mask_rows + info.radius) + 3);
            defects_of(input, codec, stuck, any)
        }
    };
    if !list.is_empty() && input.one_in(4) {
        let (at, top) = (input.index(list.len()), codec.config().levels as u16 - 1);
        list.push(Defect::new(list[at].cell, list[at].min_level, top));
        list[at].min_level = 0;
        input.rng.shuffle(&mut list);
    }
    list
}

fn defects_of(input: &mut Input, codec: &Codec, stuck: u32, any: u32) -> Vec<Defect> {
    let cells = codec.info().cells;
    let count = (stuck + any).min(cells);
    let chosen = if input.one_in(2) {
        let start = input.up_to(cells);
        (start..start + count).map(|cell| cell % cells).collect()
    } else {
        distinct_cells(&mut input.rng, cells, count)
    };
    defects_on(&mut input.rng, codec.config().levels, &chosen, stuck)
}

/// Changes up to `count` cells. The fuzzer picks each, and may pick one twice.
pub fn add_chosen_errors(input: &mut Input, codec: &Codec, stored: &mut [u8], count: u32) {
    for _ in 0..count {
        let cell = input.up_to(codec.info().cells - 1);
        add_to_cell(codec, stored, cell, 1 + input.up_to(codec.config().levels - 2) as u8);
    }
}

/// Any bytes. Most lie near a written word, a codeword that no write gives, or an erased word.
pub fn stored(input: &mut Input, context: &mut Context, judge: &Judge) -> Vec<u8> {
    let codec = &context.codec().clone();
    let (info, top) = (codec.info(), (codec.config().levels - 1) as u8);
    let levels =
        |input: &mut Input| -> Vec<u8> { (0..info.cells).map(|_| input.byte() & top).collect() };
    let mut stored = match input.up_to(7) {
        0 => return input.bytes(sizes(codec).1),
        1 => to_stored(codec, &levels(input)),
        2 => to_stored(codec, &vec![input.byte() & top; info.cells as usize]),
        3 | 4 => to_stored(codec, &judge.completed(&levels(input))),
        _ => write(context, &payload(input, codec), &defects(input, codec)).0,
    };
    let errors = (info.radius + 2).saturating_sub(input.spread(info.radius + 2));
    if input.one_in(2) {
        add_chosen_errors(input, codec, &mut stored, errors);
    } else {
        damage(&mut input.rng, codec, &mut stored, errors);
    }
    if input.one_in(8) {
        // These are padding, or in the levels layout bits that make a byte no level.
        let used = to_stored(codec, &vec![top; info.cells as usize]);
        for (byte, used) in stored.iter_mut().zip(used) {
            if codec.config().layout != Layout::Levels || input.rng.u32(..info.cells) == 0 {
                *byte |= input.byte() & !used;
            }
        }
    }
    stored
}
