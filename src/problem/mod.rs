//! The problems that catvm solves: how they are read, and how they are evaluated directly.

mod numbers;
mod tree;

use std::path::Path;

use crate::files::{InputError, Source, tokens};

pub use tree::{Tree, TreeError};

/// An instance of any kind that catvm reads.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Problem {
    Tree(Tree),
}

impl Problem {
    /// Reads a file, or standard input for `-`. The contents tell which kind it is.
    pub fn read(path: &Path) -> Result<Self, InputError> {
        Self::parse(&Source::read(path)?)
    }

    pub(crate) fn parse(source: &Source) -> Result<Self, InputError> {
        match tokens(&source.text).next() {
            Some((_, "(" | "{")) => tree::read_data(source).map(Self::Tree),
            _ => tree::read_numbers(source).map(Self::Tree),
        }
    }
}
