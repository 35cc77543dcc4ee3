//! Circuits and Turing machines on the input tape.
