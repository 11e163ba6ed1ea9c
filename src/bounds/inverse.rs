//! The fewest cells at which a bound allows a payload.

use super::error::check;
use super::existence::{Nested, Rows};
use super::integer::symbols_for;
use super::{Bound, Error, MAX_CELLS, Parameter, linear};

/// The most zeros that a search for a cyclic code counts, which is a few seconds of work.
const BCH_WORK: u32 = 1 << 29;

impl Bound {
    /// The least n ≥ max(u, t) at which [`size`](Self::size) has at least `payload_bits` bits, or
    /// `None` if there is none up to [`MAX_CELLS`].
    ///
    /// For an upper bound no code is shorter; for a lower bound a code of this length exists. Some
    /// bounds dip as n grows, so a longer block need not allow the payload too.
    ///
    /// # Errors
    ///
    /// Unless the bound [supports](Self::supports) q, `payload_bits` is positive, and u and t are
    /// at most [`MAX_CELLS`]. Sphere packing limits t as in [`size`](Self::size). [`Bound::Bch`]
    /// must try every length, and gives up after passing over tens of thousands.
    pub fn fewest_cells(
        self,
        q: u32,
        payload_bits: u64,
        u: u32,
        t: u32,
    ) -> Result<Option<u32>, Error> {
        self.check_levels(q)?;
        check(Parameter::Stuck, "u", u, 0..=MAX_CELLS)?;
        check(Parameter::Errors, "t", t, 0..=MAX_CELLS)?;
        if payload_bits == 0 {
            let message = "the payload must have at least 1 bit".to_owned();
            return Err(Error::new(Parameter::Payload, message));
        }
        if payload_bits > u64::from(MAX_CELLS * (q.ilog2() + 1)) {
            return Ok(None);
        }
        let bits = payload_bits as u32;
        let symbols = symbols_for(bits, q);
        // A ball of radius t holds every change to t given cells, so no bound allows n < k + t.
        let start = u.max(symbols + t);

        let (u, t) = self.before_trade(q, u, t);
        match self {
            Self::Singleton
            | Self::SpherePacking
            | Self::GvClassic
            | Self::GvAllOne
            | Self::GvAllOneTradeAllOne
            | Self::GvReducedAlphabet
            | Self::Griesmer => {
                // A further cell multiplies the space by q and a ball by at most q.
                first(start, |n| Ok(self.messages(q, n, u, t)?.bits() > payload_bits))
            }
            Self::GvParityCheck | Self::GvParityCheckTrade => {
                nested(Rows::ParityCheck, q, bits, u, t, start)
            }
            Self::GvBinary | Self::GvBinaryTrade | Self::GvBinaryTradeBinary => {
                nested(Rows::Binary, q, bits, u, t, start)
            }
            Self::Bch if u >= q => Ok(None),
            Self::Bch => cyclic(q, symbols, t, start),
            Self::BallBlokhuis => {
                Ok((start..=MAX_CELLS).find(|&n| linear::ball_blokhuis(q, n, t) >= symbols))
            }
        }
    }
}

/// The least n from `start` to `MAX_CELLS` that `fits`, given that all larger n then fit too.
///
/// Strides double from `start` before the bisection, since long blocks cost the most to evaluate.
fn first(start: u32, fits: impl Fn(u32) -> Result<bool, Error>) -> Result<Option<u32>, Error> {
    let (mut low, mut stride) = (start, 1);
    let mut high = loop {
        if low > MAX_CELLS {
            return Ok(None);
        }
        let n = MAX_CELLS.min(low + stride - 1);
        if fits(n)? {
            break n;
        }
        (low, stride) = (n + 1, stride * 2);
    };
    while low < high {
        let n = low.midpoint(high);
        if fits(n)? {
            high = n;
        } else {
            low = n + 1;
        }
    }
    Ok(Some(low))
}

/// Theorems 10 and 11 dip where one more cell adds both a check symbol and a mask row, so bisection
/// could miss the least length. They cannot dip with u = 0 or t = 0, and those easier demands give
/// a start. From there each step skips only lengths that must fail.
fn nested(rows: Rows, q: u32, bits: u32, u: u32, t: u32, mut n: u32) -> Result<Option<u32>, Error> {
    let missing = |n, u, t| Nested::new(rows, q, n, u, t).missing_cells(bits);
    for (u, t) in [(0, t), (u, 0)] {
        match first(n, |n| Ok(missing(n, u, t) == 0))? {
            Some(least) => n = least,
            None => return Ok(None),
        }
    }
    while n <= MAX_CELLS {
        match missing(n, u, t) {
            0 => return Ok(Some(n)),
            cells => n += cells,
        }
    }
    Ok(None)
}

/// The zeros of a BCH code depend on the order of q modulo n, so every length is tried.
fn cyclic(q: u32, symbols: u32, t: u32, start: u32) -> Result<Option<u32>, Error> {
    let mut work = 0;
    for n in start.max(symbols + 2 * t)..=MAX_CELLS {
        let too_many = n - symbols;
        match linear::bch_zeros(q, n, t, too_many) {
            Some(zeros) if zeros < too_many => return Ok(Some(n)),
            zeros => work += zeros.unwrap_or(0),
        }
        if work > BCH_WORK {
            let message = format!(
                "the search for a bch code with t = {t} gave up at n = {n}; ask for fewer errors \
                 or another bound"
            );
            return Err(Error::new(Parameter::Errors, message));
        }
    }
    Ok(None)
}
