//! Kinds of defect, their mixes, and the errors that a write leaves in them.

use std::fmt;
use std::str::FromStr;

use crate::args::Code;
use crate::failure::Failure;
use crate::random::Random;
use crate::tail;

/// What `mix` stands for with these levels: of ten defects, seven lost one level at either end, two
/// lost two, and one is fully stuck.
fn usual_mix(levels: u16) -> Vec<(DefectKind, f64)> {
    let ends = |lost: u16, weight| {
        let lost = lost.min(levels - 1);
        [(DefectKind::Floor(lost), weight), (DefectKind::Ceiling(Some(levels - 1 - lost)), weight)]
    };
    [&ends(1, 3.5)[..], &ends(2, 1.0), &[(DefectKind::FullyStuck, 1.0)]].concat()
}

/// The lowest and the highest level that a cell holds.
#[derive(Clone, Copy)]
pub struct Held {
    pub min: u16,
    pub max: u16,
}

impl Held {
    /// Where every fully stuck level costs alike, level 0 stands for them.
    pub const ONE_LEVEL: Self = Self { min: 0, max: 0 };
}

/// The levels that a defective cell still holds.
#[derive(Clone, Copy, Debug, PartialEq)]
enum DefectKind {
    /// This level and those above.
    Floor(u16),
    /// This level and those below; by default all but the top one.
    Ceiling(Option<u16>),
    /// One level, drawn for each cell.
    FullyStuck,
}

impl DefectKind {
    fn parse(text: &str) -> Option<Self> {
        match text.split_once(':') {
            None if text == "floor" => Some(Self::Floor(1)),
            None if text == "ceiling" => Some(Self::Ceiling(None)),
            None if text == "fully-stuck" => Some(Self::FullyStuck),
            Some(("floor", level)) => level.parse().ok().map(Self::Floor),
            Some(("ceiling", level)) => level.parse().ok().map(|level| Self::Ceiling(Some(level))),
            _ => None,
        }
    }

    fn range(self, levels: u32) -> Held {
        let top = levels as u16 - 1;
        match self {
            Self::Floor(level) => Held { min: level, max: top },
            Self::Ceiling(level) => Held { min: 0, max: level.unwrap_or(top - 1) },
            Self::FullyStuck => Held::ONE_LEVEL,
        }
    }
}

impl fmt::Display for DefectKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Floor(level) => write!(f, "floor:{level}"),
            Self::Ceiling(Some(level)) => write!(f, "ceiling:{level}"),
            Self::Ceiling(None) => f.write_str("ceiling"),
            Self::FullyStuck => f.write_str("fully-stuck"),
        }
    }
}

/// Kinds of defect with their weights. None stands for `mix` until the levels are known.
#[derive(Clone, Debug, PartialEq)]
pub struct Mix(Vec<(DefectKind, f64)>);

impl FromStr for Mix {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text == "mix" {
            return Ok(Self(Vec::new()));
        }
        let part = |part: &str| {
            let (kind, weight) = part.split_once('=').unwrap_or((part, "1"));
            let weight = weight.trim().parse().ok().filter(|w| (1e-12..=1e12).contains(w));
            DefectKind::parse(kind.trim()).zip(weight)
        };
        text.split([',', '+']).map(part).collect::<Option<_>>().map(Self).ok_or_else(|| {
            format!(
                "expected floor, floor:LEVEL, ceiling, ceiling:LEVEL, fully-stuck, mix, or kinds \
                 with weights above 0 such as floor=9,fully-stuck=1, not {text:?}"
            )
        })
    }
}

impl fmt::Display for Mix {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0[..] {
            [] => f.write_str("mix"),
            [(kind, _)] => kind.fmt(f),
            kinds => {
                let parts = kinds.iter().map(|(kind, weight)| format!("{kind}={weight}"));
                f.write_str(&Vec::from_iter(parts).join("+"))
            }
        }
    }
}

impl Mix {
    /// The mix with its levels spelled out, if each of them makes a defect.
    pub fn at(&self, levels: u32) -> Result<Self, Failure> {
        let top = levels as u16 - 1;
        let spell = |&(kind, weight): &(DefectKind, f64)| {
            let (name, least, most) = match kind {
                DefectKind::Floor(level) if level == 0 || level > top => ("floor", 1, top),
                DefectKind::Ceiling(Some(level)) if level >= top => ("ceiling", 0, top - 1),
                DefectKind::Ceiling(None) => {
                    return Ok((DefectKind::Ceiling(Some(top - 1)), weight));
                }
                kind => return Ok((kind, weight)),
            };
            let advice = format!("with {levels} levels, {name}:{least} to {name}:{most} would fit");
            Err(Failure::flag("--defect-kind", format!("cannot be {kind}; {advice}")))
        };
        match &self.0[..] {
            [] => Ok(Self(usual_mix(top + 1))),
            kinds => kinds.iter().map(spell).collect::<Result<_, _>>().map(Self),
        }
    }

    /// A few words for the label of an axis.
    pub fn brief(&self) -> String {
        if self.0.len() == 1 { self.to_string() } else { "mixed kinds".to_owned() }
    }

    /// Whether every defect is of the kind `fully-stuck`.
    pub fn is_fully_stuck(&self) -> bool {
        self.0.iter().all(|&(kind, _)| kind == DefectKind::FullyStuck)
    }

    /// The share of the defects for whose number of levels `holds` is true.
    pub fn share(&self, levels: u32, holds: impl Fn(u32) -> bool) -> f64 {
        let chosen =
            self.ranges(levels).filter(|&(Held { min, max }, _)| holds((max - min + 1).into()));
        chosen.map(|(_, share)| share).sum()
    }

    /// The lowest and highest level of one random defect.
    pub fn draw(&self, levels: u32, random: &mut Random) -> Held {
        let mut index = 0;
        if self.0.len() > 1 {
            let mut left = random.unit();
            let passed = self.ranges(levels).take_while(|(_, share)| {
                left -= share;
                left > 0.0
            });
            index = passed.count().min(self.0.len() - 1);
        }
        match self.0[index].0 {
            DefectKind::FullyStuck => {
                let level = random.below(levels) as u16;
                Held { min: level, max: level }
            }
            kind => kind.range(levels),
        }
    }

    fn ranges(&self, levels: u32) -> impl Iterator<Item = (Held, f64)> {
        let total: f64 = self.0.iter().map(|(_, weight)| weight).sum();
        self.0.iter().map(move |&(kind, weight)| (kind.range(levels), weight / total))
    }

    /// The same with each fully stuck level by itself. Only in a power of two do they cost alike.
    fn each_range(&self, levels: u32) -> impl Iterator<Item = (Held, f64)> {
        self.0.iter().zip(self.ranges(levels)).flat_map(move |(&(kind, _), (range, share))| {
            let differ = kind == DefectKind::FullyStuck && !levels.is_power_of_two();
            let count = if differ { levels as u16 } else { 1 };
            let raised = move |by| Held { min: range.min + by, max: range.max + by };
            (0..count).map(move |by| (raised(by), share / f64::from(count)))
        })
    }
}

/// The errors that a cell with this range makes of each level from `lowest` up: one for any
/// change, or for drift the bits to the nearest Gray label that it holds.
fn costs(code: Code, lowest: u32, levels: u32, Held { min, max }: Held) -> Vec<u32> {
    let gray = |level: u32| level ^ (level >> 1);
    let cost = |level| {
        let bits = (min..=max).map(|held| (gray(held.into()) ^ gray(level)).count_ones()).min();
        bits.unwrap_or(0).min(if code == Code::AnyLevel { 1 } else { u32::MAX })
    };
    (lowest..levels).map(cost).collect()
}

/// The distribution of the errors that a cell with this range makes of a random level.
pub fn random_cost(code: Code, lowest: u32, levels: u32, range: Held) -> Vec<f64> {
    let costs = costs(code, lowest, levels, range);
    let count = |cost| costs.iter().filter(|&&other| other == cost).count() as f64;
    let most = costs.iter().copied().max().unwrap_or(0);
    (0..=most).map(|cost| count(cost) / costs.len() as f64).collect()
}

/// The distribution of the errors that a jump from a random level to any other makes.
pub fn jump_cost(code: Code, levels: u32) -> Vec<f64> {
    let mut counts = vec![0.0; levels.ilog2() as usize + 2];
    for level in 0..levels as u16 {
        for cost in costs(code, 0, levels, Held { min: level, max: level }) {
            counts[cost as usize] += f64::from(u8::from(cost > 0));
        }
    }
    counts.into_iter().map(|count| count / f64::from(levels * (levels - 1))).collect()
}

/// The most errors that this range makes in a check cell, if the levels are no power of two. Such a
/// cell holds its level modulo 2^k, and no shift moves it.
fn tail_cost(levels: u32, Held { min, max }: Held) -> u32 {
    let labels = 1 << levels.ilog2();
    let distance = |change: u16| (change ^ change >> 1).count_ones();
    let cost = |wanted| (min..=max).map(|held| distance(wanted ^ (held % labels))).min();
    if levels.is_power_of_two() { 0 } else { (0..labels).filter_map(cost).max().unwrap_or(0) }
}

/// q times the mean errors of a cell with this range, in the worst place.
pub fn weight(code: Code, levels: u32, range: Held) -> u32 {
    costs(code, 0, levels, range).iter().sum::<u32>().max(levels * tail_cost(levels, range))
}

/// The random defects of a word. Its methods give the chances that a write forces at least 0, 1,
/// and so on up to `radius + 1` errors.
pub struct Damage<'a> {
    pub code: Code,
    pub levels: u32,
    pub radius: u32,
    pub mix: &'a Mix,
    /// The distribution of the number of defects.
    pub count: Vec<f64>,
}

impl Damage<'_> {
    /// For random data and no mask. It is exact for a power of two of levels, and else counts check
    /// cells as data cells.
    pub fn unmasked(&self) -> Vec<f64> {
        self.total(1, |range| random_cost(self.code, 0, self.levels, range))
    }

    /// An upper bound for any write.
    pub fn worst(&self) -> Vec<f64> {
        let most = |range| costs(self.code, 0, self.levels, range).into_iter().max().unwrap_or(0);
        self.total(1, |range| tail::certain(most(range).max(tail_cost(self.levels, range))))
    }

    /// An upper bound for any payload, if the code has q masks that give each cell all its levels:
    /// the best of them forces no more than their mean.
    pub fn averaged(&self) -> Vec<f64> {
        self.total(self.levels, |range| tail::certain(weight(self.code, self.levels, range)))
    }

    /// Adds up a `cost` for each defect, of which `unit` make one error.
    fn total(&self, unit: u32, cost: impl Fn(Held) -> Vec<f64>) -> Vec<f64> {
        let mut term = Vec::new();
        for (range, share) in self.mix.each_range(self.levels) {
            let chances = cost(range);
            term.resize(term.len().max(chances.len()), 0.0);
            term.iter_mut().zip(chances).for_each(|(sum, chance)| *sum += share * chance);
        }
        let sum = tail::compound(&self.count, &term, ((self.radius + 1) * unit) as usize);
        tail::at_least(sum).into_iter().step_by(unit as usize).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_worn_end_costs_one_label_bit_and_a_stuck_cell_half_of_them() {
        assert_eq!(
            random_cost(Code::Drift, 0, 16, Held { min: 5, max: 15 }),
            [11.0 / 16.0, 5.0 / 16.0]
        );
        assert_eq!(
            random_cost(Code::Drift, 0, 8, Held { min: 3, max: 3 }),
            [0.125, 0.375, 0.375, 0.125]
        );
        assert_eq!(random_cost(Code::AnyLevel, 0, 8, Held { min: 3, max: 3 }), [0.125, 0.875]);
        assert_eq!(random_cost(Code::Drift, 2, 8, Held { min: 2, max: 7 }), [1.0]);
    }
}
