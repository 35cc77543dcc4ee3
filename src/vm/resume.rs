//! Checks a state that comes from outside, before a machine continues from it.

use super::layout::{Layout, Span};
use super::stack::{Activation, activations};
use super::{
    Bits, Configuration, Executable, MAX_OUTPUT_BITS, MAX_WORK_BITS, Numbers, Program, Scope, State,
};

/// Why no run of the program can be in a state.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InvalidState {
    #[error("the program counter is outside the program")]
    Pc,
    #[error("the work tape is not a stack of the program's frames")]
    Stack,
    #[error("`{0}` holds a value that it cannot have")]
    Field(String),
    #[error("a tape has the wrong length, or a head is off its tape")]
    Tapes,
    #[error("the counters do not fit the program or the tapes")]
    Counters,
}

pub fn check(
    executable: &Executable,
    input: &Bits,
    first_tape: &Bits,
    state: &State,
) -> Result<(), InvalidState> {
    let (program, layout): (&Program, &Layout) = (executable.program(), executable.layout());
    let State { configuration, counters } = state;
    let Configuration { pc, work, catalytic, output, input_head, catalytic_head } = configuration;
    if *pc > program.instructions.len() {
        return Err(InvalidState::Pc);
    }
    let heads_on_tapes: bool =
        *input_head <= input.len() as u64 && *catalytic_head <= catalytic.len() as u64;
    if catalytic.len() != first_tape.len()
        || output.len() as u64 > MAX_OUTPUT_BITS
        || !heads_on_tapes
    {
        return Err(InvalidState::Tapes);
    }
    let held: Scope = program.instructions.get(*pc).and_then(|instruction| instruction.held);
    let stack: Vec<Activation> = activations(layout, work, *pc, held).ok_or(InvalidState::Stack)?;
    let value = |base: u64, span: Span| work.number(base + span.offset, span.width);
    for (constant, &span) in program.constants.iter().zip(&layout.constants) {
        if value(0, span) != constant.value {
            return Err(InvalidState::Field(constant.name.clone()));
        }
    }
    for (id, global) in program.globals.iter().enumerate() {
        if (0..global.length.unwrap_or(1))
            .any(|index| value(0, layout.entry(id, index)) > global.max)
        {
            return Err(InvalidState::Field(global.name.clone()));
        }
    }
    for Activation { scope, base, .. } in stack {
        if let Some(field) = program
            .downwards(scope)
            .find(|&field| value(base, layout.fields[field]) > program.fields[field].max)
        {
            return Err(InvalidState::Field(program.fields[field].name.clone()));
        }
    }
    let sums: [u128; 6] = [
        counters.input_read,
        counters.catalytic_read,
        counters.catalytic_written,
        counters.output_written,
        counters.input_travel,
        counters.catalytic_travel,
    ];
    let possible: bool = counters.calls.len() == program.procedures.len()
        && counters.calls[1..].iter().all(|&calls| calls <= counters.steps)
        && sums.iter().all(|&sum| sum <= u128::from(counters.steps) << 64)
        && (work.len() as u64..=MAX_WORK_BITS).contains(&counters.free_bits)
        && counters.catalytic_bits <= catalytic.len() as u64;
    if possible { Ok(()) } else { Err(InvalidState::Counters) }
}
