//! An instrumented simulator of a catalytic Turing machine.

mod files;
mod problem;
mod vm;

pub use files::InputError;
pub use problem::{Problem, Tree, TreeError};
