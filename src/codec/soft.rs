//! The calls that read words softly: from how likely each bit is, where a hard read has only its value.

use super::batch::check_size;
use super::{Batch, Codec, Context, Job};
use crate::word::Run;
use crate::words::{Words, WordsMut};
use crate::{Error, Report, Status};

impl Codec {
    /// The length of a soft read: one value for each bit of each cell's Gray label.
    #[inline]
    pub fn llr_count(&self) -> usize {
        self.0.plan.cells.bits * self.0.plan.cells.count
    }
}

impl Context {
    /// Reads one payload back from log-likelihood ratios.
    ///
    /// `llrs[p * cells + i]` is ln(P(0) / P(1)) for bit `p` of the Gray label, `level ^ level >> 1`, of
    /// cell `i`. The unit is 1/4, and any value is valid. The *hard decisions* take 1 for each negative value.
    /// The report counts the errors in those.
    ///
    /// Format 3 decodes by min-sum. Other codes decode the hard decisions. If that fails or takes the whole
    /// radius, they try again with each subset of the 8 weakest bits flipped, and take the likeliest word,
    /// unless it is in doubt. That is Chase decoding; `docs/ldpc.md` has the rule.
    ///
    /// ```
    /// use psmc::{Codec, Config, Layout};
    ///
    /// let codec = Codec::new(&Config::new(2, 64, 2).format(Config::DRIFT).layout(Layout::Levels))?;
    /// let (mut context, mut cells) = (codec.context()?, vec![0; codec.stored_bytes()]);
    /// context.encode(&[7; 64], &[], &mut cells)?;
    /// let mut llrs = Vec::from_iter(cells.iter().map(|&level| if level == 0 { 40 } else { -40 }));
    /// for cell in [3, 100, 200, 300, 400] {
    ///     llrs[cell] /= -20;
    /// }
    /// let mut payload = [0; 64];
    /// assert_eq!((context.decode_soft(&llrs, &mut payload)?.cells(), payload), (5, [7; 64]));
    /// # Ok::<(), psmc::Error>(())
    /// ```
    ///
    /// # Errors
    /// If `llrs` does not have exactly [`Codec::llr_count`] values, `payload` does not have exactly the
    /// codec's size, or the word is [`Status::Uncorrectable`]. That leaves the payload that a hard
    /// read gives.
    pub fn decode_soft(&mut self, llrs: &[i8], payload: &mut [u8]) -> Result<Report, Error> {
        check_size("llrs", llrs.len(), self.codec().llr_count())?;
        check_size("payload", payload.len(), self.codec().payload_bytes())?;
        let (input, output) = (Words::one(bytemuck::cast_slice(llrs)), WordsMut::one(payload));
        let mut report = [Report::default()];
        self.run(Job::DecodeSoft, Run { input, output, ..Run::default() }, Some(&mut report))?;
        Ok(report[0])
    }

    /// [`Context::decode_soft`] for many words, which lie [`Batch::llr_stride`] apart. Returns the most
    /// severe status.
    ///
    /// # Errors
    /// If a stride or a buffer is too short, or a word is lost.
    pub fn decode_soft_batch(
        &mut self,
        batch: Batch,
        llrs: &[i8],
        payloads: &mut [u8],
        reports: Option<&mut [Report]>,
    ) -> Result<Status, Error> {
        if batch.count == 0 {
            return Ok(Status::Ok);
        }
        let input = batch.llrs(self.codec(), bytemuck::cast_slice::<_, u8>(llrs))?;
        let output = batch.payloads(self.codec(), payloads)?;
        self.run(Job::DecodeSoft, Run { input, output, ..Run::default() }, reports)
    }
}
