//! The fast path through its public interface, judged by the `reference` module.
//!
//! `cargo test --test codec backends_` runs the tests that loop over every backend.

mod advice;
mod backends;
mod batches;
mod buffers;
mod cells;
mod contexts;
mod defect_lists;
mod detect;
mod differential;
mod distances;
mod erased;
mod erasures;
mod every_cell;
mod exhaustive;
mod foreign;
mod frame;
mod golden;
mod hostile;
mod linux;
mod lost_words;
mod maps;
mod old_word;
mod overload;
mod planner;
mod refusals;
mod repair;
mod routes;
mod span;
mod support;
mod threads;
mod workload;
