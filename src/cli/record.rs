//! The options of `run` that record a trace.
