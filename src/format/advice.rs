//! The messages for configs that cannot be met.

use super::{Format, last_true};
use crate::bch::MAX_RADIUS;
use crate::error::Result;
use crate::{Config, Error, Scheme};

/// Refuses the values that no code has, whatever the rest of the config.
pub fn check_ranges(config: &Config) -> Result<()> {
    let Config { levels, payload_bytes, .. } = *config;
    let (is_drift, is_in_range) = (config.format == Config::DRIFT, (2..=32).contains(&levels));
    if is_drift && !is_in_range {
        Err(Error::config("levels", format!("is {levels}; it must be 2 to 32")))
    } else if !is_in_range {
        Err(Error::config("levels", format!("is {levels}; it must be 2, 4, 8, 16 or 32")))
    } else if !is_drift && !levels.is_power_of_two() {
        let text = format!(
            "is {levels}; it must be 2, 4, 8, 16 or 32 in this format. The drift format takes \
             {levels}, in the levels layout"
        );
        Err(Error::config("levels", text))
    } else if payload_bytes == 0 {
        Err(Error::config("payload_bytes", "is 0; it must be at least 1"))
    } else if config.scheme == Scheme::Binary && levels == 2 {
        let text = "is binary, which needs at least 4 levels, and levels is 2; use parity-check";
        Err(Error::config("scheme", text))
    } else {
        Ok(())
    }
}

/// Names a value to change in a config that has no plan, and how far. Every change that it names
/// has been planned.
pub fn what_would_fit(format: Format, config: &Config) -> Result<Error> {
    if let Some(plan) = format.shortest(config, 0)? {
        return Ok(Error::config("cells", other_lengths(format, config, plan.cells.count)?));
    }

    for together in [false, true] {
        // First each value is lowered by itself. Then those before it are at their least as well.
        let mut lowered = *config;
        let mut proviso = String::from(if config.cells == 0 { "" } else { " with cells 0" });
        for (name, least, value) in VALUES {
            let asked = *value(&mut lowered);
            if let Some(most) = most_that_fits(format, lowered, value, least)? {
                let split = if name == "payload_bytes" {
                    how_to_split(asked, most as u32)
                } else {
                    String::new()
                };
                let text = format!(
                    "is {asked}; at most {most} would fit{proviso}: a word of {} levels has at most {} cells and radius {MAX_RADIUS}{split}",
                    config.levels,
                    format.most_cells(config)
                );
                return Ok(Error::config(name, text));
            } else if together && asked != least {
                *value(&mut lowered) = least;
                proviso += &format!(
                    "{} {name} {least}",
                    if proviso.is_empty() { " with" } else { " and" }
                );
            }
        }
    }
    unreachable!("one byte fits without errors or defects")
}

/// Cuts a page into words of at most `most` bytes: equal ones, if up to twice the fewest do that.
fn how_to_split(page: u32, most: u32) -> String {
    let fewest = page.div_ceil(most);
    let words = (fewest..=fewest.saturating_mul(2))
        .take(64)
        .find(|&words| page.is_multiple_of(words))
        .unwrap_or(fewest);
    format!(". Split the page into a batch of {words} words of {} bytes", page.div_ceil(words))
}

/// For a config that fits `fewest` cells, but not its own number.
fn other_lengths(format: Format, config: &Config, fewest: usize) -> Result<String> {
    let (cells, limit) = (config.cells as usize, format.most_cells(config) as usize);
    if cells < fewest {
        return Ok(format!("is {cells}; this config needs at least {fewest}"));
    }
    let levels = config.levels;
    let next = format.shortest(config, cells.min(limit))?.map(|plan| plan.cells.count);
    let larger = "which needs a larger locator field and so more check cells";
    Ok(match (cells > limit, next) {
        (true, Some(_)) => {
            format!("is {cells}; at most {limit} would fit with {levels} levels")
        }
        (true, None) => format!("is {cells}, past the limit of {limit}; {fewest} would fit"),
        (false, Some(next)) => format!("is {cells}, {larger}; {fewest} or {next} would fit"),
        (false, None) => format!("is {cells}, {larger}; {fewest} would fit"),
    })
}

type Value = fn(&mut Config) -> &mut u32;

/// The values that can be lowered, each with its name and its least.
const VALUES: [(&str, u32, Value); 4] = [
    ("payload_bytes", 1, |config| &mut config.payload_bytes),
    ("fully_stuck", 0, |config| &mut config.fully_stuck),
    ("stuck", 0, |config| &mut config.stuck),
    ("errors", 0, |config| &mut config.errors),
];

fn most_that_fits(
    format: Format,
    mut config: Config,
    value: Value,
    least: u32,
) -> Result<Option<usize>> {
    let (least, asked) =
        (least as usize, (*value(&mut config)).min(format.most_cells(&config)) as usize);
    let mut failure = Ok(());
    let mut fits = |amount: usize| {
        *value(&mut config) = amount as u32;
        format
            .shortest(&config, 0)
            .map_err(|error| failure = Err(error))
            .is_ok_and(|plan| plan.is_some())
    };
    let most = fits(least).then(|| last_true(least, asked, &mut fits));
    failure.map(|()| most)
}
