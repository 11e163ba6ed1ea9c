//! A word that is one LDPC codeword.

use std::sync::Arc;

use super::WordCode;
use crate::cell::{Converter, Worn};
use crate::cpu::Cpu;
use crate::error::Result;
use crate::format::Plan;
use crate::format::ldpc::LdpcPlan;
use crate::mask::Preparation;

pub enum LdpcTables {}

impl LdpcTables {
    pub fn new(_: Cpu, _: &Plan, own: &LdpcPlan, _: Converter) -> Result<Arc<Self>> {
        match *own {}
    }

    pub fn word_code(self: &Arc<Self>, _: Cpu) -> Result<Box<dyn WordCode>> {
        match **self {}
    }

    pub fn prepare(&self, _: Cpu, _: &[Worn]) -> Result<Preparation> {
        match *self {}
    }
}
