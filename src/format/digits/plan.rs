//! Planning: from a config to the sizes of a word, by arithmetic alone.

use super::DigitsPlan;
use crate::bch::{MAX_RADIUS, Zeros};
use crate::cell::{Cells, Labels, Round};
use crate::error::Result;
use crate::field::DEGREES;
use crate::format::{CodePlan, Plan, TOO_MANY, drift, last_true};
use crate::mask::modular::{LAYERS, Layers};
use crate::memory::zeroed;
use crate::{Config, Error, Layout, Scheme};

/// The slack is solved for in one limb.
const MOST_SLACK_BYTES: usize = 8;

/// The least sum of four different periods that are pairwise coprime: 1, 2, 3 and 5.
const FEWEST_FOR_ALL_LAYERS: usize = 11;

/// Refuses what only a power of two has.
pub fn check(config: &Config) -> Result<()> {
    let Config { levels, layout, scheme, .. } = *config;
    let needs = format!("which needs a power of two as levels, and levels is {levels}");
    if layout != Layout::Levels {
        let text = format!(
            "is {layout}, {needs}; set layout to levels (PSMC_LAYOUT_LEVELS, Layout::Levels), \
             which has one byte for each cell"
        );
        Err(Error::config("layout", text))
    } else if matches!(scheme, Scheme::Binary | Scheme::ParityCheck) {
        let text = format!("is {scheme}, {needs}; use auto, layered, all-one or none");
        Err(Error::config("scheme", text))
    } else {
        Ok(())
    }
}

pub fn most_cells(config: &Config) -> u32 {
    ((1 << DEGREES.end()) - 1) / (config.levels.ilog2() + 1)
}

/// The rounds that turn a config's payload into digits.
pub fn rounds(config: &Config) -> impl Iterator<Item = Round> + Clone {
    let levels = config.levels as usize;
    let (mut values, mut range, mut first) =
        ((config.payload_bytes as usize).min(TOO_MANY), 256, 0);
    // How many digits bring a range down to `most`, and the range that they leave.
    let shrink = move |mut range: usize, most: usize| {
        let mut digits = 0;
        while range > most {
            (range, digits) = (range.div_ceil(levels), digits + 1);
        }
        (digits, range)
    };
    std::iter::from_fn(move || {
        if values == 0 {
            return None;
        }
        let (pair_digits, left) = shrink(range * range, 256);
        let odd_digits = values % 2 * shrink(range, 1).0;
        let round = Round { values, range, first, odd_digits, pair_digits };
        (values, range, first) = (values / 2, left, round.end());
        Some(round)
    })
}

/// The periods for so many coefficient cells, with 0 for a layer that is absent.
fn periods(cells: usize) -> [usize; LAYERS] {
    let mut best = [0; LAYERS];
    if cells < FEWEST_FOR_ALL_LAYERS {
        best[0] = cells;
    } else {
        extend_periods([0; LAYERS], 0, cells, &mut best);
    }
    best
}

/// Tries each way to follow the first `chosen` periods with greater ones, coprime to them, that sum to at
/// most `left`. They come in falling order, so a tie ends with the first in rising order.
fn extend_periods(
    mut periods: [usize; LAYERS],
    chosen: usize,
    left: usize,
    best: &mut [usize; LAYERS],
) {
    let product = |periods: &[usize]| periods.iter().map(|&p| p as u128).product::<u128>();
    let Some(later) = (LAYERS - chosen).checked_sub(1) else { return *best = periods };
    let least = periods[..chosen].last().map_or(1, |last| last + 1);
    for period in (least..=left / (later + 1)).rev() {
        periods[chosen] = period;
        // The later periods have the greatest product if they are equal, and this bound only falls.
        let power = |base: usize| (base as u128).pow(later as u32);
        if product(&periods[..=chosen]) * power(left - period) < product(best) * power(later) {
            break;
        } else if periods[..chosen].iter().all(|&earlier| are_coprime(earlier, period)) {
            extend_periods(periods, chosen + 1, left - period, best);
        }
    }
}

fn are_coprime(a: usize, b: usize) -> bool {
    if b == 0 { a == 1 } else { are_coprime(b, a % b) }
}

/// What a plan is free to choose.
#[derive(Clone, Copy)]
struct Shares {
    radius: usize,
    coefficient_cells: usize,
    slack_bytes: usize,
}

/// The words of one config.
struct Lengths<'a> {
    config: &'a Config,
    /// k.
    width: usize,
    digits: usize,
    has_shift: bool,
    /// By degree and radius, the inner code's check bits.
    checks: Box<[[u16; MAX_RADIUS + 1]]>,
}

impl<'a> Lengths<'a> {
    fn new(config: &'a Config) -> Result<Self> {
        let digits = rounds(config).last().map_or(0, |round| round.end());
        let mut checks = zeroed(*DEGREES.end() + 1)?;
        for degree in DEGREES {
            let mut zeros = Zeros::new(degree, 1)?;
            checks[degree] = std::array::from_fn(|radius| {
                zeros.grow(radius).count() as u16 + u16::from(config.detect)
            });
        }
        let (width, has_shift) = (config.levels.ilog2() as usize, config.scheme != Scheme::None);
        Ok(Self { config, width, digits, has_shift, checks })
    }

    /// The shares of the shortest word, whose radius just keeps the promise.
    fn least(&self) -> Shares {
        let Config { levels, errors, stuck, fully_stuck, .. } = *self.config;
        let [errors, stuck, fully_stuck] =
            [errors, stuck, fully_stuck].map(|count| (count as usize).min(TOO_MANY));
        let traded = if self.has_shift {
            stuck / levels as usize + self.width * fully_stuck
        } else {
            stuck + (self.width + 1) * fully_stuck
        };
        Shares { radius: errors + traded, coefficient_cells: 0, slack_bytes: 0 }
    }

    fn body_cells(&self, shares: Shares) -> usize {
        self.digits + usize::from(self.has_shift) + shares.coefficient_cells
    }

    fn inner_bytes(&self, shares: Shares) -> usize {
        (self.width + 1) * self.body_cells(shares).div_ceil(8) + shares.slack_bytes
    }

    /// The inner code's check bits, in the least field that holds its word.
    fn check_bits(&self, shares: Shares) -> Option<usize> {
        DEGREES.into_iter().find_map(|degree| {
            let checks = usize::from(*self.checks[degree].get(shares.radius)?);
            (8 * self.inner_bytes(shares) + checks < 1 << degree).then_some(checks)
        })
    }

    /// The cells that these shares need.
    fn cells(&self, shares: Shares) -> Option<usize> {
        let tail_bits = 8 * shares.slack_bytes + self.check_bits(shares)?;
        Some(self.body_cells(shares) + tail_bits.div_ceil(self.width))
    }

    /// Spare cells go to the slack and the coefficients if the scheme has layers, and else to the radius.
    fn shares(&self, count: usize) -> Option<Shares> {
        let mut shares = self.least();
        let spare = count.checked_sub(self.cells(shares)?)?;
        let fits = |shares| self.cells(shares).is_some_and(|cells| cells <= count);
        if matches!(self.config.scheme, Scheme::AllOne | Scheme::None) {
            shares.radius =
                last_true(shares.radius, MAX_RADIUS, |radius| fits(Shares { radius, ..shares }));
        } else {
            let most = MOST_SLACK_BYTES.min(self.width * spare / 64);
            shares.slack_bytes =
                last_true(0, most, |slack_bytes| fits(Shares { slack_bytes, ..shares }));
            shares.coefficient_cells = last_true(0, spare, |coefficient_cells| {
                fits(Shares { coefficient_cells, ..shares })
            });
        }
        Some(shares)
    }

    fn plan(&self, count: usize) -> Result<Option<Plan>> {
        let config = self.config;
        if count > most_cells(config) as usize {
            return Ok(None);
        }
        let Some(shares) = self.shares(count) else { return Ok(None) };
        let (bytes, checks) = (self.inner_bytes(shares), self.check_bits(shares).unwrap_or(0));
        let inner = Config::new(2, bytes as u32, shares.radius as u32)
            .format(Config::DRIFT)
            .scheme(Scheme::None)
            .detect(config.detect)
            .cells((8 * bytes + checks) as u32);
        let Some(Plan { code: CodePlan::Bch(inner_plan), .. }) = drift::with_cells(&inner)? else {
            unreachable!(
                "a larger field never has fewer check bits, so this length is in its field"
            )
        };
        let layers = Layers {
            levels: config.levels as usize,
            digits: self.digits,
            has_shift: self.has_shift,
            periods: periods(shares.coefficient_cells),
            coefficient_cells: shares.coefficient_cells,
        };
        let scheme = match config.scheme {
            Scheme::Auto if shares.coefficient_cells > 0 => Scheme::Layered,
            Scheme::Auto => Scheme::AllOne,
            named @ (Scheme::AllOne
            | Scheme::ParityCheck
            | Scheme::Binary
            | Scheme::Layered
            | Scheme::None) => named,
        };
        let code = CodePlan::Digits(DigitsPlan {
            layers,
            inner,
            geometry: inner_plan.geometry,
            slack_bytes: shares.slack_bytes,
            tail_cells: count - layers.body_cells(),
        });
        let labels = Labels::SomeGray { levels: config.levels as u8 };
        let cells = Cells { count, bits: self.width + 1, labels };
        Ok(Some(Plan { config: *config, cells, code, scheme, mask_rows: layers.mask_cells() }))
    }
}

/// The plan with the fewest cells, among those with at least `least`.
pub fn shortest(config: &Config, least: usize) -> Result<Option<Plan>> {
    let lengths = Lengths::new(config)?;
    lengths.cells(lengths.least()).map_or(Ok(None), |fewest| lengths.plan(fewest.max(least)))
}

/// The plan with the config's own length.
pub fn with_cells(config: &Config) -> Result<Option<Plan>> {
    Lengths::new(config)?.plan(config.cells as usize)
}
