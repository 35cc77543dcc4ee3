//! A plan as a table.
