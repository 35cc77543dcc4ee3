//! One burst: copies a state into native code's memory, runs it, and copies the result back.

use std::ptr;

use super::emit::{FAULTED, HALTED, OVERRAN};
use super::memory::{
    FUEL, HEADROOM, INPUT, OUTPUT, PADDING, PEAK_FUEL, SLACK, STACK_LIMIT, STACK_TOP,
};
use super::native::Native;
use super::probe::Probe;
use super::transfer::tape_lengths;
use crate::vm::guest::Guest;
use crate::vm::profile::Census;
use crate::vm::stack::{Activation, activations};
use crate::vm::{Bits, Configuration, MAX_WORK_BITS, State};

/// With tapes below 2^36 bits, the head travel of this many steps cannot wrap a word.
pub const LONGEST_BURST: u64 = 1 << 27;
/// The stack has at least this many words to grow by.
const STACK_ROOM: usize = 1 << 10;

/// The buffers in which one machine runs one compilation.
pub struct Workspace {
    pub words: Vec<u64>,
    /// The number of open calls when they were last counted.
    pub frames: usize,
    /// It never shrinks, so a run that often goes deep pauses for that only once.
    stack: Vec<u64>,
    unpacked: Vec<u64>,
    /// The packed input's words, with padding.
    input: Vec<u64>,
    probe: Option<Box<Probe>>,
}

/// Unless it ran, the state is unchanged.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Burst {
    Ran,
    /// It met a fault, or for tuned code something that it had taken to be over.
    Faulted,
    /// Its first safepoint came after this many steps, which is past the limit.
    TooFar(u64),
    /// Tuned code found no safepoint within its grace.
    Overran,
    /// The code cannot start from this configuration.
    Declined,
}

impl Workspace {
    pub fn new(native: &Native, guest: Guest<'_>, state: &State) -> Self {
        let mut packed: Bits = match native.memory.tapes[0].unpacked {
            Some(_) => Bits::new(),
            None => guest.input.clone(),
        };
        packed.force_align();
        let mut input: Vec<u64> = packed.into_vec();
        input.extend([0; PADDING]);
        let probe = || {
            let units: [u64; 2] = native.memory.tapes.map(|form| form.unit);
            let (tables, room) = (&native.tables, native.plan.tuning.context_words);
            Box::new(Probe::new(guest.program, &tables.tallies, &tables.timed, units, room))
        };
        Self {
            words: native.fresh_memory(guest.input, state.configuration.catalytic.len()),
            frames: 0,
            stack: Vec::new(),
            unpacked: Vec::new(),
            input,
            probe: native.plan.profiled.then(probe),
        }
    }

    /// Hands over what the bursts so far have added to a profile.
    pub fn report(&mut self, census: &mut Census) {
        if let Some(probe) = &mut self.probe {
            probe.report(census);
        }
    }
}

impl Native {
    /// Takes about `fuel` steps, and never goes past the limits. The state must be within them already.
    /// For a profile, `starts` has the step count as each open call began.
    pub(super) fn run(
        &self,
        guest: Guest<'_>,
        state: &mut State,
        starts: &mut Vec<u64>,
        workspace: &mut Workspace,
        fuel: u64,
    ) -> Burst {
        let Guest { program, layout, limits, .. } = guest;
        let Workspace { words, frames, stack, unpacked, input, probe } = workspace;
        let Configuration { pc, ref work, .. } = state.configuration;
        let open: Vec<Activation> =
            activations(layout, work, pc, program.instructions[pc].held).unwrap_or_default();
        *frames = open.len();
        let Some(entry) =
            self.unpack(guest, state, &open, unpacked).filter(|_| self.suits(guest, state))
        else {
            return Burst::Declined;
        };
        drop(open);
        let most_free: u64 = limits.free_bits.min(MAX_WORK_BITS);
        self.load(guest, state, words);
        // A unit is entered only at or under the limit. Its frame, and that of a pause in its callee, fit above.
        stack.resize(stack.len().max(2 * (unpacked.len() + self.largest_frame) + STACK_ROOM), 0);
        stack[..unpacked.len()].copy_from_slice(unpacked);
        let stack_limit: usize = stack.len() - 2 * self.largest_frame;
        let stack_start: usize = stack.as_mut_ptr().expose_provenance();
        let output_length: usize = state.configuration.output.len();
        words[STACK_TOP] = (stack_start + 8 * entry.top) as u64;
        words[STACK_LIMIT] = (stack_start + 8 * stack_limit) as u64;
        words[HEADROOM] = state.counters.free_bits - entry.frame_start;
        words[SLACK] = most_free - state.counters.free_bits;
        words[FUEL] = fuel;
        words[INPUT] = input.as_ptr().expose_provenance() as u64;
        let lengths: [usize; 2] = tape_lengths(guest, state);
        // A step count and the fuel at that step always add up to this.
        let epoch: u64 = state.counters.steps.wrapping_add(fuel);
        if let Some(probe) = probe {
            let fuels = starts.iter().map(|&start| epoch.wrapping_sub(start));
            probe.begin(words, entry.frame_start, entry.depth, fuels, self.graph.most_depth());
        }
        words[OUTPUT] = ptr::from_mut(&mut state.configuration.output).expose_provenance() as u64;
        // SAFETY: the code touches `words` at the places in `self.memory`, and the padded tapes only at cells
        // below the counts that `load` set or `suits` confirmed. It keeps within the stack as said above. An index
        // with no check has a proven range, which `unpack`, `suits` and `Vm::resume` have checked for every field
        // that it starts from. The scripts in `words` were made for this code, and their own code is still held.
        let exit: u64 = unsafe { (self.function)(words.as_mut_ptr(), entry.safepoint as u64) };
        let steps: u64 = fuel.wrapping_sub(words[FUEL]);
        let outcome: Burst = match exit {
            _ if exit == FAULTED || (words[SLACK] as i64) < 0 => Burst::Faulted,
            OVERRAN => Burst::Overran,
            _ if steps > limits.steps - state.counters.steps => Burst::TooFar(steps),
            _ => Burst::Ran,
        };
        if let Some(probe) = probe {
            probe.end(outcome == Burst::Ran, &self.memory, words, lengths);
        }
        let State { configuration, counters } = state;
        if outcome != Burst::Ran {
            configuration.output.truncate(output_length);
            return outcome;
        }
        if most_free - words[SLACK] > counters.free_bits {
            counters.free_bits = most_free - words[SLACK];
            counters.peak_step = epoch.wrapping_sub(words[PEAK_FUEL]);
        }
        counters.steps += steps;
        counters.output_written += (configuration.output.len() - output_length) as u128;
        self.store_counters(program, words, counters);
        self.store_tapes(guest, words, configuration);
        let top: usize = (words[STACK_TOP] as usize - stack_start) / 8;
        (configuration.pc, *frames) = match exit {
            HALTED => (program.instructions.len(), 0),
            safepoint => self.pack(guest, safepoint as usize, stack, top, &mut configuration.work),
        };
        if let Some(probe) = probe {
            starts.clear();
            starts.extend(probe.fuels()[..*frames].iter().map(|&fuel| epoch.wrapping_sub(fuel)));
        }
        Burst::Ran
    }
}
