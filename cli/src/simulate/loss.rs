//! The chance of losing a word: as sampled, and below that from the sampled counts of forced errors
//! and the exact tail of the random ones.

use super::noise::Noise;
use super::point::{Outcome, Row, Strength};
use crate::args::Code;
use crate::defects::{Damage, Held, jump_cost, weight};
use crate::table::{Named, Value};
use crate::tail;

/// With fewer lost words than these, the computed figure is the better one.
const ENOUGH_LOSSES: u64 = 50;

/// A chance, and the two ends of its interval.
pub type Estimate = [f64; 3];

pub struct Loss {
    pub is_sampled: bool,
    /// Of a word, by the better method.
    pub word: Estimate,
    /// The same over the payload's bits.
    pub uber: Estimate,
    /// No radius says what LDPC or a soft read loses.
    computed: Option<f64>,
}

impl Loss {
    pub fn new(row: &Row) -> Self {
        let lost = row.counts.of(Outcome::Detected) + row.counts.of(Outcome::Silent);
        let has_radius = row.point.code != Code::Ldpc && !row.point.is_soft();
        let computed = has_radius.then(|| computed(row, row.point.strength));
        let (is_sampled, word) = match computed {
            Some(computed) if lost < ENOUGH_LOSSES => (false, computed),
            _ => (true, sampled(row, lost)),
        };
        let uber = word.map(|chance| chance / (8.0 * f64::from(row.point.payload)));
        Self { is_sampled, word, uber, computed: computed.map(|[chance, ..]| chance) }
    }

    pub fn columns(&self) -> Named {
        let mut row = vec![("method", if self.is_sampled { "sampled" } else { "computed" }.into())];
        let names = ["loss", "loss_low", "loss_high", "uber", "uber_low", "uber_high"];
        let values = self.word.into_iter().chain(self.uber).map(Value::chance);
        row.extend(names.into_iter().zip(values));
        row.push(("loss_computed", self.computed.map_or(Value::Missing, Value::chance)));
        row
    }
}

fn sampled(row: &Row, count: u64) -> Estimate {
    let [low, high] = row.counts.interval(count);
    [count as f64 / row.counts.trials() as f64, low, high]
}

fn computed(row: &Row, code: Strength) -> Estimate {
    let point = &row.point;
    let (levels, mix, cap) = (point.levels, &point.defect_kind, code.radius as usize + 1);
    let (count, mean) = match (point.defects, point.defect_rate.unwrap_or(0.0)) {
        (Some(defects), _) => (tail::certain(defects), defects.into()),
        (None, rate) => (tail::binomial(point.cells, rate), rate * f64::from(point.cells)),
    };
    let damage = Damage { code: point.code, levels, radius: code.radius, mix, count };

    // A cell with one level has no other to be read as.
    let frozen = (mean * mix.share(levels, |held| held == 1)).round() as u32;
    let wrong_cells = tail::binomial(point.cells.saturating_sub(frozen), point.error_rate);
    let mut cost = vec![0.0, 1.0];
    if point.error_kind == Noise::AnyLevel {
        cost = jump_cost(point.code, levels);
    }
    let errors = tail::compound(&wrong_cells, &cost, cap);
    if code.mask_rows == 0 {
        return [tail::loss(&errors, &damage.unmasked()); 3];
    }

    let proven = proven(row, code, &damage);
    let at_least = |forced: usize| {
        let [seen, low, high] = sampled(row, row.counts.forced.iter().skip(forced).sum());
        [seen, low, high.min(proven[forced]).max(seen)]
    };
    let forced = Vec::from_iter((0..=cap).map(|k| if k == 0 { [1.0; 3] } else { at_least(k) }));
    [0, 1, 2].map(|end| tail::loss(&errors, &Vec::from_iter(forced.iter().map(|k| k[end]))))
}

/// Bounds the chances that a write forces at least 0, 1, 2 errors and so on. No sample can rule
/// out a rare write that forces many, and one such write outweighs the whole tail.
fn proven(row: &Row, code: Strength, damage: &Damage) -> Vec<f64> {
    let (levels, traded) = (damage.levels, code.radius - row.point.errors);
    // Only a code with all-one masks guarantees as much as averaging does.
    let guaranteed = u64::from(code.stuck)
        + u64::from(code.fully_stuck) * u64::from(weight(damage.code, levels, Held::ONE_LEVEL));
    let has_all_one = guaranteed + 1 >= u64::from((traded + 1) * levels);
    let mut bounds = if has_all_one { damage.averaged() } else { damage.worst() };

    let is_shallow = damage.mix.share(levels, |held| held < levels - 1) == 0.0;
    let covered = code.fully_stuck as usize + if is_shallow { code.stuck as usize } else { 0 };
    let uncovered = damage.count.iter().skip(covered + 1).fold(0.0, |sum, chance| sum + chance);
    for bound in &mut bounds[traded as usize + 1..] {
        *bound = bound.min(uncovered);
    }
    bounds
}
