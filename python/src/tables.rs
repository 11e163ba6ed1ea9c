//! One set of tables for all the equal codecs of a process.
//!
//! The library ties a defect map to the tables that prepared it. Sharing them lets a map and its codec
//! be pickled or copied apart, and still fit each other.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use pyo3::prelude::*;

use crate::convert::exception;

#[derive(Clone, Copy, PartialEq)]
pub enum Recipe {
    Own(psmc::Config),
    Foreign(psmc::BchConfig),
}

/// The lock is held only together with the GIL, so the child of a fork never finds it taken.
static BUILT: Mutex<Vec<(Recipe, Weak<psmc::Codec>)>> = Mutex::new(Vec::new());

impl Recipe {
    pub fn tables(self, py: Python<'_>) -> PyResult<Arc<psmc::Codec>> {
        if let Some(tables) = self.find_or_add(None) {
            return Ok(tables);
        }
        let codec = py.detach(|| match &self {
            Self::Own(config) => psmc::Codec::new(config),
            Self::Foreign(config) => psmc::Codec::new_bch(config),
        });
        let new = Arc::new(codec.map_err(exception)?);
        // Another thread may have built them meanwhile.
        Ok(self.find_or_add(Some(&new)).unwrap_or(new))
    }

    fn find_or_add(self, new: Option<&Arc<psmc::Codec>>) -> Option<Arc<psmc::Codec>> {
        let mut built = BUILT.lock().unwrap_or_else(PoisonError::into_inner);
        built.retain(|(_, tables)| tables.strong_count() > 0);
        let found = built.iter().find(|(recipe, _)| *recipe == self);
        let found = found.and_then(|(_, tables)| tables.upgrade());
        if let (None, Some(new)) = (&found, new) {
            built.push((self, Arc::downgrade(new)));
        }
        found
    }
}
