//! Databases for private retrieval.
