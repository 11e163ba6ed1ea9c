//! Format 3.

use super::Plan;
use crate::cell::{Cells, Worn};
use crate::error::Result;
use crate::mask::Budget;
use crate::{Config, Error, Info};

#[derive(Clone, Copy)]
pub enum LdpcPlan {}

pub fn plan(_: &Config) -> Result<Plan> {
    Err(Error::config("format", "is ldpc (3), which has no codes yet"))
}

impl LdpcPlan {
    pub fn budget(&self) -> Budget {
        match *self {}
    }

    pub fn miscorrection(&self) -> f64 {
        match *self {}
    }

    pub fn most_forced(&self, _: Cells, _: impl IntoIterator<Item = (Worn, usize)>) -> usize {
        match *self {}
    }

    pub fn describe(&self, _: &Config, _: Info) -> Info {
        match *self {}
    }
}
