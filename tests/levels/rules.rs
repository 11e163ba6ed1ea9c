//! What each call on one word must do, with the second decoder as the judge. The fuzz targets share this.

use psmc::{Codec, Config, Context, Correction, Defect, DefectMap, Layout, Report, Status};

use super::page::Page;
use crate::support::{distance, drift, holds, read, report, status_of_forced, write, write_over};

/// [`Config::new`] in format 2 and the levels layout.
pub const fn config(levels: u32, payload_bytes: u32, errors: u32) -> Config {
    drift(levels, payload_bytes, errors).layout(Layout::Levels)
}

pub fn all_levels() -> impl Iterator<Item = u32> {
    (3..32u32).filter(|levels| !levels.is_power_of_two())
}

fn status_of_read(errors: u32) -> Status {
    if errors == 0 { Status::Ok } else { Status::Corrected }
}

/// A context, and its judge.
pub struct Trial {
    pub codec: Codec,
    pub context: Context,
    pub page: Page,
}

impl Trial {
    pub fn new(config: Config) -> Self {
        let codec = Codec::new(&config).unwrap_or_else(|error| panic!("{config:?}: {error}"));
        Self { context: codec.context().unwrap(), codec, page: Page::new(&config) }
    }

    /// The fewest bits of an inner word that cells with these defects get wrong. No cell comes twice.
    fn least_forced(&self, bits: &[u8], defects: &[Defect]) -> u32 {
        let least = |defect: &Defect| {
            let wrong = |level| {
                let own = self.page.bits_of(defect.cell as usize, level as u8);
                own.into_iter().filter(|&(place, bit)| bits[place] != bit).count() as u32
            };
            (defect.min_level..=defect.max_level).map(wrong).min().unwrap()
        };
        defects.iter().map(least).sum()
    }

    /// A written word suits its cells, holds its payload, and has just the errors that its report counts.
    fn check_written(&mut self, payload: &[u8], defects: &[Defect], written: &(Vec<u8>, Report)) {
        let ((stored, report), codec) = (written, &self.codec);
        assert!(stored.iter().all(|&level| u32::from(level) < codec.config().levels), "{codec:?}");
        assert!(defects.iter().all(|defect| holds(defect, stored)), "{codec:?}: {defects:?}");
        assert_eq!(report.status(), status_of_forced(codec, report.cells()));
        if self.context.is_guaranteed(defects).unwrap() {
            assert_eq!(report.status(), Status::Ok, "{codec:?}: {defects:?} were guaranteed");
        }
        if !report.status().is_lost() {
            let (bits, found) = self.page.read(stored).expect("a write makes a codeword");
            assert_eq!(found, payload, "{codec:?}: {defects:?}");
            assert_eq!(distance(&bits, &self.page.bits(stored)), report.cells(), "{codec:?}");
            assert_eq!(self.least_forced(&bits, defects), report.cells(), "{codec:?}");
        }
    }

    /// A list and its map give the same word, and a certified map forces nothing.
    pub fn write(&mut self, payload: &[u8], defects: &[Defect]) -> (Vec<u8>, Report) {
        let written = write(&mut self.context, payload, defects);
        self.check_written(payload, defects, &written);
        let map = DefectMap::new(&self.codec, defects).unwrap();
        assert_eq!(write_over(&mut self.context, payload, Some(&map), None), written);
        if map.is_certified() {
            assert!(written.1.cells() == 0 && self.context.is_guaranteed(defects).unwrap());
        }
        written
    }

    /// The old word costs no margin, and writing again changes no cell of a word that was stored.
    pub fn write_over(&mut self, payload: &[u8], defects: &[Defect], old: &[u8]) -> Vec<u8> {
        let map = &DefectMap::new(&self.codec, defects).unwrap();
        let written = write_over(&mut self.context, payload, Some(map), Some(old));
        self.check_written(payload, defects, &written);
        assert!(written.1.cells() <= write(&mut self.context, payload, defects).1.cells());
        if !written.1.status().is_lost() {
            let again = write_over(&mut self.context, payload, Some(map), Some(&written.0));
            assert_eq!(again, written, "{:?}: {defects:?}", self.codec);
        }
        written.0
    }

    /// Reads any bytes.
    pub fn read(&mut self, stored: &[u8]) -> (Vec<u8>, Report) {
        let (payload, report) = read(&mut self.context, stored);
        let expected = match self.page.read(stored) {
            Ok((bits, found)) => {
                assert_eq!(payload, found, "{:?}: {stored:?}", self.codec);
                let errors = distance(&bits, &self.page.bits(stored));
                (status_of_read(errors), errors)
            }
            Err(status) => (status, 0),
        };
        assert_eq!((report.status(), report.cells()), expected, "{:?}: {stored:?}", self.codec);
        (payload, report)
    }

    /// A read with erasures succeeds exactly if a word lies within the bound. At most half of the erased
    /// bits are wrong as they stand or when all are flipped, so two tries find it.
    pub fn read_erased(&mut self, stored: &[u8], erased: &[u32]) -> (Vec<u8>, Report) {
        let mut payload = vec![0xa5; self.codec.payload_bytes()];
        let report = report(self.context.decode_erasures(stored, erased, &mut payload));
        let (page, bits) = (&self.page, self.page.bits(stored));
        let mut flipped = bits.clone();
        for (place, _) in erased.iter().flat_map(|&cell| page.bits_of(cell as usize, 0)) {
            flipped[place] = bits[place] ^ 1;
        }
        let is_near = |found: &Vec<u8>| {
            let cost = |i: usize| if flipped[i] == bits[i] { 2 * (found[i] ^ bits[i]) } else { 1 };
            (0..bits.len()).map(|i| usize::from(cost(i))).sum::<usize>() <= 2 * page.sizes.t
        };
        let near =
            [&bits, &flipped].into_iter().filter_map(|bits| page.nearest(bits)).find(is_near);
        let expected = match near.and_then(|near| Some((page.payload(&near)?, near))) {
            _ if page.read(stored) == Err(Status::BadLevel) => (Status::BadLevel, 0),
            Some((found, near)) => {
                assert_eq!(payload, found, "{:?}: {stored:?} without {erased:?}", self.codec);
                (status_of_read(distance(&near, &bits)), distance(&near, &bits))
            }
            None => (Status::Uncorrectable, 0),
        };
        assert_eq!((report.status(), report.cells()), expected, "{:?}: {erased:?}", self.codec);
        (payload, report)
    }

    /// A repair restores what a read finds and lists its changes, or leaves a lost word alone.
    pub fn repair(&mut self, stored: &[u8], defects: &[Defect]) -> (Vec<u8>, Report) {
        let (mut word, codec) = (stored.to_vec(), &self.codec);
        let mut list = vec![Correction::default(); codec.info().max_corrections as usize];
        let report = report(self.context.repair(&mut word, defects, Some(&mut list)));
        let status = match self.page.read(stored) {
            Ok((bits, _)) => {
                let forced = self.least_forced(&bits, defects);
                if !report.status().is_lost() {
                    assert_eq!(distance(&self.page.bits(&word), &bits), forced, "{codec:?}");
                    assert!(defects.iter().all(|defect| holds(defect, &word)), "{codec:?}");
                }
                match status_of_forced(codec, forced) {
                    Status::Ok => status_of_read(distance(&word, stored)),
                    status => status,
                }
            }
            Err(status) => status,
        };
        assert_eq!(report.status(), status, "{codec:?}: {stored:?} with {defects:?}");
        assert!(!status.is_lost() || word == stored);
        let changed = (0..word.len()).filter(|&cell| word[cell] != stored[cell]);
        let changes = changed.map(|cell| (cell as u32, stored[cell].into(), word[cell].into()));
        let listed = list[..report.cells() as usize].iter();
        assert!(listed.map(|at| (at.cell, at.read_level, at.restored_level)).eq(changes));
        (word, report)
    }
}
