//! How and where a trace disagrees with the run that it describes.

use std::fmt::{self, Display};

use crate::files::{InputError, grouped};
use crate::vm::InvalidState;

/// Why work on a trace ended early.
#[derive(Debug, thiserror::Error)]
pub enum Halt {
    /// The file cannot be used, or cannot give what was asked of it.
    #[error(transparent)]
    Refused(#[from] InputError),
    #[error(transparent)]
    Diverged(#[from] Divergence),
    #[error("interrupted")]
    Interrupted,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the replay diverges at {spot} (step {}): {difference}", grouped(.step))]
pub struct Divergence {
    pub spot: Spot,
    pub step: u64,
    pub difference: Difference,
}

/// A part of a trace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spot {
    Start,
    /// Counted from 1.
    Checkpoint(usize),
    StoredStep,
    Outcome,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Difference {
    #[error(
        "the {tape} tape at address {address} is {} in the trace, and {} in the replay",
        u8::from(*.recorded),
        u8::from(!.recorded)
    )]
    Bit { tape: &'static str, address: u64, recorded: bool },
    #[error("{what} is {recorded} in the trace, and {replayed} in the replay")]
    Value { what: String, recorded: String, replayed: String },
    #[error("the {tape} tape at address {address} has changed since it was recorded")]
    SealedBit { tape: &'static str, address: u64 },
    #[error("the {tape} tape does not match its length and checksums")]
    Seal { tape: &'static str },
    #[error("its counter `steps` is {0}")]
    Misnumbered(u64),
    #[error("it does not come before the next checkpoint, which is at step {}", grouped(.0))]
    OutOfOrder(u64),
    #[error("no run reaches it: {0}")]
    Impossible(InvalidState),
    #[error("the run has no such step: it ends after {}", grouped(.0))]
    PastTheEnd(u64),
    #[error("the trace ends here, and the machine goes on")]
    GoesOn,
}

impl Difference {
    /// An error unless the two are equal.
    pub fn between<T: PartialEq + Display>(
        what: impl Display,
        recorded: T,
        replayed: T,
    ) -> Result<(), Self> {
        if recorded == replayed {
            return Ok(());
        }
        Err(Self::Value {
            what: what.to_string(),
            recorded: recorded.to_string(),
            replayed: replayed.to_string(),
        })
    }

    pub fn at(self, spot: Spot, step: u64) -> Divergence {
        Divergence { spot, step, difference: self }
    }

    /// The tape and the address, for a difference in one bit.
    pub fn bit(&self) -> Option<(&'static str, u64)> {
        match *self {
            Self::Bit { tape, address, .. } | Self::SealedBit { tape, address } => {
                Some((tape, address))
            }
            _ => None,
        }
    }
}

impl Display for Spot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Start => f.write_str("the start"),
            Self::Checkpoint(number) => write!(f, "checkpoint {number}"),
            Self::StoredStep => f.write_str("a stored step"),
            Self::Outcome => f.write_str("the outcome"),
        }
    }
}
