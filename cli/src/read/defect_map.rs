//! Reads a CSV file of defective cells.

use std::io::Read;

use super::rows;

const COLUMNS: [&str; 4] = ["word", "cell", "min_level", "max_level"];

/// A cell, and the levels that it still holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct MapRow {
    pub word: u64,
    pub cell: u32,
    /// Where the file first names this cell.
    pub line: u64,
    pub min_level: u16,
    pub max_level: u16,
}

/// The defects of words with so many cells and levels, one row for each cell, by word and cell.
/// Rows for one cell intersect. An error names the line at fault.
pub fn read(bytes: impl Read, cells: u32, levels: u32) -> Result<Vec<MapRow>, String> {
    let mut map = Vec::new();
    rows::read(bytes, &COLUMNS, |row| {
        let [word, cell, min, max] = COLUMNS.map(|column| row.whole(column));
        let [word, cell, min, max] = [word?, cell?, min?, max?];
        if cell >= u64::from(cells) {
            return Err(format!("cell is {cell}; a word has {cells} cells, counted from 0"));
        } else if max >= u64::from(levels) {
            return Err(format!("max_level is {max}; a cell has {levels} levels, counted from 0"));
        } else if min > max {
            return Err(format!("min_level {min} is above max_level {max}"));
        }
        let (cell, min_level, max_level) = (cell as u32, min as u16, max as u16);
        map.push(MapRow { word, cell, line: row.line, min_level, max_level });
        Ok(())
    })?;
    intersect(map)
}

fn intersect(mut rows: Vec<MapRow>) -> Result<Vec<MapRow>, String> {
    rows.sort_unstable();
    let mut clash = None;
    rows.dedup_by(|row, kept| {
        let is_same = (row.word, row.cell) == (kept.word, kept.cell);
        if is_same && (row.min_level > kept.max_level || row.max_level < kept.min_level) {
            clash.get_or_insert((*row, *kept));
        } else if is_same {
            kept.min_level = kept.min_level.max(row.min_level);
            kept.max_level = kept.max_level.min(row.max_level);
        }
        is_same
    });
    let Some((MapRow { word, cell, line, min_level, max_level }, kept)) = clash else {
        return Ok(rows);
    };
    Err(format!(
        "line {line}: leaves cell {cell} of word {word} no level: {min_level} to {max_level} does \
         not meet {} to {}, from line {} on",
        kept.min_level, kept.max_level, kept.line
    ))
}
