//! One job on every possible catalytic tape.
