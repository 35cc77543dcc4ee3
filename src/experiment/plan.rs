//! Space figures without a run.
