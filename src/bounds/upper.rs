//! The two upper bounds, which hold for every code and every pattern of floors.

use num_bigint::BigUint;

use super::error::check;
use super::integer::power;
use super::{Error, MAX_CELLS, MAX_LEVELS, Parameter, Size};

/// The most t² × (distinct floors) that sphere packing takes on, which is a few seconds of work.
const SPHERE_WORK: u32 = 1 << 31;

/// The Singleton-type bound (Theorem 7) for a block whose cell i holds only levels `floors[i]..q`.
///
/// No code that corrects `t` errors in such a block has more messages than the product of the
/// n − 2t smallest values q − `floors[i]`. A healthy cell has floor 0, and a fully stuck cell
/// counts as floor q − 1.
///
/// ```
/// let size = psmc::bounds::singleton(4, &[0, 0, 1, 2, 0], 1)?.expect("more than one message");
/// assert_eq!(size.to_string(), "24");
/// # Ok::<(), psmc::bounds::Error>(())
/// ```
///
/// # Errors
///
/// Unless 2 ≤ q ≤ [`MAX_LEVELS`], there are 1 to [`MAX_CELLS`] floors, each is below q, and t ≤ n.
pub fn singleton(q: u32, floors: &[u32], t: u32) -> Result<Option<Size>, Error> {
    let block = Block::checked(q, floors, t)?;
    Ok(Size::new(block.singleton(t), q, block.n))
}

/// The sphere-packing bound (Theorem 8) for a block whose cell i holds only levels `floors[i]..q`.
///
/// It is the number of words that the block can hold, divided by the number of those within
/// distance `t` of one of them, rounded down.
///
/// # Errors
///
/// As for [`singleton`], and when t² times the number of distinct floors exceeds 2³¹.
pub fn sphere_packing(q: u32, floors: &[u32], t: u32) -> Result<Option<Size>, Error> {
    let block = Block::checked(q, floors, t)?;
    Ok(Size::new(block.sphere_packing(t)?, q, block.n))
}

/// The cells that can hold the same number of levels.
struct Group {
    levels: u32,
    cells: u32,
}

/// A block up to the order of its cells: no group is empty, and the most worn comes first.
pub(super) struct Block {
    n: u32,
    groups: Vec<Group>,
}

impl Block {
    /// `u` cells with floor 1 among `n`.
    pub(super) fn with_stuck(q: u32, n: u32, u: u32) -> Self {
        Self::from_counts(q, &[n - u, u])
    }

    fn checked(q: u32, floors: &[u32], t: u32) -> Result<Self, Error> {
        let n = floors.len();
        check(Parameter::Levels, "q", q, 2..=MAX_LEVELS)?;
        check(Parameter::Cells, "n", n, 1..=MAX_CELLS as usize)?;
        check(Parameter::Errors, "t", t, 0..=n as u32)?;
        let mut counts = vec![0; q as usize];
        for &floor in floors {
            check(Parameter::Stuck, "a floor", floor, 0..=q - 1)?;
            counts[floor as usize] += 1;
        }
        Ok(Self::from_counts(q, &counts))
    }

    /// `counts[s]` cells have floor s.
    fn from_counts(q: u32, counts: &[u32]) -> Self {
        let groups = counts
            .iter()
            .enumerate()
            .rev()
            .map(|(s, &cells)| Group { levels: q - s as u32, cells });
        Self { n: counts.iter().sum(), groups: groups.filter(|group| group.cells > 0).collect() }
    }

    /// The number of words that the `cells` most worn cells can hold.
    fn words(&self, mut cells: u32) -> BigUint {
        let mut words = BigUint::from(1u32);
        for group in &self.groups {
            let taken = group.cells.min(cells);
            words *= power(group.levels, taken);
            cells -= taken;
        }
        words
    }

    pub(super) fn singleton(&self, t: u32) -> BigUint {
        self.words(self.n.saturating_sub(2 * t))
    }

    pub(super) fn sphere_packing(&self, t: u32) -> Result<BigUint, Error> {
        let most = (SPHERE_WORK / self.groups.len() as u32).isqrt();
        check(Parameter::Errors, "t for sphere-packing", t, 0..=most)?;
        Ok(self.words(self.n) / self.ball(t))
    }

    /// The sum of the coefficients of X^0 … X^t in P = Π (1 + a·X)^m, over groups of m cells with
    /// a + 1 levels.
    ///
    /// With R = P / (1 + a·X) for each group, P′ = Σ m·a·R. So coefficient j of the R gives
    /// coefficient j + 1 of P, which gives that of each R, and no polynomials are multiplied.
    fn ball(&self, t: u32) -> BigUint {
        let mut quotients = vec![BigUint::from(1u32); self.groups.len()];
        let mut ball = BigUint::from(1u32);
        for j in 1..=t {
            let mut derivative = BigUint::ZERO;
            for (quotient, group) in quotients.iter_mut().zip(&self.groups) {
                *quotient *= group.levels - 1;
                derivative += &*quotient * group.cells;
            }
            let shell = derivative / j;
            for quotient in &mut quotients {
                *quotient = &shell - std::mem::take(quotient);
            }
            ball += shell;
        }
        ball
    }
}
