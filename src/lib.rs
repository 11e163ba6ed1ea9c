//! Masks partially stuck memory cells and corrects random cell errors.
