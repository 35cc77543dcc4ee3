//! Replays and traces as text.
