//! A run on every tape as text.
