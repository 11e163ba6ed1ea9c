//! Tests of `psmc::reference` through its public API.
#![cfg(feature = "reference")]

mod arbitrary_input;
mod codes;
mod distances;
mod errata;
mod examples;
mod exhaustive;
mod hostile;
mod refusals;
mod stored_form;
mod support;
mod tables;
