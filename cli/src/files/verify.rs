//! Holds decoded words against the checksums of a manifest, and finds the cause of a mismatch.

use std::mem;

use crc32fast::Hasher;
use psmc::Status;

use super::manifest::Manifest;
use super::tally::{Fate, Tally};
use crate::failure::Failure;

/// Words in a row with the same fate and the same number of errors.
struct Streak {
    fate: Fate,
    errors: u32,
    words: u64,
}

/// A word reaches the tally only when the checksum of its span is known.
pub struct Verifier<'a> {
    manifest: &'a Manifest,
    /// Whether a clean word is evidence of anything, which it is not for BCH of radius 0.
    has_checks: bool,
    /// The bytes of data so far.
    position: u64,
    /// These three are of the open span.
    hasher: Hasher,
    waiting: Vec<Streak>,
    is_blank: bool,
    /// Spans that match, and that do not.
    good: u64,
    bad: u64,
    /// Of the bad spans, those with nothing written, and those with other data and no error.
    blank: u64,
    other: u64,
}

impl<'a> Verifier<'a> {
    pub fn new(manifest: &'a Manifest, has_checks: bool) -> Self {
        let (hasher, waiting) = (Hasher::new(), Vec::new());
        let [position, good, bad, blank, other] = [0; 5];
        Self {
            manifest,
            has_checks,
            position,
            hasher,
            waiting,
            is_blank: true,
            good,
            bad,
            blank,
            other,
        }
    }

    /// Adds the next word. One past the length of the tally only serves the checksum.
    pub fn add(
        &mut self,
        payload: &[u8],
        fate: Fate,
        errors: u32,
        tally: &mut Tally,
    ) -> Result<(), Failure> {
        let Manifest { length, span, checksums, .. } = self.manifest;
        let data = &payload[..(length - self.position).min(payload.len() as u64) as usize];
        self.hasher.update(data);
        self.is_blank = self.is_blank && (fate == Fate::Erased || payload.iter().all(|&b| b == 0));
        if self.position < tally.length {
            match self.waiting.last_mut() {
                Some(streak) if streak.fate == fate && streak.errors == errors => streak.words += 1,
                _ => self.waiting.push(Streak { fate, errors, words: 1 }),
            }
        }
        self.position += data.len() as u64;
        if !self.position.is_multiple_of(*span) && self.position < *length {
            return Ok(());
        }

        let checksum = mem::take(&mut self.hasher).finalize();
        let is_right = checksum == checksums[((self.position - 1) / span) as usize];
        let is_clean = self.waiting.iter().all(|streak| streak.fate == Fate::Coded(Status::Ok));
        let is_blank = mem::replace(&mut self.is_blank, true);
        *if is_right { &mut self.good } else { &mut self.bad } += 1;
        self.blank += u64::from(!is_right && is_blank);
        self.other += u64::from(!is_right && !is_blank && is_clean && self.has_checks);
        self.release(is_right, tally)
    }

    /// Hands the words of the open span to the tally.
    pub fn release(&mut self, is_right: bool, tally: &mut Tally) -> Result<(), Failure> {
        for Streak { fate, errors, words } in self.waiting.drain(..) {
            let fate = if is_right || fate.is_lost() { fate } else { Fate::BadChecksum };
            (0..words).try_for_each(|_| tally.add(fate, errors))?;
        }
        Ok(())
    }

    /// A sentence on why data is lost, if the spans tell more than that words are damaged.
    pub fn cause(&self, is_short: bool) -> Option<String> {
        let manifest = self.manifest.path.display();
        if self.other > 0 {
            Some(format!(
                "{manifest} belongs to another image: words that read without an error hold other \
                 data than it describes."
            ))
        } else if self.blank > 0 && self.blank == self.bad {
            Some(format!("The image is blank where {manifest} describes data."))
        } else if self.good == 0 && (self.bad > 1 || is_short) {
            let damage = if is_short { "cut short" } else { "damaged throughout" };
            Some(format!(
                "No checksum matches, so {manifest} belongs to another image, or this one is \
                 {damage}."
            ))
        } else {
            is_short.then(|| "The image is cut short.".to_owned())
        }
    }
}
