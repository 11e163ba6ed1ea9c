//! Numbers on the command line: lists, inclusive ranges and sizes.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use crate::failure::Failure;

/// Keeps a slip such as `0..4000000000` from filling the memory.
const MAX_VALUES: usize = 1_000_000;

/// One or more distinct numbers in the order given, from text such as `1,2,10..80:10`.
#[derive(Clone, Debug)]
pub struct Sweep(Vec<u32>);

impl Sweep {
    /// Parses plain numbers.
    pub fn counts(text: &str) -> Result<Self, String> {
        let expected = "a whole number, a list or a range, such as 8 or 0,10,20 or 0..80:10";
        Self::parse(text, |number| number.parse().ok(), expected)
    }

    /// Parses numbers of bytes, which may have a unit such as `K` or `MiB`.
    pub fn sizes(text: &str) -> Result<Self, String> {
        Self::parse(text, |part| small_size(part).ok(), "a size in bytes, such as 512, 4K or 4KiB")
    }

    fn parse(text: &str, number: fn(&str) -> Option<u32>, expected: &str) -> Result<Self, String> {
        let number = |part: &str| {
            number(part.trim()).ok_or_else(|| {
                if !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()) {
                    format!("{part} is too large; numbers end at {}", u32::MAX)
                } else {
                    format!("expected {expected}, not {text:?}")
                }
            })
        };
        let mut values = Vec::new();
        for item in text.split(',') {
            let (first, rest) = item.split_once("..").unwrap_or((item, item));
            let (last, step) = rest.split_once(':').unwrap_or((rest, "1"));
            let (first, last, step) = (number(first)?, number(last)?, number(step)?);
            if first > last {
                return Err(format!("a range must rise, as in {last}..{first}"));
            }
            if step == 0 {
                return Err(format!("the step in {item} must be at least 1"));
            }
            values.extend((first..=last).step_by(step as usize).take(MAX_VALUES + 1));
            if values.len() > MAX_VALUES {
                return Err(format!(
                    "at most {MAX_VALUES} values fit; narrow the range or add a step, as in 0..80:10"
                ));
            }
        }
        let mut seen = HashSet::new();
        values.retain(|&value| seen.insert(value));
        Ok(Self(values))
    }

    pub fn values(&self) -> &[u32] {
        &self.0
    }

    /// The values, if all are in `range`.
    pub fn within(&self, flag: &str, range: RangeInclusive<u32>) -> Result<&[u32], Failure> {
        self.0.iter().try_for_each(|&value| within(flag, value, range.clone()).map(drop))?;
        Ok(&self.0)
    }

    /// The only value, for a flag that a command does not sweep.
    pub fn single(&self, flag: &str, range: RangeInclusive<u32>) -> Result<u32, Failure> {
        match self.within(flag, range)? {
            &[value] => Ok(value),
            _ => Err(Failure::flag(flag, "this command takes a single value")),
        }
    }

    /// Whether this is the single value 0, which is how a config leaves a field unset.
    pub fn is_zero(&self) -> bool {
        self.0 == [0]
    }
}

/// One value of `flag`, if it is in `range`.
pub fn within(flag: &str, value: u32, range: RangeInclusive<u32>) -> Result<u32, Failure> {
    let advice = || format!("must be from {} to {}, not {value}", range.start(), range.end());
    if range.contains(&value) { Ok(value) } else { Err(Failure::flag(flag, advice())) }
}

/// Parses one whole number, which may have an exponent as in `1e6`.
pub fn whole(text: &str, range: RangeInclusive<u64>) -> Result<u64, String> {
    let exact = |real: &f64| real.fract() == 0.0 && (0.0..=1e15).contains(real);
    let number = text.parse().ok().or_else(|| Some(text.parse().ok().filter(exact)? as u64));
    number.filter(|number| range.contains(number)).ok_or_else(|| {
        format!("expected a whole number from {} to {}, not {text:?}", range.start(), range.end())
    })
}

/// Parses one number that need not be whole.
pub fn real(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number| range.contains(number));
    number.map(f64::abs).ok_or_else(|| {
        format!("expected a number from {} to {}, not {text:?}", range.start(), range.end())
    })
}

/// Parses a chance, to the digits that a row keeps.
pub fn chance(text: &str) -> Result<f64, String> {
    real(text, 0.0..=1.0).map(crate::table::rounded)
}

/// A chance, or evenly spaced ones, from text such as `1e-3..9e-3:2e-3`.
#[derive(Clone)]
pub struct Chances(Vec<f64>);

impl Chances {
    const MOST: f64 = 10_000.0;

    pub fn parse(text: &str) -> Result<Self, String> {
        let Some((first, rest)) = text.split_once("..") else {
            return Ok(Self(vec![chance(text)?]));
        };
        let (last, step) =
            rest.split_once(':').ok_or("a range of rates needs a step, as in 1e-3..9e-3:2e-3")?;
        let (first, last, step) = (chance(first)?, chance(last)?, chance(step)?);
        // Rounding must not cost a range its last value.
        let steps = ((last - first) / step + 1e-9).floor();
        if !(0.0..Self::MOST).contains(&steps) {
            return Err(format!(
                "a range must rise in fewer than {} steps, unlike {text}",
                Self::MOST
            ));
        }
        let values = (0..=steps as u32).map(|i| (first + step * f64::from(i)).min(last));
        Ok(Self(values.map(crate::table::rounded).collect()))
    }

    /// The distinct values of a list of these.
    pub fn all(list: &[Self]) -> Vec<f64> {
        let (values, mut seen) = (list.iter().flat_map(|item| &item.0), HashSet::new());
        values.copied().filter(|value| seen.insert(value.to_bits())).collect()
    }
}

/// Parses one whole number for a field of a config.
pub fn count(text: &str) -> Result<u32, String> {
    whole(text, 0..=u32::MAX.into()).map(|number| number as u32)
}

/// Parses one number of bytes, which may be as large as a file.
pub fn size(text: &str) -> Result<u64, String> {
    match parse_size::Config::new().with_binary().parse_size(text) {
        // A fraction would be rounded.
        Ok(size) if !text.contains(['.', '-']) => Ok(size),
        _ => Err(format!("expected a size in bytes, such as 512, 4K or 4KiB, not {text:?}")),
    }
}

/// The same for a field of a config.
pub fn small_size(text: &str) -> Result<u32, String> {
    size(text)?.try_into().map_err(|_| format!("{text} is too large; sizes end below 4 GiB"))
}

/// The values of a list without those that repeat.
pub fn distinct<T: PartialEq + Copy>(values: &[T]) -> Vec<T> {
    let firsts = values.iter().enumerate().filter(|&(i, value)| !values[..i].contains(value));
    firsts.map(|(_, &value)| value).collect()
}

/// The last number in `0..=most` before `holds` turns false, or 0. It tries small numbers first,
/// since they are the likeliest and the cheapest.
pub fn last_true(most: usize, mut holds: impl FnMut(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, most);
    while low < high {
        let next = (2 * low + 1).min(high - (high - low) / 2);
        if holds(next) {
            low = next;
        } else {
            high = next - 1;
        }
    }
    low
}

/// The points of a sweep that are impossible. They are left out, and the others are still run.
#[derive(Default)]
pub struct Skipped {
    first: Option<Failure>,
    reasons: Vec<String>,
    count: usize,
}

impl Skipped {
    /// Standard error gives no more reasons than these.
    const LISTED: usize = 20;

    /// The point, or nothing if it is impossible. `name` tells it from the others.
    pub fn keep<T>(
        &mut self,
        point: Result<T, impl Into<Failure>>,
        name: impl FnOnce() -> String,
    ) -> Option<T> {
        let failure = match point {
            Ok(point) => return Some(point),
            Err(failure) => failure.into(),
        };
        self.count += 1;
        if self.count <= Self::LISTED {
            self.reasons.push(format!("skipped {}: {failure}", name()));
        }
        self.first.get_or_insert(failure);
        None
    }

    /// Says what was left out. If no point is left, the first reason is the run's failure.
    pub fn report(self, left: usize) -> Result<(), Failure> {
        if left == 0 {
            return self.first.map_or(Ok(()), Err);
        }
        self.reasons.iter().for_each(|reason| crate::sink::note(reason));
        if self.count > Self::LISTED {
            crate::sink::note(&format!("skipped {} impossible points in all", self.count));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_ranges_and_steps_mix() {
        let values = |text| Sweep::counts(text).unwrap().0;
        assert_eq!(values("0..3"), [0, 1, 2, 3]);
        assert_eq!(values("7, 0..25:10,10,2"), [7, 0, 10, 20, 2]);
        assert_eq!(values("4294967294..4294967295:9"), [u32::MAX - 1]);
    }

    #[test]
    fn a_range_of_chances_keeps_both_ends() {
        assert_eq!(Chances::parse("0.1..0.7:0.2").unwrap().0, [0.1, 0.3, 0.5, 0.7]);
        for text in ["0.1..0.2", "0.2..0.1:0.5", "0..1:0", "0..0:0", "0..1:1e-9", "0..2:1"] {
            assert!(Chances::parse(text).is_err(), "{text}");
        }
    }

    #[test]
    fn sizes_are_binary() {
        let sweep = Sweep::sizes("512,64B,4K,8KiB,1MiB,1K..3K:1K").unwrap();
        assert_eq!(sweep.0, [512, 64, 4096, 8192, 1 << 20, 1024, 2048, 3072]);
    }

    #[test]
    fn malformed_text_is_refused() {
        for text in ["", "1,", "..", "1..", "3..1", "1..5:0", "5:2", "1.5", "-1", "4é", "4096M"] {
            assert!(Sweep::counts(text).is_err(), "{text}");
            assert!(Sweep::sizes(text).is_err(), "{text}");
        }
    }
}
