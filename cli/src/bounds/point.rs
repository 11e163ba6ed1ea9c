//! One row of `psmc bounds`.

use psmc::bounds::{Bound, Error, Parameter};

use crate::failure::Failure;
use crate::table::Value;

/// What is asked of each bound.
#[derive(Clone, Copy, PartialEq)]
pub enum Question {
    Rate,
    AsymptoticRate,
    FewestCells { bytes: u32 },
}

pub struct Point {
    pub bound: Bound,
    pub q: u32,
    /// Given, except for [`Question::FewestCells`], where it is the answer.
    pub n: Option<u32>,
    pub u: u32,
    pub t: u32,
    pub rate: Option<f64>,
}

impl Point {
    pub fn new(bound: Bound, q: u32, n: Option<u32>, u: u32, t: u32) -> Self {
        Self { bound, q, n, u, t, rate: None }
    }

    /// Fills in the rate, and n if that is asked for.
    pub fn answer(&mut self, question: Question) -> Result<(), Error> {
        let Self { bound, q, u, t, .. } = *self;
        if let Question::FewestCells { bytes } = question {
            self.n = bound.fewest_cells(q, 8 * u64::from(bytes), u, t)?;
        }
        let Some(n) = self.n else { return Ok(()) };
        self.rate = if question == Question::AsymptoticRate {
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
