//! Format 3 stores what its status says, and never reads as other data. A soft read of any code takes any
//! values, counts its errors truly, and ends alike on every backend.

#![no_main]

use psmc::{
    Backend, Codec, Config, Context, Defect, DefectMap, Error, ErrorKind, Layout, Old, Options,
    Report, Status,
};
use psmc_fuzz::input::Input;

psmc_fuzz::target!(soft);

fn soft(input: &mut Input) {
    let config = if input.one_in(2) { ldpc(input) } else { bch(input) };
    let codec = match Codec::new(&config) {
        Ok(codec) => codec,
        Err(error) => return assert_eq!(error.kind(), ErrorKind::InvalidConfig),
    };
    let backend = input.pick(&Vec::from_iter(Backend::available()));
    let context = &mut codec.context().unwrap();
    let other = &mut Context::new(&codec, &Options::new().backend(backend)).unwrap();
    let mut stored = vec![0; codec.stored_bytes()];
    for _ in 0..2 {
        let mut payload = vec![0; codec.payload_bytes()];
        input.rng.fill(&mut payload);
        write(input, context, &payload, &mut stored);
        let llrs = sense(input, &codec, &stored);
        let [found, again] = [&mut *context, other].map(|context| {
            let mut read = vec![0; payload.len()];
            (report(context.decode_soft(&llrs, &mut read)), read)
        });
        assert!(found == again);
        let (report, read) = found;
        assert_eq!(report.cells() > 0, report.status() == Status::Corrected);
        if config.format == Config::LDPC && !report.status().is_lost() {
            assert!(read == payload);
        }
        // Without masks a payload has one word, which the errors are counted from.
        let has_one_word = codec.info().mask_rows == 0 && config.format != Config::ANY_LEVEL;
        if has_one_word && !report.status().is_lost() {
            let mut word = stored.clone();
            context.encode(&read, &[], &mut word).unwrap();
            let wrong = labels(&codec, &word).zip(&llrs).filter(|&(bit, &llr)| bit != (llr < 0));
            assert_eq!(wrong.count(), report.cells() as usize);
        }
    }
}

/// Most of these are near the least that is accepted.
fn ldpc(input: &mut Input) -> Config {
    let (bits, payload_bytes) = (1 + input.up_to(4), 1024 + input.spread(300));
    let [stuck, fully_stuck] =
        [60, 12].map(|most| if input.one_in(2) { input.spread(most) } else { 0 });
    let spare = 800 + 2 * stuck + 2 * bits * fully_stuck + input.spread(1200);
    let cells = ((8 * payload_bytes + spare) / bits).next_multiple_of(8);
    let config = Config::new(1 << bits, payload_bytes, 0).format(Config::LDPC).cells(cells);
    config.stuck(stuck).fully_stuck(fully_stuck).layout(input.pick(Layout::ALL))
}

fn bch(input: &mut Input) -> Config {
    let levels = if input.one_in(4) { 3 + input.up_to(28) } else { 2 << input.up_to(4) };
    let config = Config::new(levels, 1 + input.spread(127), input.up_to(5)).stuck(input.spread(3));
    if !levels.is_power_of_two() {
        return config.format(Config::DRIFT).layout(Layout::Levels);
    }
    config.format(input.pick(&[Config::DRIFT, Config::ANY_LEVEL])).layout(input.pick(Layout::ALL))
}

fn report(result: Result<Report, Error>) -> Report {
    result.unwrap_or_else(|error| error.lost().expect("no refusal").1)
}

/// Writes around some defects, and checks the status by a hard read.
fn write(input: &mut Input, context: &mut Context, payload: &[u8], stored: &mut [u8]) {
    let codec = context.codec().clone();
    let (cells, top) = (codec.info().cells, codec.config().levels as u16 - 1);
    let is_ldpc = codec.config().format == Config::LDPC;
    let count = input.spread(if is_ldpc { 255 } else { 3 }) as usize;
    let mut defects = Vec::new();
    for cell in input.rng.choose_multiple(0..cells, count) {
        let ends = [input.rng.u16(..=top), input.rng.u16(..=top)];
        defects.push(Defect::new(cell, ends[0].min(ends[1]), ends[0].max(ends[1])));
    }
    let written = report(if input.one_in(2) {
        context.encode(payload, &defects, stored)
    } else {
        let map = DefectMap::new(&codec, &defects).unwrap();
        context.encode_over(payload, Some(&map), input.pick(&[Old::InPlace, Old::Unknown]), stored)
    });
    for defect in defects {
        let level = codec.level(stored, defect.cell).unwrap() as u16;
        assert!((defect.min_level..=defect.max_level).contains(&level));
    }
    let mut read = vec![0; payload.len()];
    let found = report(context.decode(stored, &mut read));
    if written.status().is_lost() {
        assert!(found.status().is_lost() || !is_ldpc);
    } else {
        assert!(read == payload && found.cells() == written.cells());
        assert_eq!(written.status() == Status::Ok, written.cells() <= codec.forced_budget());
    }
}

/// The bits of the labels, in the order of a soft read.
fn labels(codec: &Codec, stored: &[u8]) -> impl Iterator<Item = bool> + use<> {
    let cells = codec.info().cells;
    let levels = Vec::from_iter((0..cells).map(|cell| codec.level(stored, cell).unwrap()));
    (0..codec.llr_count()).map(move |bit| {
        let level = levels[bit % levels.len()];
        (level ^ level >> 1) >> (bit / levels.len()) & 1 == 1
    })
}

/// The right signs, but for some values, which lie in any range.
fn sense(input: &mut Input, codec: &Codec, stored: &[u8]) -> Vec<i8> {
    let sure = input.up_to(127) as i8;
    let mut llrs = Vec::from_iter(labels(codec, stored).map(|bit| if bit { !sure } else { sure }));
    let (count, size) = (input.spread(llrs.len() as u32), input.spread(127) as i8);
    for _ in 0..count {
        let at = input.rng.usize(..llrs.len());
        llrs[at] = input.rng.i8(!size..=size);
    }
    llrs
}
