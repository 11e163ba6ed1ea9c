//! Prints the points of each curve, the same for `psmc lifetime` and `psmc merge`.

use super::standing::{Standing, by_memory};
use crate::failure::Failure;
use crate::sampling::Z_95;
use crate::table::{self, Format, Named, Table, Value};

const READING: &str = "\
surviving is in percent, and writes_low..writes_high is the 95% confidence interval.
margin_new is the errors that a new line corrects, and changed the mean cells that a write changes.
psmc takes the code with the most margin for each write, and psmc-fixed keeps one code.
For both, writes is an estimate: no write can fail before writes_certified, and the codec was seen
to fail by writes_at_most. The defect map that its writer keeps is not counted as cells.
A code without writes needs more cells than the line has, or never dies of a trace.";

pub fn print(standings: &[Standing], format: Format) -> Result<(), Failure> {
    let mut rows = Vec::new();
    for memory in by_memory(standings) {
        for &percent in &memory[0].setting.surviving {
            rows.extend(memory.iter().map(|standing| row(standing, percent, format)));
        }
    }
    let mut table = Table::new(rows);
    if format != Format::Table {
        return table.print(format);
    }
    let setting = &standings[0].setting;
    table.drop_empty(&["reads", "read_loss"]);
    let settings = table.fold(&table::names(&setting.columns()));
    table.print(Format::Table)?;
    table::print_text(&format!("\n{settings}\n{READING}"))
}

fn row(standing: &Standing, percent: f64, format: Format) -> Named {
    let Standing { setting, entrant, lives: [writes, certified, at_most], tally } = standing;
    // The lines that die before the true quantile are binomial, which brackets it by rank.
    let (lines, share) = (setting.lines as f64, setting.line_share(percent / 100.0));
    let dead = ((lines * (1.0 - share) + 1e-6) as u64).min(setting.lines.saturating_sub(1));
    let spread = (Z_95 * (lines * share * (1.0 - share)).sqrt()).ceil() as u64;
    let at = |lives: &[u64], rank: Option<u64>| {
        if setting.lines < setting.lines_needed(percent) {
            return Value::Missing;
        }
        let life = rank.and_then(|rank| lives.get(rank as usize).copied());
        life.filter(|&life| life < setting.horizon() as u64).into()
    };
    let surviving = match percent.fract() {
        0.0 => (percent as u64).into(),
        // A table would round it.
        _ if format == Format::Table => percent.to_string().into(),
        _ => percent.into(),
    };
    let changed = match tally.changed as f64 / 1000.0 / lines {
        _ if writes.is_empty() => Value::Missing,
        changed if format == Format::Table => (changed.round() as u64).into(),
        changed => ((changed * 100.0).round() / 100.0).into(),
    };
    let reads = (tally.reads > 0).then_some(tally.reads);
    let loss = reads.map(|reads| Value::chance(tally.lost_reads as f64 / reads as f64));
    let results = vec![
        ("changed", changed),
        ("reads", reads.into()),
        ("read_loss", loss.into()),
        ("surviving", surviving),
        ("writes", at(writes, Some(dead))),
        ("writes_low", at(writes, dead.checked_sub(spread + 1))),
        ("writes_high", at(writes, Some(dead + spread))),
        ("writes_at_most", at(at_most, Some(dead))),
        ("writes_certified", at(certified, Some(dead))),
    ];
    [setting.columns(), entrant.columns(), results].concat()
}
