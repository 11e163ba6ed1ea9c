//! Several codes for the same cells, and the choice among them.
//!
//! The *rungs* go from plain BCH, which has the largest radius, down to the user's code, which has the most
//! masks. A write takes the rung that leaves the most *margin*: its radius, less the errors that are forced.

use super::findings::Findings;
use super::planes::PlaneForm;
use crate::cell::Worn;
use crate::codec::{Drafter, MOST_RUNGS};
use crate::error::{Cause, Result};
use crate::mask::{Budget, Preparation};
use crate::memory::{reserved, zeroed};
use crate::{Codec, Config, ErrorKind, Info, Report, Scheme, Status};

pub struct Ladder {
    pub codec: Codec,
    pub form: PlaneForm,
    rungs: Vec<Rung>,
    /// Two words as planes, two in the user's layout, and a byte for each cell.
    old: Box<[u8]>,
    candidate: Box<[u8]>,
    stored: [Box<[u8]>; 2],
    bytes: Box<[u8]>,
    /// Room for every cell.
    unfit: Vec<Worn>,
}

struct Rung {
    config: Config,
    radius: u32,
    has_masks: bool,
    /// Built when the rung is first needed.
    drafter: Option<Box<Drafter>>,
}

/// What a write is to store, and where.
pub struct WriteRequest<'a> {
    pub payload: &'a [u8],
    pub findings: &'a mut Findings,
    /// The cell at which the word starts.
    pub turn: usize,
}

/// A rung, and the outcome of a write on it.
#[derive(Clone, Copy)]
pub struct Placed {
    pub rung: usize,
    pub report: Report,
}

impl Rung {
    fn new(config: Config, info: &Info) -> Self {
        Self { config, radius: info.radius, has_masks: info.scheme != Scheme::None, drafter: None }
    }

    /// `None` if no code meets the config.
    fn plan(config: Config) -> Result<Option<Self>> {
        match config.plan() {
            Err(error) if error.kind() == ErrorKind::InvalidConfig => Ok(None),
            info => Ok(Some(Self::new(config, &info?))),
        }
    }
}

impl Ladder {
    /// With `is_fixed`, the codec's own code is the only rung. Users store words on the other rungs, so the
    /// rule for those is frozen.
    pub fn new(codec: &Codec, is_fixed: bool) -> Result<Self> {
        let (config, info, form) = (*codec.config(), codec.info(), PlaneForm::new(codec));
        let mut rungs: Vec<Rung> = reserved(MOST_RUNGS + 1)?;
        let base = config.stuck(0).fully_stuck(0).cells(info.cells);
        if !is_fixed
            && config.format == Config::DRIFT
            && codec.bch_config().is_none()
            && let Some(plain) = Rung::plan(base.scheme(Scheme::None))?
            && plain.radius > info.radius
        {
            // Each rung halves the radius that is left to trade, so young words lose little of theirs.
            let spare = plain.radius - info.radius;
            rungs.push(plain);
            for left in (1..MOST_RUNGS).map(|i| spare >> i).take_while(|&left| left > 0) {
                let rung = Rung::plan(Config { errors: info.radius + left, ..base })?;
                rungs.extend(rung.filter(|rung| rung.radius < rungs[rungs.len() - 1].radius));
            }
        }
        rungs.push(Rung::new(config, info));
        let stored = || zeroed(codec.stored_bytes());
        Ok(Self {
            codec: codec.clone(),
            form,
            rungs,
            old: form.word()?,
            candidate: form.word()?,
            stored: [stored()?, stored()?],
            bytes: zeroed(form.cells.count)?,
            unfit: reserved(form.cells.count)?,
        })
    }

    #[inline]
    pub fn radius(&self, rung: usize) -> u32 {
        self.rungs[rung].radius
    }

    pub fn radii(&self) -> impl Iterator<Item = u32> {
        self.rungs.iter().map(|rung| rung.radius)
    }

    pub fn rung_with(&self, radius: u32) -> Result<usize> {
        let (most, least) = (self.radius(0), self.radius(self.rungs.len() - 1));
        self.radii()
            .position(|own| own == radius)
            .ok_or(Cause::Radius { radius, least, most }.into())
    }

    #[inline]
    pub fn build(&mut self, rung: usize) -> Result<()> {
        if self.rungs[rung].drafter.is_none() {
            let is_own = rung + 1 == self.rungs.len();
            let codec = if is_own {
                self.codec.clone()
            } else {
                self.codec.rung(rung, &self.rungs[rung].config)?
            };
            self.rungs[rung].drafter = Some(Drafter::new(&codec)?);
        }
        Ok(())
    }

    /// Makes `wanted` the word with the most margin, among those that `is_usable`. If there is none, the
    /// outcome is a lost word on the last rung.
    ///
    /// Plain BCH needs no search, so it is always tried. The search then goes down from the word's last
    /// rung, as long as a rung's radius is more than the best margin.
    #[inline]
    pub fn choose(
        &mut self,
        request: &mut WriteRequest,
        old: Option<&[u8]>,
        wanted: &mut Box<[u8]>,
        is_usable: impl Fn(&Findings, &[u8], u32) -> bool,
    ) -> Result<Placed> {
        let (form, last, turn) = (self.form, self.rungs.len() - 1, request.turn);
        let (mut rung, mut margin) = (0, None);
        let mut best = Placed { rung: last, report: Report::new(Status::Unmaskable, 0) };
        while rung <= last && margin < Some(self.radius(rung)) {
            let (mut report, radius) = (self.draft(rung, request, old)?, self.radius(rung));
            if !report.status().is_lost() && !is_usable(request.findings, &self.candidate, radius) {
                // The mask that is nearest to the top level is far from an erased word.
                let mut top = form.word()?;
                form.fill(&mut top, form.top());
                report = self.draft(rung, request, Some(&top))?;
                if !is_usable(request.findings, &self.candidate, radius) {
                    report = Report::new(Status::Unmaskable, report.cells() as usize);
                }
            }
            let left = (!report.status().is_lost()).then(|| radius.saturating_sub(report.cells()));
            if left > margin || (margin.is_none() && rung == last) {
                std::mem::swap(wanted, &mut self.candidate);
                (best, margin) = (Placed { rung, report }, left);
            }
            let latest = request.findings.radius();
            rung = match self.radii().position(|radius| radius == latest) {
                Some(latest) if rung == 0 => latest.max(1),
                Some(_) | None => rung + 1,
            };
        }
        if turn > 0 {
            form.rotate(wanted, form.cells.count - turn, &mut self.bytes);
        }
        request.findings.set_radius(self.radius(best.rung));
        if best.rung != last {
            best.report = self.budget(best.rung).report(best.report.cells() as usize);
        }
        Ok(best)
    }

    /// A write is good if it leaves the errors that the user's config promises, whatever its rung.
    fn budget(&self, rung: usize) -> Budget {
        let own = self.rungs[rung].drafter.as_ref().expect("it was built").budget();
        let spare = self.rungs[rung].config.errors - self.codec.config().errors;
        Budget { traded: own.traded + spare as usize, ..own }
    }

    /// Makes the candidate, which starts at its first cell.
    #[inline]
    fn draft(
        &mut self,
        rung: usize,
        request: &mut WriteRequest,
        old: Option<&[u8]>,
    ) -> Result<Report> {
        self.build(rung)?;
        let Self { form, rungs, candidate, stored: [before, after], unfit, .. } = self;
        let (is_last, in_planes) = (rung + 1 == rungs.len(), form.levels.is_power_of_two());
        let Rung { radius, has_masks, drafter, .. } = &mut rungs[rung];
        let drafter = drafter.as_mut().expect("it was built");
        // Levels that are no power of two are coded in the user's layout.
        drafter.write(request.payload, if in_planes { candidate } else { after });

        if !*has_masks && in_planes {
            // Without masks, only the cells that this word does not suit matter.
            let Some(ranges) = request.findings.ranges(form, request.turn)? else {
                return Ok(Report::default());
            };
            let most = if is_last { usize::MAX } else { *radius as usize };
            ranges.list_unfit(form, candidate, most, unfit);
            if unfit.len() > most {
                return Ok(Report::new(Status::Unmaskable, unfit.len()));
            }
            return Ok(drafter.mask(candidate, unfit, &Preparation::None, None));
        }

        let prepare = |worn: &[Worn]| {
            drafter.prepare(worn).map(|new| if is_last { new } else { new.hurried() })
        };
        let (worn, prepared) = request.findings.prepared(form, request.turn, *radius, prepare)?;
        let mut old = if *has_masks { old } else { None };
        if let (Some(held), turn @ 1..) = (old, request.turn) {
            self.old.copy_from_slice(held);
            form.rotate(&mut self.old, turn, &mut self.bytes);
            old = Some(&self.old);
        }
        if in_planes {
            return Ok(drafter.mask(candidate, worn, prepared, old));
        }
        old.inspect(|old| form.store(old, before));
        let report = drafter.mask(after, worn, prepared, old.and(Some(before)));
        form.load(after, candidate);
        Ok(report)
    }

    /// Reads a word of planes that starts at cell `turn`.
    #[inline]
    pub fn read(
        &mut self,
        rung: usize,
        turn: usize,
        word: &[u8],
        payload: &mut [u8],
    ) -> Result<Report> {
        self.build(rung)?;
        let (form, mut word) = (&self.form, word);
        if turn > 0 {
            self.old.copy_from_slice(word);
            form.rotate(&mut self.old, turn, &mut self.bytes);
            word = &self.old;
        }
        if !form.stored.is_direct() {
            form.store(word, &mut self.stored[0]);
            word = &self.stored[0];
        }
        Ok(self.rungs[rung].drafter.as_mut().expect("it was built").read(word, payload))
    }

    pub fn drafter(&mut self, rung: usize) -> Result<&mut Drafter> {
        self.build(rung)?;
        Ok(self.rungs[rung].drafter.as_mut().expect("it was built"))
    }

    /// The outcome for cells that are not what the encoder asked for: whatever a read makes of them.
    /// `room` holds a payload.
    pub fn judge(
        &mut self,
        rung: usize,
        request: &WriteRequest,
        held: &[u8],
        room: &mut [u8],
    ) -> Result<Placed> {
        let (read, budget) = (self.read(rung, request.turn, held, room)?, self.budget(rung));
        let is_right = !read.status().is_lost() && room == request.payload;
        let report = if is_right {
            Budget { most: usize::MAX, ..budget }.report(read.cells() as usize)
        } else {
            Report::new(Status::Unmaskable, budget.most + 1)
        };
        Ok(Placed { rung, report })
    }

    /// Changes a word of planes until a read refuses it, within the ranges of `worn`.
    pub fn spoil(&mut self, rung: usize, word: &mut [u8], worn: &[Worn]) -> Result<()> {
        self.build(rung)?;
        let (drafter, stored) = (&mut self.rungs[rung].drafter, &mut self.stored[0]);
        self.form.store(word, stored);
        drafter.as_mut().expect("it was built").spoil(stored, worn);
        self.form.load(stored, word);
        Ok(())
    }
}
