//! Prints a campaign, the same for `psmc simulate` and `psmc merge`.

use super::loss::Loss;
use super::point::{OUTCOMES, Row};
use crate::failure::Failure;
use crate::table::{self, Format, Named, Table, Value};

const LOSSES: &str = "
The chance of losing a word, and UBER, which is that chance over the payload's bits. A computed row
combines the counts of forced errors with the exact tail of the random ones:";

pub fn print(rows: &[Row], format: Format) -> Result<(), Failure> {
    let rber = |Row { point, .. }: &Row| {
        let rates = [("rber", point.rber()), ("shannon_rber", point.shannon_limit())];
        Vec::from(rates.map(|(name, rate)| (name, rate.map_or(Value::Missing, Value::chance))))
    };
    if format != Format::Table {
        let columns = |row @ Row { point, counts }: &Row| {
            let intervals = OUTCOMES.iter().zip(counts.outcomes).flat_map(|(names, count)| {
                names[1..].iter().copied().zip(counts.interval(count).map(Value::from))
            });
            let losses = Loss::new(row).columns();
            [point.columns(), counts.columns(), intervals.collect(), rber(row), losses].concat()
        };
        return Table::new(rows.iter().map(columns)).print(format);
    }

    // Side by side, counts, intervals and losses would be too wide for a terminal.
    let mut settings = table::names(&rows[0].point.columns());
    settings.retain(|&name| name != "defects");
    let narrow = |results: &dyn Fn(&Row) -> Named| {
        let columns = |row: &Row| [row.point.columns(), results(row)].concat();
        let mut table = Table::new(rows.iter().map(columns));
        table.take(&["mask_rows", "guaranteed_stuck", "guaranteed_fully_stuck"]);
        table.drop_empty(&["defects", "rber", "shannon_rber"]);
        table.fold(&settings);
        table.print(Format::Table)
    };
    narrow(&|row| row.counts.columns())?;
    table::print_text("\n95% confidence intervals, as shares of the trials:")?;
    narrow(&|Row { counts, .. }| {
        let text = |[low, high]: [f64; 2]| format!("{}..{}", brief(low), brief(high));
        let pairs = OUTCOMES.iter().zip(counts.outcomes);
        pairs.map(|([name, ..], count)| (*name, text(counts.interval(count)).into())).collect()
    })?;
    if rows.iter().any(|row| row.point.error_rate > 0.0 || row.point.defect_rate.is_some()) {
        table::print_text(LOSSES)?;
        narrow(&|row| {
            let mut columns = [rber(row), Loss::new(row).columns()].concat();
            columns.retain(|(name, _)| !name.starts_with("loss_"));
            columns
        })?;
    }
    table::print_text(&format!(
        "\n{}",
        Table::new(rows.iter().map(|row| row.point.columns())).fold(&settings)
    ))
}

/// A share with enough digits to show how far it is from 0, and from 1.
fn brief(share: f64) -> String {
    match share {
        0.0 | 1.0 => share.to_string(),
        ..0.001 => format!("{share:.1e}"),
        _ => format!("{share:.*}", (1.0 - (1.0 - share).log10()).ceil().max(4.0) as usize),
    }
}
