//! A row of `psmc lifetime` as a shard carries it.

use super::line::Wear;
use super::standing::{Entrant, Setting, Standing, Tally};
use super::{chart, output};
use crate::args::Output;
use crate::failure::Failure;
use crate::read::shards::Fields;
use crate::shard::{self, DAMAGED, Part, choice, field, optional};
use crate::table::Named;

/// The columns of a shard that hold [`Standing::lives`].
const LIVES: [&str; 3] = ["lives", "lives_certified", "lives_at_most"];

/// Those that hold [`Standing::tally`].
const SUMS: [&str; 3] = ["changed_sum", "reads", "lost_reads"];

impl Part for Standing {
    const SAMPLES: &str = "campaign_lines";

    fn settings(&self) -> Named {
        let Self { setting, entrant, .. } = self;
        let surviving = vec![("surviving", shard::join(&setting.surviving))];
        [setting.columns(), entrant.columns(), surviving].concat()
    }

    fn results(&self) -> Named {
        let Tally { changed, reads, lost_reads } = self.tally;
        let sums = SUMS.into_iter().zip([changed, reads, lost_reads].map(Into::into));
        sums.chain(LIVES.into_iter().zip(self.lives.iter().map(shard::join))).collect()
    }

    fn parse(fields: &Fields) -> Result<Self, String> {
        let entrant = Entrant {
            name: field(fields, "code")?,
            scheme: optional(fields, "scheme")?,
            cells: field(fields, "cells_needed")?,
            radius: field(fields, "radius")?,
            levels_used: field(fields, "levels_used")?,
            pointers: field(fields, "pointers")?,
            mask_rows: field(fields, "mask_rows")?,
            groups: field(fields, "groups")?,
            margin_new: field(fields, "margin_new")?,
        };
        let [changed, reads, lost_reads] = SUMS.map(|name| field(fields, name));
        let tally = Tally { changed: changed?, reads: reads?, lost_reads: lost_reads? };
        let [writes, certified, at_most] = LIVES.map(|name| shard::list(fields, name));
        let (setting, lives) = (setting(fields)?, [writes?, certified?, at_most?]);
        let is_sound = setting.lines == field::<u64>(fields, Self::SAMPLES)?
            && !setting.surviving.is_empty()
            && setting.levels >= 2;
        is_sound.then_some(Self { setting, entrant, lives, tally }).ok_or(DAMAGED.to_owned())
    }

    fn has(&self, lines: u64) -> bool {
        let lines = if self.entrant.cells <= self.setting.cells { lines } else { 0 };
        self.lives[0].len() as u64 == lines
    }

    fn absorb(&mut self, other: &Self) {
        self.tally = self.tally.plus(other.tally);
        for (lives, others) in self.lives.iter_mut().zip(&other.lives) {
            lives.extend(others);
            lives.sort();
        }
    }

    fn show(rows: &[Self], ended: Result<(), Failure>, to: &Output) -> Result<(), Failure> {
        to.deliver(ended, rows.len(), || output::print(rows, to.format), || chart::charts(rows))
    }
}

fn setting(fields: &Fields) -> Result<Setting, String> {
    Ok(Setting {
        levels: field(fields, "levels")?,
        payload: field(fields, "payload")?,
        errors: field(fields, "errors")?,
        stuck: field(fields, "stuck")?,
        fully_stuck: field(fields, "fully_stuck")?,
        cells: field(fields, "cells")?,
        code: choice(fields, "code_format")?,
        scheme: choice(fields, "scheme_asked")?,
        detect: field(fields, "detect")?,
        wear: Wear {
            kind: choice(fields, "wear")?,
            endurance: field(fields, "endurance")?,
            variation: field(fields, "variation")?,
            step: field(fields, "wear_step")?,
        },
        store: optional(fields, "store")?,
        trace: optional(fields, "trace")?,
        rotation: field(fields, "rotation")?,
        spreads: optional(fields, "spreads")?,
        retention: optional(fields, "retention")?,
        page_lines: field(fields, "page_lines")?,
        lines: field(fields, "lines")?,
        seed: field(fields, "seed")?,
        surviving: shard::list(fields, "surviving")?,
    })
}
