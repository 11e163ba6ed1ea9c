//! One row of `psmc bounds`.

use psmc::bounds::{Bound, Error, Kind, MAX_CELLS, Parameter};

use crate::failure::Failure;
use crate::sweep::within;
use crate::table::Value;

/// The bounds that carry over to a binary code on the cells' Gray labels.
pub const DRIFT: [Bound; 3] = [Bound::Singleton, Bound::SpherePacking, Bound::GvClassic];

/// What is asked of each bound.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Rate,
    AsymptoticRate,
    FewestCells { bytes: u32 },
}

pub struct BoundPoint {
    pub bound: Bound,
    pub q: u32,
    /// Given, except for [`Quantity::FewestCells`], where it is the answer.
    pub n: Option<u32>,
    pub u: u32,
    pub t: u32,
    pub rate: Option<f64>,
}

impl BoundPoint {
    pub fn new(bound: Bound, q: u32, n: Option<u32>, u: u32, t: u32) -> Self {
        Self { bound, q, n, u, t, rate: None }
    }

    /// The flags that ask for just this row.
    pub fn flags(&self) -> String {
        let Self { bound, q, n, u, t, .. } = *self;
        let cells = n.map_or(String::new(), |n| format!(" --cells {n}"));
        format!("--bound {bound} --levels {q}{cells} --stuck {u} --errors {t}")
    }

    /// Fills in the rate, and n if that is asked for.
    pub fn answer(&mut self, question: Quantity, is_drift: bool) -> Result<(), Failure> {
        let Self { bound, q, n, u, t, .. } = *self;
        within("--stuck", u, 0..=n.unwrap_or(u))?;
        within("--errors", t, 0..=n.unwrap_or(t))?;
        if !is_drift {
            return Ok(self.evaluate(question)?);
        } else if !DRIFT.contains(&bound) {
            let advice = "with --code drift, choose from singleton, sphere-packing, gv-classic";
            return Err(Failure::flag("--bound", advice));
        } else if !q.is_power_of_two() {
            let advice = "must be a power of two with --code drift; leave --code out for the \
                bounds that count any change of a cell, which take any levels";
            return Err(Failure::flag("--levels", advice));
        }
        let bits = q.ilog2();
        n.map(|n| within("--cells", n, 1..=MAX_CELLS / bits)).transpose()?;
        // Stuck cells can only lower a limit, and a code that corrects them too surely exists.
        let t = if bound.kind() == Kind::Upper { t } else { t + u };
        let mut labels =
            Self::new(bound, 2, n.map(|n| n * bits), 0, t.min(n.map_or(t, |n| n * bits)));
        labels.evaluate(question)?;
        if n.is_none() {
            labels.n = labels.n.map(|n| n.next_multiple_of(bits));
            labels.evaluate(Quantity::Rate)?;
        }
        (self.n, self.rate) = (labels.n.map(|n| n / bits), labels.rate);
        Ok(())
    }

    fn evaluate(&mut self, question: Quantity) -> Result<(), Error> {
        let Self { bound, q, u, t, .. } = *self;
        if let Quantity::FewestCells { bytes } = question {
            self.n = bound.fewest_cells(q, 8 * u64::from(bytes), u, t)?;
        }
        let Some(n) = self.n else { return Ok(()) };
        self.rate = if question == Quantity::AsymptoticRate {
            let share = |cells| f64::from(cells) / f64::from(n);
            bound.asymptotic_rate(q, share(u), share(t))?
        } else {
            bound.size(q, n, u, t)?.map(|size| size.rate())
        };
        Ok(())
    }

    pub fn row(&self) -> [Value; 6] {
        let Self { bound, q, n, u, t, rate } = *self;
        [bound.name().into(), q.into(), n.into(), u.into(), t.into(), rate.into()]
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        let flag = match error.parameter() {
            Parameter::Levels => "--levels",
            Parameter::Cells => "--cells",
            Parameter::Stuck => "--stuck",
            Parameter::Errors => "--errors",
            Parameter::Payload => "--payload",
            _ => "--bound",
        };
        Self::flag(flag, error)
    }
}
