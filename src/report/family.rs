//! Families and retrieval as text.
