//! The controller for users who keep their own cells.

use std::fmt;

use super::ladder::{Ladder, WriteRequest};
use super::verify::{Target, Verifier};
use super::{Access, Findings, Medium};
use crate::codec::check_size;
use crate::error::Cause;
use crate::memory::zeroed;
use crate::{Codec, Error, Report, Status};

/// Writes words with write-verify, for users who keep their own cells. An [`Array`](super::Array) has
/// its own.
///
/// ```
/// use psmc::{Codec, Config, Controller, Defect, Findings, Medium};
///
/// let codec = Codec::new(&Config::new(4, 64, 2).format(Config::DRIFT).cells(288))?;
/// let mut controller = Controller::new_ladder(&codec, Medium::Rewrite)?;
/// let (mut findings, mut cells) = (Findings::default(), vec![0; codec.stored_bytes()]);
///
/// // Cell 5 is stuck at level 0.
/// for byte in 0..=255 {
///     controller.write(&[byte; 64], &mut findings, &mut cells, |wanted, held| {
///         held.copy_from_slice(wanted);
///         codec.set_level(held, 5, 0).unwrap();
///     })?;
/// }
/// assert_eq!(findings.defects(), [Defect::new(5, 0, 0)]);
///
/// let (radius, mut read) = (controller.last_access().radius, [0; 64]);
/// controller.read(radius, &cells, &mut read)?;
/// assert_eq!(read, [255; 64]);
/// # Ok::<(), psmc::Error>(())
/// ```
pub struct Controller {
    verifier: Verifier,
    /// What the cells hold, as planes.
    held: Box<[u8]>,
    /// What a pass asks for, in the user's layout.
    wanted: Box<[u8]>,
}

impl Controller {
    /// A controller that gives each write the code with the most margin, from plain BCH in the same cells
    /// down to this codec's. Keep [`Access::radius`] from each write for [`Controller::read`].
    ///
    /// # Errors
    /// As for [`Controller::new`].
    pub fn new_ladder(codec: &Codec, medium: Medium) -> Result<Self, Error> {
        Self::with(Ladder::new(codec, false)?, medium)
    }

    /// A controller that writes every word in this codec's code, so that any [`Context`](crate::Context)
    /// reads it.
    ///
    /// # Errors
    /// If memory runs out. Also if the medium is [`Medium::Erase`], and the code has no mask to keep a
    /// payload of zeros from looking erased.
    pub fn new(codec: &Codec, medium: Medium) -> Result<Self, Error> {
        Self::with(Ladder::new(codec, true)?, medium)
    }

    fn with(ladder: Ladder, medium: Medium) -> Result<Self, Error> {
        let (held, wanted) = (ladder.form.word()?, zeroed(ladder.codec.stored_bytes())?);
        let zeros = zeroed(ladder.codec.payload_bytes())?;
        let mut verifier = Verifier::new(ladder, medium, false)?;
        if medium == Medium::Erase && !verifier.stores_when_new(&zeros)? {
            let text = "gives this code no mask, so on the erase medium a payload of zeros would look \
                erased. Ask for 1 stuck cell or more, with a scheme other than none";
            return Err(Error::config("scheme", text));
        }
        Ok(Self { verifier, held, wanted })
    }

    /// The codec that this controller works for.
    pub fn codec(&self) -> &Codec {
        self.verifier.codec()
    }

    /// What the last write or read did, even if it failed.
    pub fn last_access(&self) -> &Access {
        &self.verifier.access
    }

    /// Stores a payload in one word, and adds the defects that show to its `findings`. The report
    /// counts the errors that are left in the word.
    ///
    /// `held` has what the cells hold, before the call and after it. `program(wanted, held)` must
    /// program the cells in which those two differ, and read the word back into `held`. A cell is
    /// defective if it misses its level three times in a row. A finding that contradicts an older one
    /// replaces it. A write makes at most 36 passes.
    ///
    /// - On [`Medium::Rewrite`], each new defect leads to a new mask.
    /// - On [`Medium::Erase`], `held` must be the erased word as it reads, which shows the cells that
    ///   lost level 0. No cell is ever asked to fall. One that cannot rise costs this write some of its
    ///   margin, and later writes mask it. The word never passes for erased: see
    ///   [`Context::is_erased_with_defects`](crate::Context::is_erased_with_defects).
    ///
    /// # Errors
    /// If the word is [`Status::Unmaskable`]. The cells then get a word that a read refuses, wherever the
    /// code and the cells allow one.
    ///
    /// Also if a buffer does not have exactly the codec's size or holds a byte that is no level, the
    /// findings are another codec's, or memory runs out. The cells may have been programmed by the time
    /// that memory runs out.
    pub fn write(
        &mut self,
        payload: &[u8],
        findings: &mut Findings,
        held: &mut [u8],
        mut program: impl FnMut(&[u8], &mut [u8]),
    ) -> Result<Report, Error> {
        self.write_with(payload, findings, held, &mut program)
    }

    fn write_with(
        &mut self,
        payload: &[u8],
        findings: &mut Findings,
        stored: &mut [u8],
        program: &mut dyn FnMut(&[u8], &mut [u8]),
    ) -> Result<Report, Error> {
        self.check(payload, stored)?;
        if !findings.are_of(self.codec()) {
            return Err(Cause::ForeignFindings.into());
        }
        let Self { verifier, held, wanted } = self;
        let form = verifier.ladder.form;
        let load = |stored: &[u8], held: &mut [u8]| {
            form.load(stored, held)
                .then_some(())
                .ok_or_else(|| Error::lost_word(0, Status::BadLevel, 0))
        };
        verifier.access = Access::default();
        load(stored, held)?;
        let program = &mut |aim: &[u8], held: &mut [u8]| {
            form.store(aim, wanted);
            program(wanted, stored);
            load(stored, held)
        };
        let request = &mut WriteRequest { payload, findings, turn: 0 };
        verifier.write(request, &mut Target { held, program })?.report.of_word(0)
    }

    /// Reads a word that was written with this [`radius`](Access::radius). The report counts the corrected
    /// errors. With another radius of the ladder it may succeed with wrong data.
    ///
    /// # Errors
    /// If no code of this controller has the radius, a buffer does not have exactly the codec's size,
    /// memory runs out, or the word is [`Status::Uncorrectable`] or [`Status::BadLevel`].
    pub fn read(&mut self, radius: u32, held: &[u8], payload: &mut [u8]) -> Result<Report, Error> {
        self.check(payload, held)?;
        let ladder = &mut self.verifier.ladder;
        let report = ladder.drafter(ladder.rung_with(radius)?)?.read(held, payload);
        let corrected = if report.status().is_lost() { 0 } else { report.cells() };
        self.verifier.access = Access { radius, corrected, senses: 1, ..Access::default() };
        report.of_word(0)
    }

    fn check(&self, payload: &[u8], stored: &[u8]) -> Result<(), Error> {
        check_size("stored", stored.len(), self.codec().stored_bytes())?;
        check_size("payload", payload.len(), self.codec().payload_bytes())
    }
}

impl fmt::Debug for Controller {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut fields = f.debug_struct("Controller");
        fields.field("codec", self.codec()).field("medium", &self.verifier.medium).finish()
    }
}
