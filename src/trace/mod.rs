//! Traces: record, replay and seek.
