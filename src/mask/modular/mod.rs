//! Masks modulo q.
