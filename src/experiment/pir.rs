//! The private retrieval protocol.
