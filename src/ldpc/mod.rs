//! A quasi-cyclic LDPC code.
