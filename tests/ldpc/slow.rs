//! Format 3 as `docs/format.md` spells it out, one bit at a time. It shares no code with the library.

use std::collections::BTreeSet;

use psmc::Config;

struct Draws(u64);

impl Draws {
    fn new() -> Self {
        Self(0x7073_6d63)
    }

    fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let v = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let v = (v ^ v >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        v ^ v >> 31
    }

    fn below(&mut self, limit: usize) -> usize {
        (self.next() % limit as u64) as usize
    }

    /// One of the candidates with the least key. They come with their keys, in rising order.
    fn pick<K: Ord + Copy>(&mut self, candidates: &[(usize, K)]) -> usize {
        let least = candidates.iter().map(|candidate| candidate.1).min().unwrap();
        let best = Vec::from_iter(candidates.iter().filter(|candidate| candidate.1 == least));
        best[self.below(best.len())].0
    }

    fn pattern(&mut self, rows: usize, covered: usize) -> Vec<bool> {
        let mut pattern = vec![false; if rows == 0 { 0 } else { covered + rows - 1 }];
        let mut after = 0;
        while after < pattern.len() {
            after += 1 + match rows {
                ..32 => (self.next().trailing_zeros() as usize).min(rows - 1),
                32..48 => self.below(2 * rows / 8 - 1),
                48..64 => self.below(2 * rows / 6 - 1),
                64.. => self.below(2 * rows / (rows.ilog2() as usize + 2) - 1),
            };
            if let Some(bit) = pattern.get_mut(after - 1) {
                *bit = true;
            }
        }
        pattern
    }
}

fn crc32c(bytes: &[u8]) -> u32 {
    let step = |crc: u32, _| crc >> 1 ^ if crc & 1 == 1 { 0x82f6_3b78 } else { 0 };
    !bytes.iter().fold(!0, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), step))
}

/// The layer and the shift of each edge of a column, by rising layer.
type Edges = Vec<(usize, usize)>;

fn draw_columns(count: usize, z: usize, m: usize, has_partial: bool) -> Vec<Edges> {
    let (draws, mut loads, mut basis) = (&mut Draws::new(), vec![0; m], Vec::<u64>::new());
    let mut differences = vec![vec![BTreeSet::<usize>::new(); m + 1]; m + 1];
    let mut columns = Vec::new();
    for k in 0..count {
        let mut layers = BTreeSet::new();
        while k < m && basis.len() == k {
            layers.clear();
            while layers.len() < if k == 0 { 5 } else { 4 } {
                layers.insert(draws.below(m));
            }
            let set = layers.iter().map(|layer| 1 << layer).sum();
            let rest = basis.iter().fold(set, |rest: u64, known| rest.min(rest ^ known));
            basis.extend((rest != 0).then_some(rest));
        }
        while layers.len() < 4 {
            let free = (0..m).filter(|layer| !layers.contains(layer));
            layers.insert(draws.pick(&Vec::from_iter(free.map(|layer| (layer, loads[layer])))));
        }
        layers.iter().for_each(|&layer| loads[layer] += 1);
        let partial = (has_partial && k >= m && 4 * (k - m) % m < 4).then_some(m);

        let mut edges = Edges::new();
        for b in partial.into_iter().chain(layers) {
            let mut cycles = Vec::from_iter((0..z).map(|shift| (shift, [0; 2])));
            for &(a, s) in &edges {
                differences[a][b].iter().for_each(|d| cycles[(s + z - d) % z].1[0] += 1);
                for (firsts, from_middle) in differences[a].iter().zip(&differences) {
                    for (d, e) in
                        firsts.iter().flat_map(|d| from_middle[b].iter().map(move |e| (d, e)))
                    {
                        cycles[(s + 2 * z - d - e) % z].1[1] += 1;
                    }
                }
            }
            let shift = draws.pick(&cycles);
            edges.push((b, if k == m && b == m { 0 } else { shift }));
        }
        for &(a, s) in &edges {
            for &(b, t) in edges.iter().filter(|other| other.0 != a) {
                differences[a][b].insert((s + z - t) % z);
            }
        }
        edges.sort_unstable();
        columns.insert(0, edges);
    }
    columns
}

pub struct SlowCode {
    cells: usize,
    planes: usize,
    payload_bytes: usize,
    pub top_rows: usize,
    pub deep_rows: usize,
    /// The unstored zeros. Every list of bits here starts with them.
    prefix: usize,
    circulant: usize,
    /// The bits of each check, layer by layer.
    checks: Vec<Vec<usize>>,
    /// The checks of each bit, by rising layer.
    checks_of: Vec<Vec<usize>>,
    top_pattern: Vec<bool>,
    deep_pattern: Vec<bool>,
}

impl SlowCode {
    pub fn new(config: &Config) -> Self {
        let (cells, planes) = (config.cells as usize, config.levels.ilog2() as usize);
        let with_room = |u: u32| u as usize + (1.5 * f64::from(u).sqrt()).ceil() as usize;
        let (top_rows, deep_rows) = match config.levels {
            2 => (0, with_room(config.stuck + config.fully_stuck)),
            q => {
                (with_room((2 * config.stuck).div_ceil(q)), planes * with_room(config.fully_stuck))
            }
        };
        let (length, free) = (planes * cells, 8 * config.payload_bytes as usize + 32);
        let r = length - free - top_rows - deep_rows;
        let z = if r >= 1536 { 256 } else { 128 };
        let (m, count) = (r / z, length.div_ceil(z));

        let (mut checks, mut checks_of) = (vec![Vec::new(); r], vec![Vec::new(); count * z]);
        for (column, edges) in draw_columns(count, z, m, r % z != 0).iter().enumerate() {
            for &(layer, shift) in edges {
                let first = if layer == m { z - r % z } else { 0 };
                for i in first..z {
                    let (check, bit) = (layer * z + i - first, column * z + (i + shift) % z);
                    checks[check].push(bit);
                    checks_of[bit].push(check);
                }
            }
        }
        let draws = &mut Draws::new();
        Self {
            cells,
            planes,
            payload_bytes: config.payload_bytes as usize,
            top_rows,
            deep_rows,
            prefix: count * z - length,
            circulant: z,
            checks,
            checks_of,
            top_pattern: draws.pattern(top_rows, cells - r - top_rows),
            deep_pattern: draws.pattern(deep_rows, free),
        }
    }

    /// The checks, as indices of a soft read.
    pub fn parity_checks(&self) -> Vec<Vec<u32>> {
        let stored = |&bit: &usize| Some(bit.checked_sub(self.prefix)? as u32 ^ 7);
        let sorted = |bits: &Vec<usize>| BTreeSet::from_iter(bits.iter().filter_map(stored));
        self.checks.iter().map(|bits| Vec::from_iter(sorted(bits))).collect()
    }

    fn fails(&self, word: &[bool], check: usize) -> bool {
        self.checks[check].iter().fold(false, |sum, &bit| sum ^ word[bit])
    }

    fn is_codeword(&self, word: &[bool]) -> bool {
        (0..self.checks.len()).all(|check| !self.fails(word, check))
    }

    /// The levels of the unmasked word. It solves for the check bits by Gaussian elimination.
    pub fn encode(&self, payload: &[u8]) -> Vec<u8> {
        let mut word = vec![false; self.checks_of.len()];
        for (i, byte) in payload.iter().chain(&crc32c(payload).to_le_bytes()).enumerate() {
            (0..8).for_each(|bit| word[self.prefix + 8 * i + bit] = byte >> bit & 1 == 1);
        }
        let (r, first) = (self.checks.len(), word.len() - self.checks.len());
        let has = |row: &[u128], i: usize| row[i / 128] >> (i % 128) & 1 == 1;
        let mut rows = vec![vec![0u128; r / 128 + 1]; r];
        for (check, row) in rows.iter_mut().enumerate() {
            let unknowns = self.checks[check].iter().filter_map(|bit| bit.checked_sub(first));
            let terms = unknowns.chain(self.fails(&word, check).then_some(r));
            terms.for_each(|i| row[i / 128] ^= 1 << (i % 128));
        }
        for i in 0..r {
            let pivot = (i..r).find(|&row| has(&rows[row], i)).expect("the rank is R");
            rows.swap(i, pivot);
            let pivot = rows[i].clone();
            for (_, row) in rows.iter_mut().enumerate().filter(|(at, row)| *at != i && has(row, i))
            {
                row.iter_mut().zip(&pivot).for_each(|(to, from)| *to ^= from);
            }
        }
        (0..r).for_each(|i| word[first + i] = has(&rows[i], r));
        let label_bit = |cell: usize, p: usize| word[self.prefix + ((p * self.cells + cell) ^ 7)];
        let level = |cell| {
            (0..self.planes)
                .rev()
                .fold(0, |above, p| 2 * above + ((above % 2) ^ u8::from(label_bit(cell, p))))
        };
        (0..self.cells).map(level).collect()
    }

    /// The payload of a codeword, if it passes the other tests.
    fn payload(&self, word: &[bool]) -> Option<Vec<u8>> {
        let (prefix, mut bits) = (&word[..self.prefix], word[self.prefix..].to_vec());
        let free = 8 * self.payload_bytes + 32;
        let top = (self.planes - 1) * self.cells..free + self.deep_rows;
        for (covered, rows, pattern) in
            [(top, self.top_rows, &self.top_pattern), (0..free, self.deep_rows, &self.deep_pattern)]
        {
            for j in Vec::from_iter((0..rows).filter(|j| bits[covered.end + j])) {
                let row = &pattern[rows - 1 - j..];
                bits[covered.clone()].iter_mut().zip(row).for_each(|(bit, row)| *bit ^= row);
            }
        }
        let byte = |bits: &[bool]| bits.iter().rev().fold(0, |byte, &bit| 2 * byte + u8::from(bit));
        let mut bytes = Vec::from_iter(bits[..free].chunks(8).map(byte));
        let crc = bytes.split_off(self.payload_bytes);
        (!prefix.contains(&true) && crc == crc32c(&bytes).to_le_bytes()).then_some(bytes)
    }

    fn flip_bits(&self, mut word: Vec<bool>) -> Option<Vec<bool>> {
        let (r, read) = (self.checks.len(), word.clone());
        let mut failing = Vec::from_iter((0..r).map(|check| self.fails(&word, check)));
        let weight = |failing: &[bool]| failing.iter().filter(|&&fails| fails).count();
        let mut has_stalled = false;
        for _ in 0..if 7 * weight(&failing) < r { 12 } else { 0 } {
            let before = weight(&failing);
            let needed = if 16 * before > r && !has_stalled { 4 } else { 3 };
            for first in (0..word.len()).step_by(self.circulant) {
                if !failing.contains(&true) {
                    return Some(word);
                }
                let score = |bit: usize| {
                    let failed = self.checks_of[bit][..4].iter().filter(|&&check| failing[check]);
                    failed.count() + usize::from(word[bit] != read[bit])
                };
                for bit in Vec::from_iter(
                    (first..first + self.circulant).filter(|&bit| score(bit) >= needed),
                ) {
                    word[bit] ^= true;
                    self.checks_of[bit].iter().for_each(|&check| failing[check] ^= true);
                }
            }
            has_stalled = needed == 4 && 16 * before.saturating_sub(weight(&failing)) <= before;
        }
        (!failing.contains(&true)).then_some(word)
    }

    fn min_sum(&self, mut posteriors: Vec<i32>) -> Option<Vec<bool>> {
        let mut messages = Vec::from_iter(self.checks.iter().map(|bits| vec![0; bits.len()]));
        for _ in 0..32 {
            for (bits, messages) in self.checks.iter().zip(&mut messages) {
                let (mut least, mut is_odd) = ([31; 2], false);
                for (&bit, message) in bits.iter().zip(&*messages) {
                    posteriors[bit] -= message;
                    let size = posteriors[bit].abs();
                    least = [least[0].min(size), least[1].min(least[0].max(size))];
                    is_odd ^= posteriors[bit] < 0;
                }
                for (&bit, message) in bits.iter().zip(messages) {
                    let input = posteriors[bit];
                    let size = (5 * least[usize::from(input.abs() == least[0])] + 4) / 8;
                    *message = if is_odd ^ (input < 0) { -size } else { size };
                    posteriors[bit] += *message;
                }
            }
            let word = Vec::from_iter(posteriors.iter().map(|&posterior| posterior < 0));
            if self.is_codeword(&word) {
                return Some(word);
            }
        }
        None
    }

    /// The payload of a soft read, and the errors in its hard decisions.
    pub fn decode(&self, llrs: &[i8]) -> Option<(Vec<u8>, usize)> {
        let stored = (0..llrs.len()).map(|bit| i32::from(llrs[bit ^ 7]).clamp(-31, 31));
        let llrs = Vec::from_iter(std::iter::repeat_n(31, self.prefix).chain(stored));
        let read = Vec::from_iter(llrs.iter().map(|&llr| llr < 0));
        let finish = |word: Vec<bool>| {
            Some((self.payload(&word)?, word.iter().zip(&read).filter(|(a, b)| a != b).count()))
        };
        self.flip_bits(read.clone())
            .and_then(finish)
            .or_else(|| self.min_sum(llrs).and_then(finish))
    }
}
