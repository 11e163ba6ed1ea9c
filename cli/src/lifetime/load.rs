//! What is written to a line: random stores, or the history of one address of a trace.

use std::collections::HashMap;

use crate::random::Random;

/// A trace is sampled at so many of its writes.
const EXCERPTS: u64 = 1024;

/// An excerpt ends at this many bytes, or at this many payloads if that is more.
const EXCERPT_BYTES: usize = 16 << 10;
const LEAST_PAYLOADS: usize = 16;

/// What one address held from some write on. Each payload differs from the one before.
pub type Excerpt = Vec<Box<[u8]>>;

#[derive(Clone, Copy)]
pub enum Load<'a> {
    /// Each write replaces so many bytes with random ones, at a random, aligned place.
    Stores(u32),
    /// The writes go through two payloads or more, forth and back, so that each change is a real one.
    Replay(&'a Excerpt),
}

/// The payloads of one line, without end.
pub struct Payloads<'a> {
    load: Load<'a>,
    random: Random,
    payload: Vec<u8>,
    given: usize,
}

impl<'a> Payloads<'a> {
    pub fn new(load: Load<'a>, bytes: u32, mut random: Random) -> Self {
        let mut payload = vec![0; bytes as usize];
        random.fill(&mut payload);
        Self { load, random, payload, given: 0 }
    }

    pub fn next(&mut self) -> &[u8] {
        self.given += 1;
        match self.load {
            Load::Stores(bytes) => {
                let mut places = self.payload.chunks_mut(bytes as usize);
                let place = self.random.below(places.len() as u32);
                self.random.fill(places.nth(place as usize).expect("the place is in the payload"));
                &self.payload
            }
            Load::Replay(excerpt) => {
                let last = excerpt.len() - 1;
                &excerpt[last - last.abs_diff((self.given - 1) % (2 * last))]
            }
        }
    }
}

/// Takes excerpts from a trace of any length, in one pass and in bounded memory.
///
/// Every write is equally likely to start one (Vitter's reservoir sampling), so an address counts as
/// much as it is written.
pub struct Sampler {
    random: Random,
    writes: u64,
    /// Each with the line of the memory that it follows.
    excerpts: Vec<(u64, Excerpt)>,
    /// For such a line, the excerpts that have room. They all end in what it holds now.
    open: HashMap<u64, Vec<usize>>,
}

impl Sampler {
    pub fn new(random: Random) -> Self {
        Self { random, writes: 0, excerpts: Vec::new(), open: HashMap::new() }
    }

    pub fn add(&mut self, address: u64, data: &[u8]) {
        let line = address / data.len() as u64;
        let most = LEAST_PAYLOADS.max(EXCERPT_BYTES / data.len());
        if let Some(slots) = self.open.get_mut(&line)
            && let Some(&first) = slots.first()
            && self.excerpts[first].1.last().is_some_and(|held| **held != *data)
        {
            slots.retain(|&slot| {
                self.excerpts[slot].1.push(data.into());
                self.excerpts[slot].1.len() < most
            });
        }

        self.writes += 1;
        let slot = match self.writes {
            ..=EXCERPTS => self.excerpts.len(),
            writes => (self.random.unit() * writes as f64) as usize,
        };
        if slot >= EXCERPTS as usize {
            return;
        } else if slot == self.excerpts.len() {
            self.excerpts.push((line, vec![data.into()]));
        } else {
            let (left, _) = std::mem::replace(&mut self.excerpts[slot], (line, vec![data.into()]));
            let mut slots = self.open.remove(&left).unwrap_or_default();
            slots.retain(|&other| other != slot);
            self.open.extend((!slots.is_empty()).then_some((left, slots)));
        }
        self.open.entry(line).or_default().push(slot);
    }

    /// The excerpts in which something changes.
    pub fn finish(self) -> Vec<Excerpt> {
        let excerpts = self.excerpts.into_iter().map(|(_, excerpt)| excerpt);
        excerpts.filter(|excerpt| excerpt.len() > 1).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_excerpt_is_played_forth_and_back() {
        let excerpt = Excerpt::from([0, 1, 2].map(|byte| [byte].into()));
        let mut payloads = Payloads::new(Load::Replay(&excerpt), 1, Random::new(&[]));
        assert_eq!([(); 7].map(|()| payloads.next()[0]), [0, 1, 2, 1, 0, 1, 2]);
    }

    #[test]
    fn addresses_count_as_they_are_written_and_keep_their_own_history() {
        // Line 0 gets three writes in four. Each line counts up, and writes each count twice.
        let (mut sampler, mut counts) = (Sampler::new(Random::new(&[1])), [0u32; 2]);
        for write in 0..40_000 {
            let line = usize::from(write % 4 == 0);
            counts[line] += 1;
            let mut data = [line as u8; 512];
            data[..4].copy_from_slice(&(counts[line] / 2).to_le_bytes());
            sampler.add(512 * line as u64 + write % 512, &data);
        }
        let excerpts = sampler.finish();
        let hot = excerpts.iter().filter(|excerpt| excerpt[0][4] == 0).count();
        assert!((hot as f64 / excerpts.len() as f64 - 0.75).abs() < 0.05, "{hot}");
        assert_eq!(excerpts.iter().map(Vec::len).max(), Some(32));
        let count = |data: &[u8]| u32::from_le_bytes(data[..4].try_into().unwrap());
        for pair in excerpts.iter().flat_map(|excerpt| excerpt.windows(2)) {
            assert!(count(&pair[0]) + 1 == count(&pair[1]) && pair[0][4] == pair[1][4]);
        }
    }
}
