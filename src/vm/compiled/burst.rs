//! One burst: copies a state into native code's memory, runs it, and copies the result back.

use std::ptr;

use super::Native;
use super::emit::{FAULTED, HALTED};
use super::frames::Entry;
use super::memory::{
    FUEL, HEADROOM, HEADS, INPUT, Memory, OUTPUT, PADDING, PEAK_FUEL, SLACK, STACK_LIMIT,
    STACK_TOP, TRAVELS,
};
use crate::vm::layout::{Layout, Span};
use crate::vm::{
    Bits, Configuration, Counters, Executable, Limits, MAX_WORK_BITS, Numbers, Program, State,
    Tape, View,
};

/// With tapes below 2^36 bits, the head travel of this many steps cannot wrap a word.
const LONGEST_BURST: u64 = 1 << 27;
/// The stack has at least this many words to grow by.
const STACK_ROOM: usize = 1 << 10;

/// Buffers that one machine reuses from burst to burst. They carry nothing between two.
#[derive(Default)]
pub struct Workspace {
    words: Vec<u64>,
    stack: Vec<u64>,
    /// The input's words, with padding.
    input: Vec<u64>,
}

pub enum Burst {
    /// The state has moved on.
    Ran,
    /// A fault or the step limit lies within this many steps. The state is unchanged.
    Blocked(u64),
    /// Native code cannot start from this configuration.
    Declined,
}

/// The cells of a view that lie under an address.
fn cells_under(program: &Program, view: &View, end: u64) -> u64 {
    end.saturating_sub(program.fixed_value(view.start).unwrap_or(0)) / u64::from(view.width)
}

impl Native {
    /// Takes about `fuel` steps, and never goes past `limits`. The state must be within them already.
    pub fn run(
        &self,
        executable: &Executable,
        input: &Bits,
        limits: Limits,
        state: &mut State,
        workspace: &mut Workspace,
        fuel: u64,
    ) -> Burst {
        let (program, layout): (&Program, &Layout) = (executable.program(), executable.layout());
        let Some(entry) = self.unpack(program, layout, &state.configuration, &mut workspace.stack)
        else {
            return Burst::Declined;
        };
        let fuel: u64 = fuel.min(LONGEST_BURST);
        let most_free: u64 = limits.free_bits.min(MAX_WORK_BITS);
        self.load(executable, input, limits, state, workspace);
        let Workspace { words, stack, input } = workspace;
        // A unit is entered only at or under the limit. Its frame, and that of a pause in its callee, fit above.
        let stack_limit: usize = 2 * stack.len() + STACK_ROOM;
        stack.resize(stack_limit + 2 * self.largest_frame, 0);
        let stack_start: usize = stack.as_mut_ptr().expose_provenance();
        let output_length: usize = state.configuration.output.len();
        words[STACK_TOP] = (stack_start + 8 * entry.top) as u64;
        words[STACK_LIMIT] = (stack_start + 8 * stack_limit) as u64;
        words[HEADROOM] = state.counters.free_bits - entry.frame_start;
        words[SLACK] = most_free - state.counters.free_bits;
        words[FUEL] = fuel;
        words[INPUT] = input.as_ptr().expose_provenance() as u64;
        words[OUTPUT] = ptr::from_mut(&mut state.configuration.output).expose_provenance() as u64;
        let Entry { safepoint, .. } = entry;
        // SAFETY: the code touches `words` at the places in `self.memory`, and the padded tapes only at cells
        // below the counts that `load` set. It keeps within the stack as said above. An array index with no check
        // has a proven range, which `unpack` and `Vm::resume` have checked for every field that it starts from.
        let exit: u64 = unsafe { (self.code.function)(words.as_mut_ptr(), safepoint as u64) };
        let steps: u64 = fuel.wrapping_sub(words[FUEL]);
        if exit == FAULTED
            || (words[SLACK] as i64) < 0
            || steps > limits.steps - state.counters.steps
        {
            state.configuration.output.truncate(output_length);
            return Burst::Blocked(if exit == FAULTED { fuel } else { steps.min(fuel) });
        }
        let State { configuration, counters } = state;
        if most_free - words[SLACK] > counters.free_bits {
            counters.free_bits = most_free - words[SLACK];
            counters.peak_step = counters.steps + fuel.wrapping_sub(words[PEAK_FUEL]);
        }
        counters.steps += steps;
        counters.output_written += (configuration.output.len() - output_length) as u128;
        self.store_counters(program, words, counters);
        self.store_tapes(executable, words, configuration);
        let top: usize = (words[STACK_TOP] as usize - stack_start) / 8;
        configuration.pc = match exit {
            HALTED => program.instructions.len(),
            safepoint => {
                self.pack(program, layout, safepoint as usize, stack, top, &mut configuration.work)
            }
        };
        Burst::Ran
    }

    /// Each entry of each global, with its word in memory.
    fn globals<'a>(&'a self, executable: &'a Executable) -> impl Iterator<Item = (Span, usize)> {
        executable.program().globals.iter().enumerate().flat_map(move |(id, global)| {
            (0..global.length.unwrap_or(1)).map(move |index| {
                (executable.layout().entry(id, index), self.memory.globals[id] + index as usize)
            })
        })
    }

    fn load(
        &self,
        executable: &Executable,
        input: &Bits,
        limits: Limits,
        state: &State,
        workspace: &mut Workspace,
    ) {
        let (program, State { configuration, counters }): (&Program, &State) =
            (executable.program(), state);
        if workspace.input.is_empty() {
            let mut aligned: Bits = input.clone();
            aligned.force_align();
            workspace.input = aligned.into_vec();
            workspace.input.extend([0; PADDING]);
        }
        let (words, tape): (&mut Vec<u64>, &[u64]) =
            (&mut workspace.words, configuration.catalytic.as_raw_slice());
        words.resize(self.memory.catalytic + tape.len() + PADDING, 0);
        words[self.memory.catalytic..][..tape.len()].copy_from_slice(tape);
        words[self.memory.tallies..][..self.tables.tallies.len()].fill(0);
        (words[HEADS[0]], words[HEADS[1]]) =
            (configuration.input_head, configuration.catalytic_head);
        (words[TRAVELS[0]], words[TRAVELS[1]]) = (0, 0);
        for (span, word) in self.globals(executable) {
            words[word] = configuration.work.number(span.offset, span.width);
        }
        let catalytic_end: u64 = limits.catalytic_bits.min(configuration.catalytic.len() as u64);
        for (id, view) in program.views.iter().enumerate() {
            let seen: u64 = if view.tape == Tape::Input {
                input.len() as u64
            } else {
                counters.catalytic_bits.min(catalytic_end)
            };
            words[Memory::cells_seen(id)] = cells_under(program, view, seen);
            words[Memory::cells_allowed(id)] = cells_under(program, view, catalytic_end);
        }
    }

    fn store_counters(&self, program: &Program, words: &[u64], counters: &mut Counters) {
        counters.input_travel += u128::from(words[TRAVELS[0]]);
        counters.catalytic_travel += u128::from(words[TRAVELS[1]]);
        for (tally, &times) in self.tables.tallies.iter().zip(&words[self.memory.tallies..]) {
            tally.calls.iter().for_each(|&procedure| counters.calls[procedure] += times);
            counters.input_read += u128::from(tally.read[0] * times);
            counters.catalytic_read += u128::from(tally.read[1] * times);
            counters.catalytic_written += u128::from(tally.written * times);
        }
        for (id, view) in program.views.iter().enumerate() {
            if let (Tape::Catalytic, seen @ 1..) = (view.tape, words[Memory::cells_seen(id)]) {
                let end: u64 =
                    program.fixed_value(view.start).unwrap_or(0) + seen * u64::from(view.width);
                counters.catalytic_bits = counters.catalytic_bits.max(end);
            }
        }
    }

    /// Leaves the work tape with no frames.
    fn store_tapes(
        &self,
        executable: &Executable,
        words: &[u64],
        configuration: &mut Configuration,
    ) {
        let tape: &mut [u64] = configuration.catalytic.as_raw_mut_slice();
        tape.copy_from_slice(&words[self.memory.catalytic..][..tape.len()]);
        (configuration.input_head, configuration.catalytic_head) =
            (words[HEADS[0]], words[HEADS[1]]);
        configuration.work.truncate(executable.layout().fixed_bits as usize);
        for (span, word) in self.globals(executable) {
            configuration.work.set_number(span.offset, span.width, words[word]);
        }
    }
}
