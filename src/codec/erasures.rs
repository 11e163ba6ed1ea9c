//! The calls that read words with erasures: cells whose levels are not to be trusted.

use super::batch::{check_erased, check_size};
use super::{Batch, Context, Job};
use crate::word::Run;
use crate::words::{Words, WordsMut};
use crate::{Erasures, Error, Report, Status};

impl Context {
    /// [`Context::decode`], told which cells are stuck or unreliable. They come in any order, and may
    /// repeat.
    ///
    /// It succeeds exactly if a written word lies where 2 · errors + erased symbols ≤ 2 ·
    /// [`radius`](crate::Info::radius), counting the errors outside the erased cells. A cell is one
    /// symbol in format 1, and one for each of its bits in format 2. The report counts the symbols that
    /// were wrong, erased or not. Format 3 has no such bound: it decodes with nothing known of the erased cells.
    ///
    /// ```
    /// let codec = psmc::Codec::new(&psmc::Config::new(2, 8, 10).format(psmc::Config::DRIFT))?;
    /// let (mut context, mut stored) = (codec.context()?, vec![0; codec.stored_bytes()]);
    /// context.encode(b"8 bytes.", &[], &mut stored)?;
    /// stored[0] ^= 0xff;
    /// stored[1] ^= 0xfc;
    /// let (erased, mut payload) = (Vec::from_iter(0..20), [0; 8]);
    /// assert_eq!(context.decode_erasures(&stored, &erased, &mut payload)?.cells(), 14);
    /// assert_eq!(&payload, b"8 bytes.");
    /// # Ok::<(), psmc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a buffer does not have exactly the codec's size, the word has no such cell, or the word is
    /// [`Status::Uncorrectable`] or [`Status::BadLevel`]. Those two leave the uncorrected payload.
    pub fn decode_erasures(
        &mut self,
        stored: &[u8],
        erased_cells: &[u32],
        payload: &mut [u8],
    ) -> Result<Report, Error> {
        check_size("stored", stored.len(), self.codec().stored_bytes())?;
        check_size("payload", payload.len(), self.codec().payload_bytes())?;
        check_erased(erased_cells, 0, self.codec().info().cells)?;
        let (input, output) = (Words::one(stored), WordsMut::one(payload));
        let (offsets, mut report) = ([0, erased_cells.len()], [Report::default()]);
        let erasures = Erasures::new(erased_cells, &offsets);
        let run = Run { input, output, erasures, ..Run::default() };
        self.run(Job::DecodeErasures, run, Some(&mut report))?;
        Ok(report[0])
    }

    /// [`Context::decode_erasures`] for many words. Returns the most severe status.
    ///
    /// # Errors
    /// If a stride or a buffer is too short, the erasures are invalid, or a word is lost.
    pub fn decode_erasures_batch(
        &mut self,
        batch: Batch,
        stored: &[u8],
        erasures: Erasures,
        payloads: &mut [u8],
        reports: Option<&mut [Report]>,
    ) -> Result<Status, Error> {
        if batch.count == 0 {
            return Ok(Status::Ok);
        }
        let input = batch.stored(self.codec(), stored)?;
        let output = batch.payloads(self.codec(), payloads)?;
        self.run(Job::DecodeErasures, Run { input, output, erasures, ..Run::default() }, reports)
    }
}
