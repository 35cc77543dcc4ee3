//! Moves globals, tapes and counters between a state and native code's memory.

use super::memory::{Form, HEADS, Memory, NO_SCRIPT, TRAVELS, cells_under, tape_index, view_start};
use super::native::Native;
use crate::vm::guest::Guest;
use crate::vm::layout::Span;
use crate::vm::{Bits, Configuration, Counters, Numbers, Program, State, Tape, max_of};

/// Each cell of an unpacked tape: its address, its word in memory, and its place in that word.
fn cells(form: Form) -> impl Iterator<Item = (u64, usize, usize)> {
    let (count, bytes) = form.unpacked.unwrap_or_default();
    (0..count).map(move |cell| {
        (cell as u64 * form.unit, form.start + cell * bytes / 8, cell * bytes % 8 * 8)
    })
}

fn spread(tape: &Bits, form: Form, words: &mut [u64]) {
    for (address, word, shift) in cells(form) {
        let below: u64 = if shift == 0 { 0 } else { words[word] };
        words[word] = below | tape.number(address, form.unit as u32) << shift;
    }
}

/// The bits of the input and of the catalytic tape.
pub fn tape_lengths(guest: Guest<'_>, state: &State) -> [usize; 2] {
    [guest.input.len(), state.configuration.catalytic.len()]
}

/// How many cells of each view have been seen, and how many may be.
pub fn cell_counts<'a>(
    guest: Guest<'a>,
    state: &State,
) -> impl Iterator<Item = (u64, u64)> + use<'a> {
    let end: u64 = guest.limits.catalytic_bits.min(state.configuration.catalytic.len() as u64);
    let ends: [[u64; 2]; 2] =
        [[guest.input.len() as u64; 2], [state.counters.catalytic_bits.min(end), end]];
    guest.program.views.iter().map(move |view| {
        ends[tape_index(view.tape)].map(|end| cells_under(guest.program, view, end)).into()
    })
}

/// The entries of a global as they stand.
pub fn entries_of(guest: Guest<'_>, state: &State, global: usize) -> impl Iterator<Item = u64> {
    (0..guest.program.globals[global].length.unwrap_or(1)).map(move |index| {
        let span: Span = guest.layout.entry(global, index);
        state.configuration.work.number(span.offset, span.width)
    })
}

impl Native {
    /// Whether what the code takes for granted holds in a state.
    pub(super) fn suits(&self, guest: Guest<'_>, state: &State) -> bool {
        let Configuration { catalytic, input_head, catalytic_head, .. } = &state.configuration;
        let on_grid: bool = input_head.is_multiple_of(self.memory.tapes[0].unit)
            && catalytic_head.is_multiple_of(self.memory.tapes[1].unit);
        let still_settled = |(global, settled): (usize, &Option<Vec<u64>>)| {
            settled
                .as_ref()
                .is_none_or(|old| entries_of(guest, state, global).eq(old.iter().copied()))
        };
        let same_cells = |(counts, &planned): ((u64, u64), &Option<u64>)| {
            planned.is_none_or(|cells| counts == (cells, cells))
        };
        on_grid
            && (!self.plan.tuned
                || (self.plan.grids[1].unpacked.is_none_or(|length| length == catalytic.len())
                    && self.plan.settled.iter().enumerate().all(still_settled)
                    && cell_counts(guest, state).zip(&self.plan.cells).all(same_cells)))
    }

    /// A block with the parts that are the same in every burst.
    pub(super) fn fresh_memory(&self, input: &Bits, catalytic_bits: usize) -> Vec<u64> {
        let mut words: Vec<u64> = vec![0; self.memory.words(catalytic_bits)];
        words[NO_SCRIPT] = u64::MAX;
        self.tables.remainders.write(&self.memory, &mut words);
        for Form { unpacked, distances, .. } in self.memory.tapes {
            if let (Some((units, _)), Some(middle)) = (unpacked, distances) {
                (middle - units..=middle + units)
                    .for_each(|word| words[word] = word.abs_diff(middle) as u64);
            }
        }
        spread(input, self.memory.tapes[0], &mut words);
        words
    }

    pub(super) fn load(&self, guest: Guest<'_>, state: &State, words: &mut Vec<u64>) {
        let (configuration, [input, catalytic]) = (&state.configuration, self.memory.tapes);
        words.resize(self.memory.words(configuration.catalytic.len()), 0);
        if catalytic.unpacked.is_some() {
            spread(&configuration.catalytic, catalytic, words);
        } else {
            let tape: &[u64] = configuration.catalytic.as_raw_slice();
            words[catalytic.start..][..tape.len()].copy_from_slice(tape);
        }
        words[self.memory.tallies.start..][..self.tables.tallies.len()].fill(0);
        words[HEADS[0]] = configuration.input_head / input.unit;
        words[HEADS[1]] = configuration.catalytic_head / catalytic.unit;
        (words[TRAVELS[0]], words[TRAVELS[1]]) = (0, 0);
        for (global, &first) in self.memory.globals.iter().enumerate() {
            let entries = entries_of(guest, state, global);
            entries.zip(&mut words[first..]).for_each(|(entry, word)| *word = entry);
        }
        for (view, (seen, allowed)) in cell_counts(guest, state).enumerate() {
            (words[Memory::cells_seen(view)], words[Memory::cells_allowed(view)]) = (seen, allowed);
        }
    }

    pub(super) fn store_counters(&self, program: &Program, words: &[u64], counters: &mut Counters) {
        let travel = |tape: usize| {
            u128::from(words[TRAVELS[tape]]) * u128::from(self.memory.tapes[tape].unit)
        };
        counters.input_travel += travel(0);
        counters.catalytic_travel += travel(1);
        for (tally, &times) in self.tables.tallies.iter().zip(&words[self.memory.tallies.start..]) {
            if times > 0 {
                tally.charge(times, counters);
            }
        }
        for (id, view) in program.views.iter().enumerate() {
            if let (Tape::Catalytic, seen @ 1..) = (view.tape, words[Memory::cells_seen(id)]) {
                let end: u64 = view_start(program, view) + seen * u64::from(view.width);
                counters.catalytic_bits = counters.catalytic_bits.max(end);
            }
        }
    }

    /// Leaves the work tape with no frames.
    pub(super) fn store_tapes(
        &self,
        Guest { program, layout, .. }: Guest<'_>,
        words: &[u64],
        configuration: &mut Configuration,
    ) {
        let [input, catalytic] = self.memory.tapes;
        if catalytic.unpacked.is_some() {
            let width: u32 = catalytic.unit as u32;
            for (address, word, shift) in cells(catalytic) {
                configuration.catalytic.set_number(
                    address,
                    width,
                    words[word] >> shift & max_of(width),
                );
            }
        } else {
            let tape: &mut [u64] = configuration.catalytic.as_raw_mut_slice();
            tape.copy_from_slice(&words[catalytic.start..][..tape.len()]);
        }
        configuration.input_head = words[HEADS[0]] * input.unit;
        configuration.catalytic_head = words[HEADS[1]] * catalytic.unit;
        configuration.work.truncate(layout.fixed_bits as usize);
        for (id, (global, &first)) in program.globals.iter().zip(&self.memory.globals).enumerate() {
            for (index, &word) in (0..global.length.unwrap_or(1)).zip(&words[first..]) {
                let span: Span = layout.entry(id, index);
                configuration.work.set_number(span.offset, span.width, word);
            }
        }
    }
}
