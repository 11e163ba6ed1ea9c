//! What `psmc design` is asked, one point of the sweep at a time.

use psmc::Config;

use super::entry::{self, Entry};
use super::ldpc;
use super::sizing::Target;
use crate::args::Code;
use crate::config;
use crate::failure::Failure;

/// One point of the sweep. With a target, its request gives only the cells' levels and the payload.
#[derive(Clone)]
pub struct Question {
    pub request: Config,
    pub target: Option<Target>,
}

impl Question {
    pub fn answer(&self) -> Result<Vec<Entry>, Failure> {
        match &self.target {
            Some(target) => target.entries(&self.request),
            None if Code::of(&self.request) == Code::Ldpc => ldpc::entries(&self.request),
            None => entry::entries(&self.request),
        }
    }

    pub fn flags(&self) -> String {
        config::flags(&self.request) + &self.target.as_ref().map_or(String::new(), Target::flags)
    }
}

/// A question with the codes and bounds that answer it.
pub type Answer<'a> = (&'a Question, Vec<Entry>);
