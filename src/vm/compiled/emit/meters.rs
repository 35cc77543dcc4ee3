//! Counts that a path has run up, and the code that charges them.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};

use super::{Emitter, Known};
use crate::vm::Compare;
use crate::vm::compiled::memory::{HEADROOM, HEADS, PEAK_FUEL, SLACK, TRAVELS, Tally};

/// What a path has done since it was last charged, and the values that it has at hand.
#[derive(Clone, Default)]
pub struct Pending {
    pub steps: u64,
    pub tally: Tally,
    /// The work tape's extent above the start of the unit's frame, and the step that first took it there.
    reached: u64,
    reached_at: Option<u64>,
    /// For each tape, the last address and the travel to it.
    moves: [Option<(Value, Value)>; 2],
    pub globals: Vec<(usize, Value)>,
    /// The view, the index and the address of each cell that has passed its check.
    pub cells: Vec<(usize, Value, Value)>,
    /// Comparisons that are false on this path.
    ruled_out: Vec<(Side, Compare, Side)>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Constant(u64),
    Value(Value),
}

impl Pending {
    pub fn new(reached: u64) -> Self {
        Self { reached, ..Self::default() }
    }

    /// Notes that `a ∘ b` is false from here on. Returns whether that is news.
    pub fn rule_out(&mut self, a: Known, compare: Compare, b: Known) -> bool {
        let side =
            |known: Known| known.range.constant().map_or(Side::Value(known.value), Side::Constant);
        let fact: (Side, Compare, Side) = (side(a), compare, side(b));
        let new: bool = !self.ruled_out.contains(&fact);
        self.ruled_out.push(fact);
        new
    }

    /// The current step takes the work tape this far.
    pub fn extend_to(&mut self, bits: u64) {
        if bits > self.reached {
            (self.reached, self.reached_at) = (bits, Some(self.steps));
        }
    }
}

impl Emitter<'_> {
    /// Moves the head of the input (0) or the catalytic tape (1).
    pub(super) fn move_head(&mut self, tape: usize, address: Value) {
        let (head, travel): (Value, Option<Value>) = match self.pending.moves[tape] {
            Some((head, _)) if head == address => return,
            Some((head, travel)) => (head, Some(travel)),
            None => (self.load(HEADS[tape]), None),
        };
        let difference: Value = self.builder.ins().isub(address, head);
        let distance: Value = self.builder.ins().iabs(difference);
        let travel: Value =
            travel.map_or(distance, |travel| self.builder.ins().iadd(travel, distance));
        self.pending.moves[tape] = Some((address, travel));
    }

    /// Brings every counter up to date.
    pub(super) fn charge(&mut self) {
        let steps: u64 = std::mem::take(&mut self.pending.steps);
        if steps > 0 {
            let fuel: Value = self.builder.use_var(self.fuel);
            let left: Value = self.builder.ins().iadd_imm_s(fuel, -(steps as i64));
            self.builder.def_var(self.fuel, left);
        }
        for tape in 0..2 {
            if let Some((head, travel)) = self.pending.moves[tape].take() {
                self.store(HEADS[tape], head);
                self.add_to(TRAVELS[tape], travel);
            }
        }
        let tally: Tally = std::mem::take(&mut self.pending.tally);
        if tally != Tally::default() {
            let index: usize = *self.tally_index.entry(tally).or_insert_with_key(|tally| {
                self.tables.tallies.push(tally.clone());
                self.tables.tallies.len() - 1
            });
            let one: Value = self.constant(1);
            self.add_to(self.memory.tallies + index, one);
        }
        if let Some(step) = self.pending.reached_at.take() {
            self.raise_peak(self.pending.reached, steps - step);
        }
    }

    /// The work tape reached `bits`, this many steps ago.
    fn raise_peak(&mut self, bits: u64, steps_ago: u64) {
        let headroom: Value = self.load(HEADROOM);
        let higher: Value =
            self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, headroom, bits as i64);
        let fuel: Value = self.builder.use_var(self.fuel);
        self.rarely(higher, |emitter| {
            // A slack below zero is a fault, which the host finds at the next pause.
            let change: Value = emitter.builder.ins().iadd_imm_s(headroom, -(bits as i64));
            emitter.add_to(SLACK, change);
            let (bits, fuel_then): (Value, Value) =
                (emitter.constant(bits), emitter.builder.ins().iadd_imm_s(fuel, steps_ago as i64));
            emitter.store(HEADROOM, bits);
            emitter.store(PEAK_FUEL, fuel_then);
        });
    }
}
