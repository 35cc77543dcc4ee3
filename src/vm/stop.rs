//! The ways in which a machine stops. A guest's failure is an outcome, never a host error.

use std::fmt;

use super::{MAX_WORK_BITS, Tape};

/// The length of the output tape in bits.
pub const MAX_OUTPUT_BITS: u64 = 1 << 28;

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Stop {
    #[error("the machine halted with the catalytic tape restored")]
    Halted,
    #[error(
        "the catalytic tape was not restored: {changed} of its bits changed, the first at address {first}"
    )]
    Unrestored { first: u64, changed: u64 },
    /// The next step would fail, so it is not taken.
    #[error(transparent)]
    Fault(#[from] Fault),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Fault {
    #[error("{counter} would reach {needed}, past the bound of {limit}")]
    Bound { counter: Bounded, needed: u128, limit: u64 },
    #[error(transparent)]
    Trap(#[from] Trap),
}

/// A counter that has a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bounded {
    FreeBits,
    CatalyticBits,
    Steps,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Trap {
    #[error("width overflow: {value} does not fit `{field}`, which holds at most {max}")]
    Overflow { field: String, value: u128, max: u64 },
    #[error("width overflow: {0} << {1} does not fit any field")]
    ShiftOverflow(u64, u64),
    #[error("width overflow: {0} - {1} is negative")]
    Negative(u64, u64),
    #[error("division by zero")]
    DivisionByZero,
    #[error(
        "address off the {tape} tape: the access ends at address {last}, and the tape has {length} bits"
    )]
    OffTape { tape: Tape, last: u128, length: u64 },
    #[error("address off the array `{array}`: index {index}, and it has {length} entries")]
    OffArray { array: String, index: u64, length: u64 },
    #[error("write to the input tape, which is read-only")]
    WriteToInput,
    #[error("address off the work tape, which has {MAX_WORK_BITS} bits")]
    WorkTapeFull,
    #[error("address off the output tape, which has {MAX_OUTPUT_BITS} bits")]
    OutputTapeFull,
    #[error("assertion failed: {0}")]
    Assertion(String),
}

impl fmt::Display for Bounded {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::FreeBits => "free_bits",
            Self::CatalyticBits => "catalytic_bits",
            Self::Steps => "steps",
        })
    }
}
