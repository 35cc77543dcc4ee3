//! A comparison as a table.
