//! Wear on only the cells that a store changes, as measured from the real encoder.

use psmc::{Codec, Config, Context, DefectMap, Layout, Old, Status};

use super::line::{Fault, Line, Wear};
use crate::failure::Failure;
use crate::random::Random;
use crate::sampling::report;
use crate::stop;

/// A baseline's rates are measured until each payload byte was replaced about so often.
const REPLACEMENTS: u32 = 4000;
const MAX_WRITES: u32 = 200_000;

/// For psmc, one real write stands for so many that a mean cell lasts this many changes. That adds
/// a few percent of noise to each cell's endurance.
const CHANGES: f64 = 500.0;

/// A line that takes stores of random bytes at random, aligned places.
struct Writer {
    context: Context,
    store: usize,
    payload: Vec<u8>,
    old: Vec<u8>,
    stored: Vec<u8>,
    /// How often each cell has changed.
    changes: Vec<u32>,
}

impl Writer {
    /// The codec must have the levels layout.
    fn new(codec: &Codec, store: u32, random: &mut Random) -> Result<Self, Failure> {
        let (mut payload, cells) = (vec![0; codec.payload_bytes()], codec.stored_bytes());
        random.fill(&mut payload);
        let (old, mut stored, mut context) = (vec![0; cells], vec![0; cells], codec.context()?);
        context.encode(&payload, &[], &mut stored)?;
        Ok(Self { context, store: store as usize, payload, old, stored, changes: vec![0; cells] })
    }

    /// Makes one store, and says whether it kept the promised margin.
    fn write(&mut self, map: Option<&DefectMap>, random: &mut Random) -> Result<bool, Failure> {
        stop::check()?;
        let mut places = self.payload.chunks_mut(self.store);
        let place = random.below(places.len() as u32);
        random.fill(places.nth(place as usize).expect("the place is in the payload"));
        std::mem::swap(&mut self.old, &mut self.stored);
        let write =
            self.context.encode_over(&self.payload, map, Old::In(&self.old), &mut self.stored);
        Ok(report(write)?.status() == Status::Ok)
    }

    /// Wears the cells that the last store changed.
    fn wear(&mut self) {
        for (changes, (old, new)) in self.changes.iter_mut().zip(self.old.iter().zip(&self.stored))
        {
            *changes += u32::from(old != new);
        }
    }
}

/// The share of the stores that change each cell of a code without a mask.
pub fn rates(config: &Config, store: u32, seed: u64) -> Result<Vec<f64>, Failure> {
    let random = &mut Random::new(&[seed, config.errors.into(), 2]);
    let mut writer = Writer::new(&Codec::new(&config.layout(Layout::Levels))?, store, random)?;
    let writes = (REPLACEMENTS * config.payload_bytes.div_ceil(store)).min(MAX_WRITES);
    for _ in 0..writes {
        writer.write(None, random)?;
        writer.wear();
    }
    Ok(writer.changes.iter().map(|&changes| f64::from(changes) / f64::from(writes)).collect())
}

/// When the line's faults come under the codec, whose masks change with them.
///
/// The line is written until a store fails. Later faults come at each cell's rate until then.
pub fn under(
    codec: &Codec,
    line: &Line,
    wear: &Wear,
    store: u32,
    random: &mut Random,
) -> Result<Line, Failure> {
    let scale = (wear.endurance / CHANGES).max(1.0);
    let mut writer = Writer::new(codec, store, random)?;
    // Each cell's faults, with the next one last, and the changes at which that one is due.
    let mut coming = vec![Vec::<Fault>::new(); writer.changes.len()];
    line.faults.iter().rev().for_each(|&fault| coming[fault.cell as usize].push(fault));
    let due_at =
        |coming: &[Fault]| coming.last().map_or(u32::MAX, |f| (f.writes / scale).round() as u32);
    let mut due = Vec::from_iter(coming.iter().map(|faults| due_at(faults)));

    let (mut worn, mut map, mut steps) = (line.with_faults(Vec::new()), None, 0.0);
    loop {
        if writer.changes.iter().zip(&due).fold(false, |any, (changes, due)| any | (changes >= due))
        {
            for (cell, coming) in coming.iter_mut().enumerate() {
                // Within a step the faults come in any order.
                let writes = (scale * f64::max(steps - random.unit(), 0.0)).ceil();
                while writer.changes[cell] >= due[cell] {
                    worn.faults.extend(coming.pop().map(|fault| Fault { writes, ..fault }));
                    due[cell] = due_at(coming);
                }
            }
            let defects = worn.defects(worn.faults.len(), codec.config().levels);
            map = Some(DefectMap::new(codec, &defects)?);
            // A new fault changes the mask once, and not in each write that this step stands for.
            writer.write(map.as_ref(), random)?;
        }
        if !writer.write(map.as_ref(), random)? {
            break;
        }
        writer.wear();
        steps += 1.0;
    }
    for fault in coming.into_iter().flatten() {
        let rate = (f64::from(writer.changes[fault.cell as usize]) + 1.0) / (steps + 1.0);
        worn.faults
            .push(Fault { writes: (fault.writes / rate).max(scale * steps).ceil(), ..fault });
    }
    Ok(line.with_faults(worn.faults))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_store_wears_the_check_cells_most() {
        let rates = rates(&Config::new(2, 64, 2).format(Config::ANY_LEVEL), 8, 1).unwrap();
        let (data, checks) = rates.split_at(512);
        assert!(data.iter().all(|rate| (rate * 16.0 - 1.0).abs() < 0.1), "{data:?}");
        assert!(checks.iter().all(|rate| (rate - 0.5).abs() < 0.02), "{checks:?}");
    }
}
