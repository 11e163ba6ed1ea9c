//! CRC-32s of data whose length is not known ahead, in flat memory.

use crc32fast::Hasher;

/// Spans grow once they are more than this many, which keeps a manifest small.
const FEW: usize = 1024;
/// From this length on they grow only past [`MOST`], which keeps the range of a loss narrow.
const LONG_SPAN: u64 = 1 << 20;
const MOST: usize = 1 << 16;

/// The checksum of each span of the data. A span starts as one payload, and doubles.
pub struct Checksums {
    pub span: u64,
    pub length: u64,
    spans: Vec<Hasher>,
}

impl Checksums {
    pub fn new(payload: usize) -> Self {
        Self { span: payload as u64, length: 0, spans: Vec::new() }
    }

    pub fn add(&mut self, mut data: &[u8]) {
        while !data.is_empty() {
            if self.length.is_multiple_of(self.span) {
                if self.spans.len() == if self.span < LONG_SPAN { FEW } else { MOST } {
                    self.double();
                }
                self.spans.push(Hasher::new());
            }
            let room = (self.span - self.length % self.span).min(data.len() as u64);
            let (now, later) = data.split_at(room as usize);
            self.spans.last_mut().expect("a span is open").update(now);
            self.length += room;
            data = later;
        }
    }

    fn double(&mut self) {
        let join = |pair: &[Hasher]| {
            let mut both = pair[0].clone();
            both.combine(&pair[1]);
            both
        };
        self.spans = self.spans.chunks(2).map(join).collect();
        self.span *= 2;
    }

    pub fn finish(self) -> Vec<u32> {
        self.spans.into_iter().map(Hasher::finalize).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn joined_spans_have_the_checksums_of_their_bytes() {
        let data = Vec::from_iter((0..30_000u32).map(|i| (i * i / 8) as u8));
        for length in [0, 1, 3 * FEW, 3 * FEW + 1, data.len()] {
            let mut sums = Checksums::new(3);
            data[..length].chunks(1000).for_each(|piece| sums.add(piece));
            let spans = data[..length].chunks(sums.span as usize);
            assert!(spans.len() <= FEW);
            assert_eq!(sums.finish(), Vec::from_iter(spans.map(crc32fast::hash)));
        }
    }
}
