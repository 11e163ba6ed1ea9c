//! From a config to its plan: the cells, the radius and the mask.

use std::sync::OnceLock;

use crate::{cyclic, field};

const MAX_RADIUS: usize = 255;
const MAX_ROWS: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Scheme {
    Auto,
    AllOne,
    ParityCheck,
    Binary,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Config {
    pub levels: usize,
    pub payload_bytes: usize,
    pub errors: usize,
    pub stuck: usize,
    pub fully_stuck: usize,
    pub cells: usize,
    pub scheme: Scheme,
}

impl Config {
    /// μ.
    pub fn planes(&self) -> usize {
        self.levels.ilog2() as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Mask {
    None,
    AllOne,
    /// A parity-check mask that starts with x: it has d = 2 and no proven rows.
    ParityCheckWithX {
        l: usize,
    },
    ParityCheck {
        l: usize,
        d: usize,
    },
    Binary {
        l: usize,
        d: usize,
    },
}

impl Mask {
    /// l.
    pub fn rows(self) -> usize {
        match self {
            Self::None => 0,
            Self::AllOne => 1,
            Self::ParityCheckWithX { l } | Self::ParityCheck { l, .. } | Self::Binary { l, .. } => {
                l
            }
        }
    }
}

/// What follows from a config once n and t are fixed.
#[derive(Clone, Copy, Debug)]
pub struct Shape {
    pub config: Config,
    pub n: usize,
    pub t: usize,
    pub m: usize,
    pub k: usize,
    spare_bits: usize,
}

#[derive(Clone, Copy, Debug)]
pub struct Plan {
    pub shape: Shape,
    pub mask: Mask,
}

/// The plan of `config`, or `None` if it is refused.
pub fn plan(config: Config) -> Option<Plan> {
    let Config { levels, errors, stuck, fully_stuck, cells, scheme, .. } = config;
    if errors > MAX_RADIUS || scheme == Scheme::Binary && levels == 2 {
        return None;
    }
    let in_play = match scheme {
        Scheme::Auto if levels >= 4 && fully_stuck == 0 => {
            vec![Scheme::AllOne, Scheme::ParityCheck, Scheme::Binary]
        }
        Scheme::Auto => vec![Scheme::AllOne, Scheme::ParityCheck],
        own => vec![own],
    };
    let no_defects = stuck == 0 && fully_stuck == 0;
    let unmasked = |n| Shape::new(config, n, errors).map(|shape| Plan { shape, mask: Mask::None });
    // A larger radius never leaves more spare bits, so the first that leaves too few ends the list.
    let shapes = |n| (errors..=MAX_RADIUS).map_while(move |t| Shape::new(config, n, t));
    let mut lengths = 1..1 << 16;

    if cells != 0 {
        let masked = in_play.iter().rev().find_map(|&s| shapes(cells).find_map(|at| at.fit(s)));
        masked.or_else(|| unmasked(cells).filter(|_| no_defects))
    } else if no_defects {
        lengths.find_map(unmasked)
    } else {
        lengths.flat_map(shapes).find_map(|at| in_play.iter().find_map(|&s| at.fit(s)))
    }
}

impl Shape {
    /// `None` if there is no locator field or the payload has no room.
    fn new(config: Config, n: usize, t: usize) -> Option<Self> {
        let mu = config.planes();
        let m = field::degree(mu, n)?;
        let k = n.checked_sub(zero_count(m, mu, t, 2))?;
        let spare_bits = (mu * k).checked_sub(8 * config.payload_bytes)?;
        Some(Self { config, n, t, m, k, spare_bits })
    }

    pub fn x_in_reach(&self) -> bool {
        let Self { n, k, .. } = *self;
        let (q, mu) = (self.config.levels, self.config.planes());
        let e = n.saturating_sub(mu * k);
        let room = (mu * (k - 1)).saturating_sub(5);
        e == 0 || q >= 4 && n - k <= 512 && e <= 4 * q && 3 * q * room >= 5 * n
    }

    fn x_available(&self) -> bool {
        self.x_in_reach() || self.n == (1 << self.m) - 1
    }

    fn fit(self, scheme: Scheme) -> Option<Plan> {
        let mask = match scheme {
            Scheme::AllOne => self.offer_all_one()?,
            Scheme::ParityCheck => self.offer_parity_check(),
            Scheme::Binary => self.offer_binary()?,
            Scheme::Auto => unreachable!("auto stands for other schemes"),
        };
        self.suffices(mask).then_some(Plan { shape: self, mask })
    }

    fn offer_all_one(&self) -> Option<Mask> {
        (self.spare_bits >= self.config.planes() && self.x_available()).then_some(Mask::AllOne)
    }

    fn offer_parity_check(&self) -> Mask {
        let mu = self.config.planes();
        let l = MAX_ROWS.min(self.spare_bits / mu);
        if l == 0 {
            return Mask::None;
        }
        let d = self.chosen_distance(mu, l, |d| Mask::ParityCheck { l, d });
        match (d <= 2 && self.x_available(), l) {
            (true, 1) => Mask::AllOne,
            (true, _) => Mask::ParityCheckWithX { l },
            (false, _) => Mask::ParityCheck { l, d },
        }
    }

    fn offer_binary(&self) -> Option<Mask> {
        let spare = self.spare_bits.checked_sub(self.config.planes())?;
        let subcode_cells = self.n.checked_sub(zero_count(self.m, 1, self.t, 2))?;
        let l = MAX_ROWS.min(spare).min(self.k - 1).min(subcode_cells);
        if l == 0 || !self.x_in_reach() {
            return None;
        }
        let d = self.chosen_distance(1, l, |d| Mask::Binary { l, d });
        Some(Mask::Binary { l, d: if d == 2 { 1 } else { d } })
    }

    /// The chosen distance for `l` rows over 2^`nu` symbols.
    fn chosen_distance(&self, nu: usize, l: usize, mask_at: impl Fn(usize) -> Mask) -> usize {
        let zeros = |d| zero_count(self.m, nu, self.t, d);
        let provable = |d: usize| {
            let proven_rows = (d - 1) * self.m / nu;
            proven_rows <= l && self.n >= zeros(d) + proven_rows.max(32)
        };
        // F never rises with d, and no distance beyond one that is not provable is provable.
        if !self.suffices(mask_at(l * nu / self.m + 1)) {
            return 1;
        }
        let mut d = (1..).find(|&d| self.suffices(mask_at(d))).expect("one suffices");
        if d >= 2 && !provable(d) {
            return 1;
        }
        while provable(d + 1) && zeros(d + 1) <= 2048 {
            d += 1;
        }
        d
    }

    fn suffices(&self, mask: Mask) -> bool {
        let Config { levels: q, errors, stuck: u, fully_stuck: f, .. } = self.config;
        let a = (u + (q - 1) * f) / q;
        let forced = match mask {
            Mask::None | Mask::ParityCheck { d: 1, .. } => u + f,
            Mask::AllOne | Mask::ParityCheckWithX { .. } | Mask::Binary { d: 1, .. } => a,
            Mask::ParityCheck { d, .. } => {
                let large = f.saturating_sub(d - 2);
                let ones = u.saturating_sub((d - 2).saturating_sub(f));
                (large * (q - 1) + ones) / q
            }
            Mask::Binary { d, .. } => a.min(f + (2 * u / q + 2).saturating_sub(d) / 2),
        };
        errors + forced <= self.t
    }
}

/// |Z(d)| over 2^`nu` symbols, which at d = 2 is |D(Q)|. The search asks often, so it is cached.
fn zero_count(m: usize, nu: usize, t: usize, d: usize) -> usize {
    type ByRadius = [OnceLock<Vec<usize>>; MAX_RADIUS + 1];
    static COUNTS: [[ByRadius; 6]; 17] =
        [const { [const { [const { OnceLock::new() }; _] }; _] }; _];
    COUNTS[m][nu][t].get_or_init(|| zero_counts(m, nu, t))[d - 2]
}

/// |Z(2)|, |Z(3)| and so on, for as far as the rows can reach.
fn zero_counts(m: usize, nu: usize, t: usize) -> Vec<usize> {
    let zeros = cyclic::zeros(m, nu, t);
    let wrapped = zeros.first().map(|e| e + (1 << m) - 1);
    let next = zeros.iter().copied().skip(1).chain(wrapped);
    let mut gaps: Vec<_> = next.zip(&zeros).map(|(next, e)| next - e).collect();
    gaps.sort_unstable();
    // e + a is a further member as long as it falls short of the zero after e.
    let mut count = 0;
    let widen = |a| {
        count += gaps.len() - gaps.partition_point(|&gap| gap <= a);
        count
    };
    (0..=MAX_ROWS * nu / m).map(widen).collect()
}
