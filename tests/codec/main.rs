//! The fast path through its public interface, judged by the `reference` module.

mod differential;
mod support;
