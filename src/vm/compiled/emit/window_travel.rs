//! Two ways to add up a head's travel in a window of a sifted loop, without a distance for each move.
//! A profile needs those distances, so it gets neither.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::Emitter;
use super::rehearsal::{Rehearsal, Window};
use super::writer::Sum;
use crate::vm::Op;
use crate::vm::compiled::graph::NodeId;
use crate::vm::compiled::memory::TRAVELS;
use crate::vm::compiled::sieve::Sieve;
use crate::vm::compiled::trend::{Stage, Trend};
use crate::vm::compiled::witness::witness;

impl Emitter<'_, '_> {
    /// The nodes of a busy turn that use a tape after the test, with their views.
    fn accesses<'s>(&self, sieve: &'s Sieve, tape: usize) -> Vec<(&'s Stage, usize)> {
        let all = sieve.work.iter().filter_map(|stage| Some((stage, self.op(stage.id).view()?)));
        all.filter(|&(_, view)| self.tape_of(view) == tape).collect()
    }

    /// If just one node uses the other tape, and at an index that grows by one, its head only moves on after the first
    /// busy turn. Then this takes it to the first such cell and to the last, and returns the node.
    pub fn sweep(&mut self, sieve: &Sieve, window: Window, first: &Rehearsal) -> Option<NodeId> {
        let tape: usize = 1 - self.tape_of(sieve.view);
        let [(stage, view)] = self.accesses(sieve, tape)[..] else { return None };
        if stage.operands[0] != Trend::Rising(1) || self.plan.profiled {
            return None;
        }
        witness("Swept");
        let origin: Sum = self.out.position(view, first[&(stage.id, 0)]);
        let origin: Value = self.out.value_of(origin);
        let (lowest, above) =
            (self.out.builder.ins().ctz(window.busy), self.out.builder.ins().clz(window.busy));
        let highest: Value = self.out.builder.ins().bxor_imm_u(above, 63);
        for turn in [lowest, highest] {
            let position: Value = self.out.indexed(origin, turn, self.out.units_in(view));
            self.move_head(tape, Sum { base: Some(position), offset: 0 });
        }
        self.store_head(tape);
        Some(stage.id)
    }

    /// A turn's head may leave the window for cells that are written, and so lie all on one side of it, and
    /// come back from there. Then those moves all have one sign. Returns the node to which the head leaves.
    pub fn detour(&self, sieve: &Sieve) -> Option<NodeId> {
        let accesses: Vec<(&Stage, usize)> = self.accesses(sieve, 1);
        let place = |&(stage, view): &(&Stage, usize)| (stage.operands[0], view);
        let (first, last) = (accesses.first()?, accesses.last()?);
        let is_written = |access: &(&Stage, usize)| {
            matches!(self.op(access.0.id), Op::Write(..)) && place(access) == place(first)
        };
        let one_sided: bool = self.tape_of(sieve.view) == 1
            && matches!(place(first), (Trend::Near(..), _))
            && place(first) == place(last)
            && accesses.iter().any(is_written);
        (one_sided && !self.plan.profiled).then_some(first.0.id)
    }

    /// What a turn adds to the sum for its detour, given where it leaves to and comes back from.
    pub fn detour_term(&mut self, count: Value, ends: [Sum; 2]) -> Value {
        let [there, back]: [Value; 2] = ends.map(|end| {
            let position: Value = self.out.value_of(end);
            self.out.builder.ins().isub(position, count)
        });
        match ends[0] == ends[1] {
            true => self.out.times(there, 2),
            false => self.out.builder.ins().iadd(there, back),
        }
    }

    /// Charges a window's detours. Turn `c` leaves from `origin + c`, and comes back to the cell after that.
    pub fn charge_detours(&mut self, window: Window, sum: Value) {
        witness("Detoured");
        let start: Value = self.out.value_of(window.start);
        let origin: Value = self.out.builder.ins().isub(start, window.from);
        let twice: Value = self.out.times(origin, 2);
        let each: Value = self.out.builder.ins().iadd_imm_u(twice, 1);
        let turns: Value = self.out.builder.ins().popcnt(window.busy);
        let all: Value = self.out.builder.ins().imul(each, turns);
        let signed: Value = self.out.builder.ins().isub(sum, all);
        let travel: Value = self.out.builder.ins().iabs(signed);
        self.out.add_to(TRAVELS[1], travel);
    }
}
