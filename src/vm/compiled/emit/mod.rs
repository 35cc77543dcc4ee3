//! Writes Cranelift functions: one for a whole graph, and a small one for each kind of script.
//!
//! Fields live in registers. Counts are gathered along each path, and charged as seldom as they can be.

mod arithmetic;
mod branches;
mod calls;
mod cells;
mod emitter;
mod flags;
mod flow;
mod lookup;
mod meeting;
mod meters;
mod probes;
mod rehearsal;
mod residue;
mod sifting;
mod steps;
mod striding;
mod window_travel;
mod writer;

pub use emitter::{FAULTED, HALTED, OVERRAN, Tables};
pub use flow::emit_program;
pub use residue::emit_residue;
