//! An instrumented simulator of a catalytic Turing machine.

mod files;
mod problem;
mod vm;

pub use files::InputError;
pub use problem::{
    Circuit, CircuitInputError, Gate, Move, Operand, Problem, Rule, Simulation, Tree, TreeError,
    TuringInputError, TuringMachine,
};
