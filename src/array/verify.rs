//! Write-verify: storing a payload in cells whose defects show only in what they read back.

use super::findings::Findings;
use super::ladder::{Ladder, Placed, WriteRequest};
use super::planes::{PlaneForm, cells_in};
use super::{Access, Medium};
use crate::cell::Worn;
use crate::error::Result;
use crate::memory::{collected, reserved, zeroed};
use crate::{Codec, Defect};

/// A cell is believed defective after missing its level so many times in a row. With two, cells that
/// miss once in 10⁴ tries would give a line hundreds of false defects in 10⁸ writes.
const TRIES: u32 = 3;

/// The most masks that one write tries. With the survey, that makes at most 24 passes.
const ROUNDS: usize = 6;

/// One new defect takes two masks to learn, one for each end of its range. A write that has failed with
/// more has many to find.
const ROUNDS_BEFORE_SURVEY: usize = 3;

/// Programs the word to the levels of its first argument, and reads it back into the second.
type Program<'a> = &'a mut dyn FnMut(&[u8], &mut [u8]) -> Result<()>;

/// One word of planes, and the way to its cells.
pub struct Target<'a> {
    pub held: &'a mut [u8],
    pub program: Program<'a>,
}

pub struct Verifier {
    pub ladder: Ladder,
    pub medium: Medium,
    pub access: Access,
    /// Whether the caller keeps marks for erased and lost words. Else the cells themselves must tell: no
    /// written word may look erased, and no lost one may read.
    is_marked: bool,
    wanted: Box<[u8]>,
    /// What the next pass asks for.
    aim: Box<[u8]>,
    payload: Box<[u8]>,
    /// The cells that a pass asks to change, and those that have missed in every pass.
    asked: Box<[u64]>,
    missed: Box<[u64]>,
    /// Room for a defect in every cell.
    ranges: Vec<Defect>,
}

impl Verifier {
    pub fn new(ladder: Ladder, medium: Medium, is_marked: bool) -> Result<Self> {
        let form = ladder.form;
        Ok(Self {
            medium,
            access: Access::default(),
            is_marked,
            wanted: form.word()?,
            aim: form.word()?,
            payload: zeroed(ladder.codec.payload_bytes())?,
            asked: zeroed(form.width())?,
            missed: zeroed(form.width())?,
            ranges: reserved(form.cells.count)?,
            ladder,
        })
    }

    pub fn codec(&self) -> &Codec {
        &self.ladder.codec
    }

    /// Stores a payload, and adds what that took to the access. A lost word is no error here.
    #[inline]
    pub fn write(&mut self, request: &mut WriteRequest, target: &mut Target) -> Result<Placed> {
        let placed = match self.medium {
            Medium::Rewrite => self.rewrite(request, target)?,
            Medium::Erase => self.write_erased(request, target)?,
        };
        if placed.report.status().is_lost() && !self.is_marked {
            self.spoil(placed.rung, request.findings, target)?;
        }
        let access = &mut self.access;
        (access.forced, access.radius) = (placed.report.cells(), self.ladder.radius(placed.rung));
        access.changed = access.programmed.iter().sum();
        access.defects = request.findings.defects().len() as u32;
        Ok(placed)
    }

    /// Counts a pass that programs every cell to the level that it has.
    pub fn count_refresh(&mut self, held: &[u8]) {
        let (form, access) = (&self.ladder.form, &mut self.access);
        self.aim.fill(0);
        form.compare(&self.aim, held, &mut self.asked, &mut access.programmed);
        access.programmed[0] = form.cells.count as u32 - access.programmed.iter().sum::<u32>();
        access.passes += 1;
    }

    #[inline]
    fn rewrite(&mut self, request: &mut WriteRequest, target: &mut Target) -> Result<Placed> {
        let mut rung = 0;
        for round in 0..ROUNDS {
            if round == ROUNDS_BEFORE_SURVEY {
                self.survey(request.findings, target)?;
            }
            let placed =
                self.ladder.choose(request, Some(target.held), &mut self.wanted, |_, _, _| true)?;
            self.aim.copy_from_slice(&self.wanted);
            if placed.report.status().is_lost() || self.reach_aim(request.findings, target)? {
                return Ok(placed);
            }
            rung = placed.rung;
        }
        self.ladder.judge(rung, request, target.held, &mut self.payload)
    }

    /// Takes all cells to the lowest level and then to the highest, which shows every range.
    fn survey(&mut self, findings: &mut Findings, target: &mut Target) -> Result<()> {
        for level in [0, self.ladder.form.top()] {
            self.ladder.form.fill(&mut self.aim, level);
            self.reach_aim(findings, target)?;
        }
        Ok(())
    }

    #[inline]
    fn write_erased(&mut self, request: &mut WriteRequest, target: &mut Target) -> Result<Placed> {
        if !request.findings.explain(&self.ladder.form, target.held)? {
            self.learn_floors(request.findings, target.held)?;
        }
        let mut placed = self.choose_erased(request)?;

        // A cell that an erase left high may be stuck there, or have lost only the levels below. Those
        // go first, since the rest of the word can still take another mask if they do not rise.
        for _ in 0..ROUNDS {
            if placed.report.status().is_lost()
                || !self.aim_at_untried(request.findings, target.held)
                || self.reach_aim(request.findings, target)?
            {
                break;
            }
            let form = &self.ladder.form;
            let risen = collected(request.findings.defects().iter().map(|defect| {
                let level = form.level(target.held, defect.cell as usize).into();
                Defect::new(defect.cell, level, defect.max_level.max(level))
            }))?;
            let radius = request.findings.radius();
            let findings = &mut Findings::of_sorted(self.codec(), risen, Vec::new(), radius)?;
            placed = self.choose_erased(&mut WriteRequest { findings, ..*request })?;
        }

        self.aim.copy_from_slice(&self.wanted);
        if placed.report.status().is_lost() || self.reach_aim(request.findings, target)? {
            return Ok(placed);
        }
        self.ladder.judge(placed.rung, request, target.held, &mut self.payload)
    }

    #[inline]
    fn choose_erased(&mut self, request: &mut WriteRequest) -> Result<Placed> {
        let (form, is_marked, erased_radius) =
            (self.ladder.form, self.is_marked, self.codec().erased_limit());
        self.ladder.choose(request, None, &mut self.wanted, |findings, word, radius| {
            is_marked || !looks_erased(&form, findings, word, radius + erased_radius)
        })
    }

    /// Whether this payload can be stored in a new, erased word.
    pub fn stores_when_new(&mut self, payload: &[u8]) -> Result<bool> {
        let request = &mut WriteRequest { payload, findings: &mut Findings::default(), turn: 0 };
        Ok(!self.choose_erased(request)?.report.status().is_lost())
    }

    /// Takes the level of each cell of an erased word for its lowest.
    fn learn_floors(&mut self, findings: &mut Findings, held: &[u8]) -> Result<()> {
        let form = &self.ladder.form;
        self.aim.fill(0);
        for defect in findings.defects() {
            form.set_level(&mut self.aim, defect.cell as usize, defect.min_level as u8);
        }
        form.compare(&self.aim, held, &mut self.asked, &mut [0; 32]);
        self.ranges.clear();
        self.ranges.extend(cells_in(&self.asked).map(|cell| {
            let level = form.level(held, cell).into();
            Defect { min_level: level, ..range_around(form, findings, cell, level) }
        }));
        findings.replace(&self.ladder.codec, &self.ranges, true)
    }

    /// Aims the next pass at the untried cells that must rise. Returns whether there are any.
    #[inline]
    fn aim_at_untried(&mut self, findings: &mut Findings, held: &[u8]) -> bool {
        let (form, before) = (&self.ladder.form, findings.untried().len());
        if before > 0 {
            self.aim.copy_from_slice(held);
        }
        findings.keep_untried(|cell| {
            let level = form.level(&self.wanted, cell as usize);
            form.set_level(&mut self.aim, cell as usize, level);
            level == form.level(held, cell as usize)
        });
        findings.untried().len() < before
    }

    /// Programs until the cells hold the aim, up to [`TRIES`] times. Those that miss it every time are added
    /// to the findings.
    #[inline]
    fn reach_aim(&mut self, findings: &mut Findings, target: &mut Target) -> Result<bool> {
        let Self { ladder: Ladder { form, codec, .. }, access, aim, asked, missed, ranges, .. } =
            self;
        let mut is_exact = true;
        for tries in 0..=TRIES {
            let mut programmed = access.programmed;
            if form.compare(target.held, aim, asked, &mut programmed)
                && self.medium == Medium::Erase
            {
                // Such a cell cannot come down. The next erase shows whether it is worn.
                for cell in cells_in(asked) {
                    let level = form.level(target.held, cell).max(form.level(aim, cell));
                    form.set_level(aim, cell, level);
                }
                (programmed, is_exact) = (access.programmed, false);
                form.compare(target.held, aim, asked, &mut programmed);
            }
            if asked.iter().all(|&limb| limb == 0) {
                return Ok(is_exact);
            } else if tries == 1 {
                missed.copy_from_slice(asked);
            } else if tries > 1 {
                missed.iter_mut().zip(&*asked).for_each(|(missed, asked)| *missed &= asked);
            }
            if tries < TRIES {
                (access.programmed, access.passes) = (programmed, access.passes + 1);
                (target.program)(aim, target.held)?;
                if *target.held == **aim {
                    return Ok(is_exact);
                }
            }
        }

        ranges.clear();
        ranges.extend(cells_in(missed).map(|cell| {
            let level = form.level(target.held, cell);
            let known = range_around(form, findings, cell, level.into());
            if level > form.level(aim, cell) {
                Defect { min_level: level.into(), ..known }
            } else {
                Defect { max_level: level.into(), ..known }
            }
        }));
        findings.replace(codec, ranges, false).map(|()| false)
    }

    /// Leaves a word that a read refuses. The cells would else hold stale data, or could read as other data.
    #[cold]
    fn spoil(&mut self, rung: usize, findings: &mut Findings, target: &mut Target) -> Result<()> {
        // A defect that shows only now may undo a try.
        for _ in 0..4 {
            let form = self.ladder.form;
            let worn = collected((0..form.cells.count).map(|cell| {
                let level = form.level(target.held, cell);
                let Worn { cell, min, max } =
                    range_around(&form, findings, cell, level.into()).into();
                Worn { cell, min: if self.medium == Medium::Erase { level } else { min }, max }
            }))?;
            for &Worn { cell, min, max } in &worn {
                let level = form.level(&self.wanted, cell.into());
                form.set_level(&mut self.aim, cell.into(), level.clamp(min, max));
            }
            self.ladder.spoil(rung, &mut self.aim, &worn)?;
            if self.reach_aim(findings, target)?
                || self.ladder.read(rung, 0, target.held, &mut self.payload)?.status().is_lost()
            {
                break;
            }
            self.wanted.copy_from_slice(target.held);
        }
        Ok(())
    }
}

/// What is known of a cell that was seen at `level`. A finding that this contradicts does not count.
fn range_around(form: &PlaneForm, findings: &Findings, cell: usize, level: u16) -> Defect {
    let known =
        findings.of(cell as u32).filter(|old| (old.min_level..=old.max_level).contains(&level));
    known.unwrap_or(Defect::new(cell as u32, 0, form.top().into()))
}

/// Whether at most `distance` cells without a defect are above level 0.
fn looks_erased(form: &PlaneForm, findings: &Findings, word: &[u8], distance: u32) -> bool {
    let is_risen = |&cell: &usize| form.level(word, cell) > 0 && findings.of(cell as u32).is_none();
    let lowest_plane = &word[..form.cells.plane_bytes()];
    let surely = lowest_plane.iter().map(|byte| byte.count_ones() as usize).sum::<usize>();
    surely <= distance as usize + findings.defects().len()
        && (0..form.cells.count).filter(is_risen).nth(distance as usize).is_none()
}
