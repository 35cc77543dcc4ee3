//! An instrumented simulator of a catalytic Turing machine.
//!
//! Load a [`Machine`], describe a [`Job`], and read the counters of its [`Run`].

mod cli;
mod experiment;
mod files;
mod lang;
mod problem;
mod report;
mod trace;
mod vm;

#[doc(hidden)]
pub use cli::main;
pub use experiment::{Counts, Error, Failure, Instance, Job, Run, Status, Tape};
pub use files::{InputError, Integer};
pub use lang::{Bounds, Machine};
pub use problem::{Problem, Tree, TreeError};
pub use vm::Engine;
