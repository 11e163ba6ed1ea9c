//! A second plan, writer and decoder, from `docs/format.md` alone. It shares no code with the library.

use psmc::{Config, Scheme, Status};

use crate::correct::nearest_codeword;
use crate::cyclic::{Generator, zeros};
use crate::field::Field;

/// The names are those of the page.
#[derive(Clone, Debug)]
pub struct Sizes {
    pub q: usize,
    pub k: usize,
    pub bytes: usize,
    pub digits: usize,
    pub phi: usize,
    pub r: usize,
    pub sigma: usize,
    pub t: usize,
    pub n: usize,
    pub detect: bool,
}

fn label(level: u8) -> u8 {
    level ^ level >> 1
}

/// The digits of a payload.
pub fn digits(q: usize, payload: &[u8]) -> Vec<u8> {
    let mut list: Vec<usize> = payload.iter().map(|&byte| byte.into()).collect();
    let (mut bound, mut emitted) = (256usize, Vec::new());
    while !list.is_empty() {
        if list.len() % 2 == 1 {
            let last = list.pop().unwrap();
            let powers = (0..).map(|d| q.pow(d)).take_while(|&power| power < bound);
            emitted.extend(powers.map(|power| (last / power % q) as u8));
        }
        list = list.chunks(2).map(|pair| pair[0] + bound * pair[1]).collect();
        bound *= bound;
        while bound > 256 {
            emitted.extend(list.iter().map(|x| (x % q) as u8));
            list.iter_mut().for_each(|x| *x /= q);
            bound = bound.div_ceil(q);
        }
    }
    emitted
}

/// The `len` values below `bound` that would emit these digits, if any do.
fn values(q: usize, len: usize, bound: usize, digits: &[u8]) -> Vec<usize> {
    if len == 0 {
        return Vec::new();
    }
    let odd = len % 2 * (0..).find(|&d| q.pow(d) >= bound).unwrap() as usize;
    let (mut next, mut steps) = (bound * bound, 0);
    while next > 256 {
        (next, steps) = (next.div_ceil(q), steps + 1);
    }
    let (own, later) = digits[odd..].split_at(steps * (len / 2));
    let mut list = Vec::new();
    for (j, rest) in values(q, len / 2, next, later).into_iter().enumerate() {
        let x =
            (0..steps).rev().fold(rest, |x, step| x * q + usize::from(own[step * (len / 2) + j]));
        list.extend([x % bound, x / bound % bound]);
    }
    let last = digits[..odd].iter().rev().fold(0, |x, &digit| x * q + usize::from(digit));
    list.extend((odd > 0).then_some(last % bound));
    list
}

impl Sizes {
    pub fn plan(config: &Config) -> Option<Self> {
        let (q, bytes) = (config.levels as usize, config.payload_bytes as usize);
        let (k, phi) = (q.ilog2() as usize, usize::from(config.scheme != Scheme::None));
        let (u, f) = (config.stuck as usize, config.fully_stuck as usize);
        let t = config.errors as usize + if phi == 1 { u / q + k * f } else { u + (k + 1) * f };
        let (digits, detect) = (digits(q, &vec![0; bytes]).len(), config.detect);
        let mut plan = Self { q, k, bytes, digits, phi, r: 0, sigma: 0, t, n: 0, detect };
        let shortest = plan.needs()?;
        plan.n = if config.cells == 0 { shortest } else { config.cells as usize };
        let fits = |plan: &Self| plan.needs().is_some_and(|needs| needs <= plan.n);
        if !fits(&plan) || (k + 1) * plan.n > 65_535 {
            return None;
        }
        let spare = plan.n - shortest;
        if matches!(config.scheme, Scheme::AllOne | Scheme::None) {
            plan = (t..).map(|t| Self { t, ..plan }).take_while(fits).last()?;
        } else {
            plan = (0..=8.min(k * spare / 64)).map(|sigma| Self { sigma, ..plan }).rfind(fits)?;
            plan = (0..=spare).map(|r| Self { r, ..plan }).rfind(fits)?;
        }
        let m = plan.degree()?;
        while plan.t < 255 && zeros(m, 1, plan.t + 1) == zeros(m, 1, plan.t) {
            plan.t += 1;
        }
        Some(plan)
    }

    pub fn body(&self) -> usize {
        self.digits + self.phi + self.r
    }

    /// The bits of one label plane, with its padding.
    fn plane(&self) -> usize {
        self.body().next_multiple_of(8)
    }

    fn message_bits(&self) -> usize {
        (self.k + 1) * self.plane() + 8 * self.sigma
    }

    fn check_bits(&self, m: usize) -> usize {
        zeros(m, 1, self.t).len() + usize::from(self.detect)
    }

    fn degree(&self) -> Option<usize> {
        let has_room = |m: usize| self.message_bits() < 1 << m;
        (5..=16).find(|&m| has_room(m) && self.message_bits() + self.check_bits(m) < 1 << m)
    }

    fn needs(&self) -> Option<usize> {
        if self.t > 255 {
            return None;
        }
        Some(self.body() + (8 * self.sigma + self.check_bits(self.degree()?)).div_ceil(self.k))
    }

    /// The best four lie near r/4, so the search goes no further from there than 20.
    pub fn periods(&self) -> Vec<usize> {
        fn gcd(a: usize, b: usize) -> usize {
            if b == 0 { a } else { gcd(b, a % b) }
        }
        if self.r < 11 {
            return Vec::from_iter((self.r > 0).then_some(self.r));
        }
        let mut lists = vec![Vec::new()];
        for _ in 0..4 {
            let longer = |list: &Vec<usize>| {
                let near = (self.r / 4).saturating_sub(20).max(1)..=self.r / 4 + 20;
                let allowed = near.filter(|&p| list.iter().all(|&old| old < p && gcd(old, p) == 1));
                allowed.map(|p| [&list[..], &[p]].concat()).collect::<Vec<_>>()
            };
            lists = lists.iter().flat_map(longer).collect();
        }
        lists.retain(|list| list.iter().sum::<usize>() <= self.r);
        let product = |list: &Vec<usize>| list.iter().map(|&p| p as u64).product::<u64>();
        lists.into_iter().rev().max_by_key(product).unwrap()
    }
}

pub struct Page {
    pub sizes: Sizes,
    pub periods: Vec<usize>,
    field: Field,
    generator: Generator,
}

impl Page {
    pub fn new(config: &Config) -> Self {
        let sizes = Sizes::plan(config).unwrap();
        let m = sizes.degree().unwrap();
        let (field, mut roots) = (Field::new(1, m), zeros(m, 1, sizes.t));
        roots.extend(sizes.detect.then_some(0));
        Self { generator: Generator::new(&field, &roots), field, periods: sizes.periods(), sizes }
    }

    fn length(&self) -> usize {
        self.sizes.message_bits() + self.generator.check_cells()
    }

    /// The places in the inner word that a cell has, each with the bit that a level puts there.
    pub fn bits_of(&self, cell: usize, level: u8) -> Vec<(usize, u8)> {
        let (Sizes { k, .. }, plane) = (self.sizes.clone(), self.sizes.plane());
        let Some(in_tail) = cell.checked_sub(self.sizes.body()) else {
            return (0..=k).map(|p| (p * plane + cell, label(level) >> p & 1)).collect();
        };
        let places = ((k + 1) * plane + k * in_tail..self.length()).zip((0..k).rev());
        places.map(|(place, p)| (place, label(level % (1 << k)) >> p & 1)).collect()
    }

    /// The bits of the inner word, as these cells have them.
    pub fn bits(&self, word: &[u8]) -> Vec<u8> {
        let mut bits = vec![0; self.length()];
        for (cell, &level) in word.iter().enumerate() {
            self.bits_of(cell, level).into_iter().for_each(|(place, bit)| bits[place] = bit);
        }
        bits
    }

    /// The word with this body, and a slack of zero.
    pub fn complete(&self, body: &[u8]) -> Vec<u8> {
        let message = &self.bits(body)[..self.sizes.message_bits()];
        let (bits, k) = (self.generator.complete(&self.field, message), self.sizes.k);
        let mut tail = bits[(k + 1) * self.sizes.plane()..].to_vec();
        tail.resize(k * (self.sizes.n - body.len()), 0);
        let level = |group: &[u8]| {
            let wanted = group.iter().fold(0, |wanted, bit| 2 * wanted + bit);
            (0..).find(|&level| label(level) == wanted).unwrap()
        };
        body.iter().copied().chain(tail.chunks(k).map(level)).collect()
    }

    /// The word that a write makes with no defects and no old word.
    pub fn write(&self, payload: &[u8]) -> Vec<u8> {
        let mut body = digits(self.sizes.q, payload);
        body.resize(self.sizes.body(), 0);
        self.complete(&body)
    }

    /// The multiple of the generator within the radius.
    pub fn nearest(&self, bits: &[u8]) -> Option<Vec<u8>> {
        let found = nearest_codeword(&self.field, self.sizes.t, bits)?;
        let is_odd = found.iter().fold(0, |sum, bit| sum ^ bit) == 1;
        (!(self.sizes.detect && is_odd)).then_some(found)
    }

    /// The payload of a corrected inner word.
    pub fn payload(&self, bits: &[u8]) -> Option<Vec<u8>> {
        let Sizes { q, k, bytes, digits: count, phi, .. } = self.sizes;
        let planes: Vec<_> = bits.chunks(self.sizes.plane()).take(k + 1).collect();
        if planes.iter().any(|plane| plane[self.sizes.body()..].contains(&1)) {
            return None;
        }
        let level = |cell: usize| {
            let stored = (0..=k).map(|p| planes[p][cell] << p).sum();
            (0..q).find(|&level| label(level as u8) == stored)
        };
        let body: Vec<usize> = (0..self.sizes.body()).map(level).collect::<Option<_>>()?;
        let z = if phi == 1 { body[count] } else { 0 };
        let digit = |i: usize| {
            let (mut mask, mut first) = (z, count + phi);
            for period in &self.periods {
                mask += body[first + i % period] + q - z;
                first += period;
            }
            ((body[i] + q - mask % q) % q) as u8
        };
        let unmasked: Vec<u8> = (0..count).map(digit).collect();
        let payload: Vec<u8> = values(q, bytes, 256, &unmasked).iter().map(|&v| v as u8).collect();
        (digits(q, &payload) == unmasked).then_some(payload)
    }

    /// The corrected inner word and its payload.
    pub fn read(&self, word: &[u8]) -> Result<(Vec<u8>, Vec<u8>), Status> {
        if word.iter().any(|&byte| usize::from(byte) >= self.sizes.q) {
            return Err(Status::BadLevel);
        }
        let corrected = self.nearest(&self.bits(word)).ok_or(Status::Uncorrectable)?;
        let payload = self.payload(&corrected).ok_or(Status::Uncorrectable)?;
        Ok((corrected, payload))
    }
}
