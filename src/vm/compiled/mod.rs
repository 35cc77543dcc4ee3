//! The compiled engine: the same step program as native code, run in bursts.
//!
//! A burst starts and ends at a safepoint, where the configuration can be rebuilt exactly. It works on
//! a copy of the state. If it meets anything that would fail, the copy is thrown away, and shorter
//! bursts and then the reference engine go up to the failing step. So only that engine reports faults.
//!
//! Every run starts on plain code, which suits any state. A long run is compiled again, tuned to what
//! has settled by then. Tuned code treats a broken assumption as a fault, and plain code takes over.

mod burst;
mod code;
mod emit;
mod expand;
mod frames;
mod graph;
mod grid;
mod heat;
mod loops;
mod memory;
mod native;
mod plan;
mod probe;
mod prune;
mod range;
mod residue;
mod route;
mod runner;
mod script;
mod shape;
mod sieve;
mod survey;
mod tally;
mod transfer;
mod trend;
mod tuned;
mod witness;

pub use native::Native;
#[cfg(test)]
pub use plan::Tuning;
pub use runner::Runner;
#[cfg(test)]
pub use witness::WITNESSED;
