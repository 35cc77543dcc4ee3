//! Gathers the counts that a path runs up, and charges them.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::{Emitter, Head, Price, Stride};
use super::writer::Sum;
use crate::vm::compiled::graph::NodeId;
use crate::vm::compiled::memory::{COUNTS, HEADROOM, HEADS, PEAK_FUEL, SLACK, TRAVELS};
use crate::vm::compiled::tally::{Count, Tally};

impl Emitter<'_, '_> {
    /// Moves the head of the input (0) or the catalytic tape (1).
    pub fn move_head(&mut self, tape: usize, to: Sum) {
        if let Some(Stride { first: first @ None, .. }) = &mut self.pending.strides[tape] {
            // The turn before has paid for this move.
            (*first, self.pending.heads[tape].at) = (Some(to), Some(to));
            return;
        }
        let Head { at, moved, mut travel } = self.pending.heads[tape];
        let from: Sum =
            at.unwrap_or_else(|| Sum { base: Some(self.out.load(HEADS[tape])), offset: 0 });
        if from.base == to.base {
            // It can wrap only on a path that has faulted.
            let distance: u64 =
                from.offset.abs_diff(to.offset).wrapping_mul(self.out.memory.tapes[tape].unit);
            self.pending.tally.add(Count::Travel(tape), distance as i64);
            self.note(Count::Jump { tape, distance });
        } else {
            let distance: Value = self.out.distance(tape, from, to);
            travel =
                Some(travel.map_or(distance, |sum| self.out.builder.ins().iadd(sum, distance)));
        }
        self.pending.heads[tape] = Head { at: Some(to), moved: moved || from != to, travel };
    }

    pub fn store_head(&mut self, tape: usize) {
        self.store_position(tape);
        self.store_travel(tape);
    }

    pub fn store_position(&mut self, tape: usize) {
        let head: &mut Head = &mut self.pending.heads[tape];
        if let (Some(at), true) = (head.at, std::mem::take(&mut head.moved)) {
            let position: Value = self.out.value_of(at);
            self.out.store(HEADS[tape], position);
        }
    }

    pub fn store_travel(&mut self, tape: usize) {
        match self.pending.heads[tape].travel.take() {
            Some(travel) if self.is_busy(tape) => self.add_travel(tape, travel),
            Some(travel) => self.out.add_to(TRAVELS[tape], travel),
            None => {}
        }
    }

    /// Adds to the travel that a loop keeps in a register.
    pub fn add_travel(&mut self, tape: usize, travel: Value) {
        let before: Value = self.out.builder.use_var(self.travels[tape]);
        let sum: Value = self.out.builder.ins().iadd(before, travel);
        self.out.builder.def_var(self.travels[tape], sum);
    }

    fn is_busy(&self, tape: usize) -> bool {
        self.pending.busy_in.is_some_and(|head| self.route.loops[&head].busy[tape])
    }

    /// The path leaves a loop that kept some travel in registers.
    pub fn store_travels(&mut self) {
        for (tape, word) in TRAVELS.into_iter().enumerate() {
            if self.is_busy(tape) {
                let travel: Value = self.out.builder.use_var(self.travels[tape]);
                self.out.add_to(word, travel);
            }
        }
        self.pending.busy_in = None;
    }

    /// Brings every counter up to date.
    pub fn charge(&mut self) {
        (0..2).for_each(|tape| self.store_head(tape));
        self.raise_peak();
        self.store_opened();
        self.charge_counts();
    }

    /// The fuel as it was after a step of this path.
    pub fn fuel_after(&mut self, step: i64) -> Value {
        let fuel: Value = self.out.builder.use_var(self.fuel);
        if step == 0 {
            return fuel;
        }
        // Cranelift would fold an addition into the next one, and keep the older fuel alive for that.
        let step: Value = self.out.constant(step as u64);
        self.out.builder.ins().isub(fuel, step)
    }

    /// Takes the steps and the tally. Nothing else that is pending may count from a step.
    pub fn take_price(&mut self) -> Price {
        (std::mem::take(&mut self.pending.steps), std::mem::take(&mut self.pending.tally))
    }

    pub fn charge_counts(&mut self) {
        let ((steps, tally), once): (Price, Value) = (self.take_price(), self.out.constant(1));
        if steps != 0 {
            let left: Value = self.fuel_after(steps);
            self.out.builder.def_var(self.fuel, left);
        }
        self.charge_times(0, tally, once);
    }

    /// Charges some steps and a tally a number of times, and leaves what is pending.
    pub fn charge_times(&mut self, steps: i64, tally: Tally, times: Value) {
        if steps != 0 {
            let (fuel, all) =
                (self.out.builder.use_var(self.fuel), self.out.times(times, steps.unsigned_abs()));
            let left: Value = if steps > 0 {
                self.out.builder.ins().isub(fuel, all)
            } else {
                self.out.builder.ins().iadd(fuel, all)
            };
            self.out.builder.def_var(self.fuel, left);
        }
        if tally.size() == 0 {
            return;
        }
        let index: usize = *self.tally_index.entry(tally).or_insert_with_key(|tally| {
            self.tables.tallies.push(tally.clone());
            self.tables.tallies.len() - 1
        });
        assert!(index < self.out.memory.tallies.len(), "more tallies than charges");
        if self.plan.profiled {
            let counts: Value = self.out.load(COUNTS);
            self.out.add_at(counts, index, times);
        } else {
            self.out.add_to(self.out.memory.tallies.start + index, times);
        }
    }

    /// The current step takes the work tape this far.
    pub fn extend_to(&mut self, bits: u64) {
        if bits <= self.pending.reached {
            return;
        }
        if self.plan.tuned {
            self.pending.reached = bits.max(self.floor);
            let (_, higher): (Value, Value) = self.passes_peak();
            self.out.fail_if(higher);
        } else {
            (self.pending.reached, self.pending.reached_at) = (bits, Some(self.pending.steps));
        }
    }

    /// Makes sure of the peak that a node counts on. Plain code has reached it on every way there.
    pub fn require_floor(&mut self, id: NodeId) {
        if self.plan.tuned {
            self.floor = self.route.floors[id];
            self.extend_to(self.floor);
        }
    }

    /// The headroom, and whether this path has gone above it.
    fn passes_peak(&mut self) -> (Value, Value) {
        let (headroom, bits): (Value, i64) = (self.out.load(HEADROOM), self.pending.reached as i64);
        (headroom, self.out.builder.ins().icmp_imm_s(IntCC::SignedLessThan, headroom, bits))
    }

    pub fn raise_peak(&mut self) {
        let Some(step) = self.pending.reached_at.take() else { return };
        let ((headroom, higher), bits) = (self.passes_peak(), self.pending.reached);
        let fuel: Value = self.out.builder.use_var(self.fuel);
        self.out.rarely(higher, |out| {
            // A slack below zero is a fault, which the host finds at the next pause.
            let change: Value = out.builder.ins().iadd_imm_s(headroom, -(bits as i64));
            out.add_to(SLACK, change);
            let (bits, fuel_then): (Value, Value) =
                (out.constant(bits), out.builder.ins().iadd_imm_s(fuel, -step));
            out.store(HEADROOM, bits);
            out.store(PEAK_FUEL, fuel_then);
        });
    }
}
