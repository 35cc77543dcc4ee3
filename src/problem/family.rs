//! Matching-vector families as tables.
