//! An instrumented simulator of a catalytic Turing machine.

mod files;
mod vm;

pub use files::InputError;
