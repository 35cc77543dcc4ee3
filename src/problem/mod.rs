//! The problems that catvm solves: how they are read, and how they are evaluated directly.

mod circuit;
pub(crate) mod database;
pub(crate) mod encoding;
pub(crate) mod family;
mod format;
mod lines;
pub(crate) mod numbers;
mod tree;
mod turing;

use std::path::Path;

use crate::files::{InputError, Source};
use format::Format;

pub use circuit::{Circuit, CircuitInputError, Gate, Operand};
pub use tree::{Tree, TreeError};
pub use turing::{Move, Rule, Simulation, TuringInputError, TuringMachine};

/// An instance of any kind that catvm reads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Problem {
    /// Leaves and tables.
    Tree(Tree),
    /// A combinational circuit.
    Circuit(Circuit),
    /// A Turing machine with one tape or more.
    TuringMachine(TuringMachine),
}

impl Problem {
    /// Reads a file, or standard input for `-`. The contents tell which kind it is.
    ///
    /// A busy-beaver line may stand in place of the path, unless a file has that name.
    ///
    /// # Errors
    /// If the file cannot be read, or is not a valid problem.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        match path.to_str() {
            Some(line) if turing::beaver::is_line(line) && !path.exists() => {
                Self::parse(&Source::new("the argument", line))
            }
            _ => Self::parse(&Source::read(path)?),
        }
    }

    pub(crate) fn parse(source: &Source) -> Result<Self, InputError> {
        match Format::of(source).map_err(|cause| source.error(cause))? {
            Format::Data => tree::read_data(source).map(Self::Tree),
            Format::Numbers => tree::read_numbers(source).map(Self::Tree),
            Format::Bench => circuit::bench::read(source).map(Self::Circuit),
            Format::Aiger => circuit::aiger::read(source).map(Self::Circuit),
            Format::Bristol => circuit::bristol::read(source).map(Self::Circuit),
            Format::Beaver => turing::beaver::read(source).map(Self::TuringMachine),
            Format::Morphett => turing::morphett::read(source).map(Self::TuringMachine),
            Format::MultiTape => turing::multitape::read(source).map(Self::TuringMachine),
        }
    }
}

#[cfg(test)]
mod tests;
