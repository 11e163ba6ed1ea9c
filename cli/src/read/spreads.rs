//! Reads a CSV file of what each level reads as, by wear and by the time since the write.

use std::io::Read;

use psmc::Spread;

use super::rows;

const COLUMNS: [&str; 5] = ["cycles", "seconds", "level", "mean", "deviation"];

/// The most that the library takes.
const MAX_ROWS: usize = 1 << 20;

#[derive(Debug, Default, PartialEq)]
pub struct SpreadTable {
    pub rows: Vec<Spread>,
    /// The line of the file that each row is on.
    pub lines: Vec<u64>,
}

/// The rows in the file's order. Whether they make a grid is for the library to say.
pub fn read(bytes: impl Read) -> Result<SpreadTable, String> {
    let mut table = SpreadTable::default();
    rows::read(bytes, &COLUMNS, |row| {
        if table.rows.len() == MAX_ROWS {
            return Err(format!("is past the limit of {MAX_ROWS} rows"));
        }
        let (cycles, seconds) = (row.real("cycles")?, row.real("seconds")?);
        let level = row.whole("level")?;
        let level = level.try_into().map_err(|_| format!("level is {level}, which no cell has"))?;
        let (mean, deviation) = (row.real("mean")?, row.real("deviation")?);
        table.rows.push(Spread::new(cycles, seconds, level, mean, deviation));
        table.lines.push(row.line);
        Ok(())
    })?;
    if table.rows.is_empty() { Err("has no row below its header".to_owned()) } else { Ok(table) }
}
