//! A private retrieval as text.
