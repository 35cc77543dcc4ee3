//! Looks at a run in progress, to see what code for the rest of it may take for granted.

use super::plan::{Future, Plan, Source};
use super::script::choose_keys;
use super::transfer::{cell_counts, entries_of, tape_lengths};
use crate::vm::guest::Guest;
use crate::vm::stack::{Activation, activations};
use crate::vm::{Op, Pc, Place, Program, State};

/// A plan for tuned code, with the settings of `plain`. `failed` marks the procedures not to script.
pub fn survey(guest: Guest<'_>, state: &State, plain: &Plan, failed: &[bool]) -> Option<Plan> {
    let Guest { program, layout, .. } = guest;
    let pc: Pc = state.configuration.pc;
    let open: Vec<Activation> =
        activations(layout, &state.configuration.work, pc, program.instructions[pc].held)?;
    let future: Vec<Future> = future(program, &open);
    let mut written: Vec<bool> = vec![false; program.globals.len()];
    for (instruction, _) in
        program.instructions.iter().zip(&future).filter(|pair| *pair.1 != Future::Past)
    {
        if let (&Op::Store(global, ..), _) | (_, Some(Place::Global(global))) =
            (&instruction.op, instruction.op.result())
        {
            written[global] = true;
        }
    }
    let mut plan: Plan = Plan {
        tuned: true,
        future,
        settled: (written.iter().enumerate())
            .map(|(global, written)| (!written).then(|| entries_of(guest, state, global).collect()))
            .collect(),
        cells: cell_counts(guest, state)
            .map(|(seen, allowed)| (seen == allowed).then_some(seen))
            .collect(),
        ..plain.clone()
    };
    plan.unpack_tapes(tape_lengths(guest, state));
    plan.keys = choose_keys(Source { program, layout, plan: &plan }, failed);
    Some(plan)
}

/// For each instruction, whether some path leads to it from the open calls.
fn future(program: &Program, open: &[Activation]) -> Vec<Future> {
    let mut future: Vec<Future> = vec![Future::Past; program.instructions.len()];
    let Some((top, waiting)) = open.split_last() else { return future };
    waiting.iter().for_each(|call| future[call.pc] = Future::Waiting);
    let mut ahead: Vec<Pc> = waiting.iter().map(|call| call.pc + 1).chain([top.pc]).collect();
    while let Some(pc) = ahead.pop() {
        if std::mem::replace(&mut future[pc], Future::Live) != Future::Live {
            let op: &Op = &program.instructions[pc].op;
            ahead.extend(op.target().into_iter().chain(op.falls_through().then_some(pc + 1)));
            if let Op::Call(_, callee, _) = *op {
                ahead.push(program.procedures[callee].entry);
            }
        }
    }
    future
}
