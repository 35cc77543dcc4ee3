//! Several machines on the same problems.
