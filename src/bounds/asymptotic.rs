//! The rates that the existence bounds approach as the block grows.

use super::error::check;
use super::{Bound, Error, Parameter};

/// A rate as a function of q, υ and τ, with `None` outside the theorem's conditions.
type Theorem = fn(u32, f64, f64) -> Option<f64>;

impl Bound {
    /// Whether [`asymptotic_rate`](Self::asymptotic_rate) covers this bound. It covers those whose
    /// names start with `gv-`.
    pub fn has_asymptotic_rate(self) -> bool {
        self.theorem().is_some()
    }

    /// The rate approached for large n with u = ⌊υ·n⌋ and t = ⌊τ·n⌋ (Theorems 13 to 16), where υ is
    /// `stuck_share` and τ is `error_share`.
    ///
    /// It is `None` where the theorem's conditions fail or the rate is not positive. One traded
    /// error vanishes in the limit, so a traded bound has the rate of the bound that it starts from.
    ///
    /// ```
    /// use psmc::bounds::Bound;
    ///
    /// let rate = Bound::GvAllOne.asymptotic_rate(8, 0.1, 0.05)?.expect("within the conditions");
    /// assert!((rate - 0.7018).abs() < 1e-4);
    /// # Ok::<(), psmc::bounds::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Unless the bound has an asymptotic rate and [supports](Self::supports) q, and both shares
    /// are from 0 to 1.
    pub fn asymptotic_rate(
        self,
        q: u32,
        stuck_share: f64,
        error_share: f64,
    ) -> Result<Option<f64>, Error> {
        let theorem = self.theorem().ok_or_else(|| {
            let message = format!("{self} has no asymptotic rate; the gv- bounds have one");
            Error::new(Parameter::Bound, message)
        })?;
        self.check_levels(q)?;
        check(Parameter::Stuck, "u/n", stuck_share, 0.0..=1.0)?;
        check(Parameter::Errors, "t/n", error_share, 0.0..=1.0)?;
        Ok(theorem(q, stuck_share, error_share).filter(|&rate| rate > 0.0))
    }

    fn theorem(self) -> Option<Theorem> {
        match self {
            Self::GvClassic => Some(classic),
            Self::GvAllOne | Self::GvAllOneTradeAllOne => Some(all_one),
            Self::GvParityCheck | Self::GvParityCheckTrade => Some(parity_check),
            Self::GvBinary | Self::GvBinaryTrade | Self::GvBinaryTradeBinary => Some(binary),
            Self::GvReducedAlphabet => Some(reduced_alphabet),
            Self::Singleton
            | Self::SpherePacking
            | Self::Bch
            | Self::Griesmer
            | Self::BallBlokhuis => None,
        }
    }
}

/// The q-ary entropy h_q(x), for x < 1 − 1/q. Only there is it the growth rate of a Hamming ball,
/// and most conditions of the theorems say just that.
fn entropy(q: u32, x: f64) -> Option<f64> {
    let q = f64::from(q);
    if x == 0.0 {
        return Some(0.0);
    }
    (x < 1.0 - 1.0 / q).then(|| (x * ((q - 1.0).ln() - x.ln()) - (1.0 - x) * (-x).ln_1p()) / q.ln())
}

fn classic(q: u32, _: f64, tau: f64) -> Option<f64> {
    Some(1.0 - entropy(q, 2.0 * tau)?)
}

/// Theorem 13.
fn all_one(q: u32, upsilon: f64, tau: f64) -> Option<f64> {
    Some(1.0 - entropy(q, 2.0 * (tau + upsilon / f64::from(q)))?)
}

/// Theorem 14.
fn parity_check(q: u32, upsilon: f64, tau: f64) -> Option<f64> {
    Some(1.0 - entropy(q, 2.0 * tau)? - entropy(q, upsilon)?)
}

/// Theorem 15.
fn binary(q: u32, upsilon: f64, tau: f64) -> Option<f64> {
    let mask = entropy(2, 2.0 * upsilon / f64::from(q))?;
    let rate = 1.0 - entropy(q, 2.0 * tau)? - mask / f64::from(q.ilog2());
    (mask + entropy(2, 2.0 * tau)? < 1.0).then_some(rate)
}

/// Theorem 16.
fn reduced_alphabet(q: u32, _: f64, tau: f64) -> Option<f64> {
    Some((1.0 - entropy(q - 1, 2.0 * tau)?) * f64::from(q - 1).log(f64::from(q)))
}
