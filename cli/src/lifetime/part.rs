//! A row of `psmc lifetime` as a shard carries it.

use super::line::Wear;
use super::standing::{Entrant, Setting, Standing};
use super::{chart, output};
use crate::args::Output;
use crate::failure::Failure;
use crate::read::shards::Fields;
use crate::shard::{self, DAMAGED, Part, choice, field, optional};
use crate::table::Named;

/// The columns of a shard that hold [`Standing::lives`].
const LIVES: [&str; 3] = ["lives", "lives_certified", "lives_at_most"];

impl Part for Standing {
    const SAMPLES: &str = "campaign_lines";

    fn settings(&self) -> Named {
        let Self { setting, entrant, .. } = self;
        let surviving = vec![("surviving", shard::join(&setting.surviving))];
        [setting.columns(), entrant.columns(), surviving].concat()
    }

    fn results(&self) -> Named {
        LIVES.into_iter().zip(self.lives.iter().map(shard::join)).collect()
    }

    fn parse(fields: &Fields) -> Result<Self, String> {
        let entrant = Entrant {
            name: field(fields, "code")?,
            cells: field(fields, "cells_needed")?,
            radius: field(fields, "radius")?,
            levels_used: field(fields, "levels_used")?,
            pointers: field(fields, "pointers")?,
            mask_rows: field(fields, "mask_rows")?,
            groups: field(fields, "groups")?,
        };
        let [writes, certified, at_most] = LIVES.map(|name| shard::list(fields, name));
        let (setting, lives) = (setting(fields)?, [writes?, certified?, at_most?]);
        let is_sound =
            setting.lines == field::<u64>(fields, Self::SAMPLES)? && !setting.surviving.is_empty();
        is_sound.then_some(Self { setting, entrant, lives }).ok_or(DAMAGED.to_owned())
    }

    fn has(&self, lines: u64) -> bool {
        let lines = if self.entrant.cells <= self.setting.cells { lines } else { 0 };
        self.lives[0].len() as u64 == lines
    }

    fn absorb(&mut self, other: &Self) {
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
        page_lines: field(fields, "page_lines")?,
        lines: field(fields, "lines")?,
        seed: field(fields, "seed")?,
        surviving: shard::list(fields, "surviving")?,
    })
}
