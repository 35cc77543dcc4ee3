//! The machine: instructions, tapes, counters, traps and the two engines.

mod bits;

pub(crate) use bits::{Bits, Numbers, bit_string, max_of, width_of};
