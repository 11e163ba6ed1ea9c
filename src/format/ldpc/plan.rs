//! Planning: from a config to the sizes of a word, or to the reason why it has none.

use super::{CRC_BYTES, LdpcPlan};
use crate::cell::{Cells, Labels};
use crate::error::Result;
use crate::format::{CodePlan, Plan, TOO_MANY, last_true};
use crate::ldpc::MatrixShape;
use crate::{Config, Error, Scheme};

/// A shorter payload, fewer check bits, or more bits for each of them give an error floor.
const LEAST_PAYLOAD_BYTES: u32 = 1024;
const LEAST_CHECKS: usize = 768;
const MOST_BITS_PER_CHECK: usize = 20;

/// From so many check bits on, circulants have 256 bits, and else 128.
const CHECKS_FOR_LARGE_CIRCULANTS: usize = 1536;

/// A code has at most 64 full layers.
const MOST_CHECKS: usize = 65 * 256 - 1;

/// A cell's number has 16 bits.
const MOST_CELLS: usize = (1 << 16) - 8;

/// The most rows in a layer. Unmasking a word takes time in proportion to them.
const MOST_ROWS: usize = 2048;

const TAKE_DRIFT: &str = "take format drift (2)";

pub fn plan(config: &Config) -> Result<Plan> {
    check_ranges(config)?;
    let request = LdpcRequest::new(config);
    let Some(lengths) = request.lengths() else { return Err(what_would_fit(config)) };
    let count = config.cells as usize;
    if let Some(fault) = request.fault(count) {
        return Err(fault.refusal(count, lengths));
    }
    let LdpcRequest { bits, top_rows, deep_rows, .. } = request;
    let checks = request.checks(count);
    let circulant = if checks >= CHECKS_FOR_LARGE_CIRCULANTS { 256 } else { 128 };
    let shape = MatrixShape { length: bits * count, checks, circulant };
    let (cells, mask_rows) = (Cells { count, bits, labels: Labels::Gray }, top_rows + deep_rows);
    Ok(Plan {
        config: *config,
        cells,
        code: CodePlan::Ldpc(LdpcPlan { shape, cells, top_rows, deep_rows }),
        scheme: if mask_rows == 0 { Scheme::None } else { Scheme::Layered },
        mask_rows,
    })
}

/// Refuses the values that no code of this format has, whatever the rest of the config.
fn check_ranges(config: &Config) -> Result<()> {
    let Config { levels, payload_bytes, errors, scheme, .. } = *config;
    let (field, text) = if ![2, 4, 8, 16, 32].contains(&levels) {
        ("levels", format!("is {levels}; format ldpc takes 2, 4, 8, 16 or 32"))
    } else if payload_bytes < LEAST_PAYLOAD_BYTES {
        let why = format!("an ldpc code for fewer than {LEAST_PAYLOAD_BYTES} has an error floor");
        ("payload_bytes", format!("is {payload_bytes}; {why}, so {TAKE_DRIFT}"))
    } else if errors != 0 {
        let why = "format ldpc has no radius, so it must be 0. Its strength comes from cells";
        ("errors", format!("is {errors}; {why}"))
    } else if config.detect {
        ("detect", "is set; format ldpc has no radius, and its CRC always detects".into())
    } else if ![Scheme::Auto, Scheme::Layered, Scheme::None].contains(&scheme) {
        ("scheme", format!("is {scheme}; format ldpc takes auto, layered or none"))
    } else {
        return Ok(());
    };
    Err(Error::config(field, text))
}

/// A count that is expected, and one and a half of its deviations: u + ⌈1.5·√u⌉.
fn with_room(expected: usize) -> usize {
    expected + (9 * expected).checked_sub(1).map_or(0, |below| below.isqrt() / 2 + 1)
}

/// What a config asks of a word, whatever its length.
#[derive(Clone, Copy)]
struct LdpcRequest {
    bits: usize,
    payload_bytes: usize,
    top_rows: usize,
    deep_rows: usize,
}

/// Why a number of cells does not serve.
#[derive(Clone, Copy)]
enum Fault {
    Unset,
    Floor,
    TooManyCells,
    TooManyChecks,
    PastTheTopPlane,
    SplitByte,
}

impl LdpcRequest {
    fn new(config: &Config) -> Self {
        let bits = config.levels.ilog2() as usize;
        let count = |cells: u32| (cells as usize).min(TOO_MANY);
        let (stuck, fully_stuck) = match (config.scheme == Scheme::None, bits) {
            (true, _) => (0, 0),
            (false, 1) => (0, count(config.stuck) + count(config.fully_stuck)),
            (false, _) => (count(config.stuck), count(config.fully_stuck)),
        };
        // A cell that lost one level needs a top row if it has that level or its mirror image.
        let endangered = (2 * stuck).div_ceil(1 << bits);
        Self {
            bits,
            payload_bytes: count(config.payload_bytes),
            top_rows: with_room(endangered),
            deep_rows: bits * with_room(fully_stuck),
        }
    }

    fn checks(self, cells: usize) -> usize {
        let others = 8 * (self.payload_bytes + CRC_BYTES) + self.top_rows + self.deep_rows;
        (self.bits * cells).saturating_sub(others)
    }

    fn fault(self, cells: usize) -> Option<Fault> {
        let checks = self.checks(cells.min(MOST_CELLS));
        if cells == 0 {
            Some(Fault::Unset)
        } else if cells > MOST_CELLS {
            Some(Fault::TooManyCells)
        } else if checks < LEAST_CHECKS || MOST_BITS_PER_CHECK * checks < self.bits * cells {
            Some(Fault::Floor)
        } else if checks > MOST_CHECKS {
            Some(Fault::TooManyChecks)
        } else if checks + self.top_rows > cells {
            Some(Fault::PastTheTopPlane)
        } else {
            (!cells.is_multiple_of(8)).then_some(Fault::SplitByte)
        }
    }

    /// The fewest cells that serve and the most. Every multiple of 8 between them serves too.
    fn lengths(self) -> Option<[usize; 2]> {
        if self.top_rows.max(self.deep_rows) > MOST_ROWS {
            return None;
        }
        let is_short = |bytes: usize| matches!(self.fault(8 * bytes), Some(Fault::Floor));
        let fewest = last_true(0, MOST_CELLS / 8, is_short) + 1;
        let serves = |bytes: usize| self.fault(8 * bytes).is_none();
        serves(fewest).then(|| [8 * fewest, 8 * last_true(fewest, MOST_CELLS / 8, serves)])
    }
}

impl Fault {
    fn refusal(self, cells: usize, [fewest, most]: [usize; 2]) -> Error {
        let why = match self {
            Self::Unset => "format ldpc needs it, since its spare cells are its strength".into(),
            Self::Floor => format!(
                "with fewer than {LEAST_CHECKS} check bits, or than one in {MOST_BITS_PER_CHECK}, an \
                 ldpc code has an error floor, so for so few cells {TAKE_DRIFT}"
            ),
            Self::TooManyCells => format!("a word has at most {MOST_CELLS}"),
            Self::TooManyChecks => format!("a word has at most {MOST_CHECKS} check bits"),
            Self::PastTheTopPlane => {
                "the check bits and top rows may take only one bit a cell".into()
            }
            Self::SplitByte => "format ldpc takes whole bytes of cells".into(),
        };
        let fits = format!("Any multiple of 8 from {fewest} to {most} would fit");
        Error::config("cells", format!("is {cells}; {why}. {fits}"))
    }
}

/// Names a value to lower in a config that no number of cells serves, and how far.
fn what_would_fit(config: &Config) -> Error {
    let most = |least: u32, asked: u32, with: &dyn Fn(u32) -> Config| {
        let fits = |value: usize| LdpcRequest::new(&with(value as u32)).lengths().is_some();
        let asked = (asked as usize).min(TOO_MANY);
        fits(least as usize).then(|| last_true(least as usize, asked, fits))
    };
    let (unstuck, healthy) = (config.stuck(0), config.stuck(0).fully_stuck(0));
    let rows = format!("a word has at most {MOST_ROWS} mask rows of each kind, in its cells");
    let (field, text) = if let Some(most) = most(0, config.stuck, &|cells| config.stuck(cells)) {
        ("stuck", format!("is {}; at most {most} would fit: {rows}", config.stuck))
    } else if let Some(most) = most(0, config.fully_stuck, &|cells| unstuck.fully_stuck(cells)) {
        let proviso = if config.stuck == 0 { "" } else { " with stuck 0" };
        let asked = config.fully_stuck;
        ("fully_stuck", format!("is {asked}; at most {most} would fit{proviso}: {rows}"))
    } else {
        let (asked, levels) = (config.payload_bytes, config.levels);
        let with = |payload_bytes| Config { payload_bytes, ..healthy };
        let most = most(LEAST_PAYLOAD_BYTES, asked, &with).expect("the least payload fits");
        let proviso = if healthy == *config { "" } else { " with no defects" };
        let text = format!(
            "is {asked}; at most {most} would fit in {MOST_CELLS} cells of {levels} levels{proviso}. \
             Split the page into a batch of words"
        );
        ("payload_bytes", text)
    };
    Error::config(field, text)
}
