//! Everything that changes as a machine runs.

use serde::{Deserialize, Serialize};

use super::{Bits, Pc};

/// The version of what the counters count. Reports and traces carry it.
pub const COST_MODEL: u32 = 1;

/// All that the guest can remember between two steps.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Configuration {
    /// The next instruction, or the program's length once the machine has halted.
    pub pc: Pc,
    pub work: Bits,
    pub catalytic: Bits,
    pub output: Bits,
    /// The address of the last access.
    pub input_head: u64,
    pub catalytic_head: u64,
}

/// The meters, which the guest cannot read.
///
/// The step bound stops `steps` and `calls` from wrapping, and a step adds less than 2^64 to the rest.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Counters {
    pub steps: u64,
    pub free_bits: u64,
    /// The step that first took the work tape to `free_bits`. Steps are numbered from 1.
    pub peak_step: u64,
    pub catalytic_bits: u64,
    pub input_read: u128,
    pub catalytic_read: u128,
    pub catalytic_written: u128,
    pub output_written: u128,
    pub input_travel: u128,
    pub catalytic_travel: u128,
    /// For each procedure, in the program's order. The first counts as called once.
    pub calls: Vec<u64>,
}

/// A configuration with the counters that led to it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State {
    pub configuration: Configuration,
    pub counters: Counters,
}

/// The bounds that the VM enforces.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Limits {
    pub free_bits: u64,
    pub catalytic_bits: u64,
    pub steps: u64,
}
