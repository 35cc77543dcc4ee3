//! Branches and the ends of loops. A short branch that is hard to foresee is written with no jump:
//! both its arms run, and each result is chosen by the condition.

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::emitter::{Emitter, Path};
use super::striding::Lap;
use super::writer::Known;
use crate::vm::compiled::graph::{Join, Node, NodeId};
use crate::vm::compiled::plan::Future;
use crate::vm::compiled::range::Range;
use crate::vm::compiled::tally::Tally;
use crate::vm::compiled::witness::witness;
use crate::vm::{Binary, Compare, FieldId, Op, Operand, Place};

/// A way that is taken less often than this goes out of line.
const RARE: f32 = 0.15;
const LONGEST_ARM: usize = 6;

impl Emitter<'_, '_> {
    pub fn branch(&mut self, id: NodeId, compare: Compare, a: Known, b: Known) -> Option<NodeId> {
        let Node { pc, next, taken, .. } = self.graph.nodes[id];
        let (Some(stay), Some(target)) = (next, taken) else { return next.or(taken) };
        let share: f32 = self.plan.heat.jump_share(pc).unwrap_or(0.5);
        if self.plan.bold
            && self.plan.heat.surprise_share(pc) >= Some(self.plan.tuning.least_surprise)
            && let (Some((staying, end)), Some((jumping, other))) =
                (self.arm(id, stay), self.arm(id, target))
            && end == other
        {
            // A flag is its own condition.
            match (compare, a.range.high, b.range.constant()) {
                (Compare::Ne, 1, Some(0)) => self.choose(id, a.value, [staying, jumping], end),
                (Compare::Eq, 1, Some(0)) => self.choose(id, a.value, [jumping, staying], end),
                _ => {
                    let holds: Value = self.out.compare(compare, a.value, b.value);
                    let flag: Value = self.out.builder.ins().uextend(I64, holds);
                    self.choose(id, flag, [staying, jumping], end);
                }
            }
            return Some(end);
        }
        let goes_back: bool = self.graph.nodes[target].pc <= pc;
        if goes_back && self.route.joins[target] == Join::Open {
            self.charge();
        }
        // Cranelift puts the second way next.
        let mut ways: [(NodeId, Compare, f32); 2] =
            [(stay, compare.negated(), 1.0 - share), (target, compare, share)];
        if share <= 0.5 && !goes_back {
            ways.reverse();
        }
        let blocks: [Block; 2] = [(); 2].map(|()| self.out.builder.create_block());
        let holds: Value = self.out.compare(ways[0].1, a.value, b.value);
        self.out.builder.ins().brif(holds, blocks[0], &[], blocks[1], &[]);
        let before = self.out.learned.clone();
        for (block, (to, holds, share)) in blocks.into_iter().zip(ways) {
            self.out.learned = before.clone();
            self.out.rule_out(a, holds.negated(), b);
            self.out.learned.rarity -= share.max(0.001).ln();
            self.out.learned.cold |= share < RARE && !goes_back;
            self.forks.push((self.fork(block), to));
        }
        None
    }

    /// The nodes from one way out of a branch up to a closed join, if they may run when it is not taken.
    fn arm(&self, branch: NodeId, start: NodeId) -> Option<(Vec<NodeId>, NodeId)> {
        let (mut arm, mut id): (Vec<NodeId>, NodeId) = (Vec::new(), start);
        // The code counts on its ranges, so they must hold whichever way the branch goes.
        let [before, after] = [branch, start].map(|node| &self.graph.nodes[node].facts.slots);
        let narrowed: Option<usize> = before
            .iter()
            .zip(after)
            .position(|(old, new)| old != new && new.0.constant().is_none());
        while self.route.joins[id] == Join::None {
            let is_narrowed = |operand: &Operand| matches!(*operand, Operand::Local(field) if narrowed == Some(self.graph.slot(self.layout, id, field)));
            if arm.len() == LONGEST_ARM
                || !self.is_harmless(id)
                || self.op(id).operands().iter().any(is_narrowed)
            {
                return None;
            }
            arm.push(id);
            id = self.graph.ways_out(id).next()?;
        }
        (self.route.joins[id] == Join::Closed).then_some((arm, id))
    }

    /// Whether a node has one way out, touches no tape, and by its ranges cannot fail.
    fn is_harmless(&self, id: NodeId) -> bool {
        let (op, pc, copy) = (self.op(id), self.graph.nodes[id].pc, self.graph.copy_at(id));
        let range = |operand: Operand| self.graph.range(self.out.source, id, operand);
        let on_array = |array: usize, index: Operand| {
            range(index).high < self.program.globals[array].length.unwrap_or(1).into()
        };
        let result: Option<Range> = match *op {
            Op::Set(_, a) => Some(range(a)),
            Op::Binary(_, Binary::Sub, a, b) if range(a).low < range(b).high => None,
            Op::Binary(_, Binary::Div | Binary::Rem, _, b) | Op::Modular(.., b)
                if range(b).low == 0 =>
            {
                None
            }
            Op::Binary(_, op, a, b) => Range::binary(op, range(a), range(b)),
            Op::Modular(_, op, a, b, n) => Range::modular(op, range(a), range(b), range(n)),
            Op::Load(_, array, index) if on_array(array, index) => {
                Some(self.out.source.global_range(pc, array, range(index)))
            }
            Op::Store(array, index, value) if on_array(array, index) => Some(range(value))
                .filter(|value| value.high <= self.program.globals[array].max.into()),
            Op::Jump(_) => Some(Range::exactly(0)),
            Op::Return(value) if copy.caller.is_some() && !self.plan.profiled => {
                let max: u64 = self.program.procedures[copy.procedure].result.unwrap_or(0);
                Some(value.map_or(Range::exactly(0), range))
                    .filter(|value| value.high <= max.into())
            }
            _ => None,
        };
        let max: u64 = self
            .graph
            .written_by(self.out.source, id)
            .map_or(u64::MAX, |(_, to)| self.program.declaration(to).1);
        self.plan.future[pc] == Future::Live
            && result.is_some_and(|result| result.high <= max.into())
    }

    /// Runs the arm for a flag of 0 and the arm for 1, and keeps the work of the right one.
    fn choose(&mut self, branch: NodeId, flag: Value, arms: [Vec<NodeId>; 2], end: NodeId) {
        witness("BothArms");
        let mut slots: Vec<usize> = Vec::new();
        for &id in arms.iter().flatten() {
            if let Some((owner, Place::Local(field))) = self.graph.written_by(self.out.source, id) {
                slots.push(self.graph.slot(self.layout, owner, field));
            }
        }
        let [held, kept] = [branch, end].map(|node| self.graph.nodes[node].facts.slots.len());
        let read = |emitter: &mut Self, count: usize| -> Vec<(usize, Value)> {
            let under = slots.iter().filter(|&&slot| slot < count);
            under.map(|&slot| (slot, emitter.out.builder.use_var(emitter.slots[slot]))).collect()
        };
        let condition: Value = self.condition_for(flag);
        let (before, steps) = (read(self, held), self.pending.steps);
        let common: Tally = std::mem::take(&mut self.pending.tally);
        let [(off, off_steps, off_tally), (on, on_steps, mut difference)] =
            [false, true].map(|way| {
                before
                    .iter()
                    .for_each(|&(slot, value)| self.out.builder.def_var(self.slots[slot], value));
                self.condition = Some((condition, way));
                for &id in &arms[usize::from(way)] {
                    self.step(id);
                }
                let taken: i64 = std::mem::replace(&mut self.pending.steps, steps) - steps;
                (read(self, kept), taken, std::mem::take(&mut self.pending.tally))
            });
        self.condition = None;
        for ((slot, off), (_, on)) in off.into_iter().zip(on) {
            let chosen: Value = self.out.select(condition, on, off);
            self.out.builder.def_var(self.slots[slot], chosen);
        }
        self.store_opened();
        difference.add_times(&off_tally, -1);
        self.charge_if(flag, (on_steps - off_steps, difference));
        (self.pending.steps, self.pending.tally) = (steps + off_steps, common);
        self.pending.tally.add_times(&off_tally, 1);
    }

    pub fn next_turn(
        &mut self,
        id: NodeId,
        field: FieldId,
        counter: Known,
        limit: Known,
    ) -> Option<NodeId> {
        let Node { next, taken, .. } = self.graph.nodes[id];
        let one: Value = self.out.constant(1);
        let following: Known = Known {
            value: match counter.range.constant() {
                // Cranelift's optimiser would repeat a plain addition after the test.
                None if self.plan.tuned => {
                    self.out.builder.ins().uadd_overflow(counter.value, one).0
                }
                _ => self.out.builder.ins().iadd(counter.value, one),
            },
            range: Range {
                low: counter.range.low + 1,
                high: (counter.range.high + 1).min(limit.range.high.saturating_sub(1)),
            },
        };
        let first: Option<Value> = self.first_counts.remove(&id);
        if let Some(after) = next.filter(|_| following.range.low < limit.range.high) {
            let laps: Vec<Lap> = self.end_laps();
            let each_turn = first.map(|first| (first, self.take_price()));
            if taken.is_some_and(|head| self.route.joins[head] == Join::Open) {
                // Both ways leave with the same counts, so they are charged once, before the test.
                self.charge();
            }
            let [again, done]: [Block; 2] = [(); 2].map(|()| self.out.builder.create_block());
            let exact: Option<Range> = Range::binary(Binary::Add, counter.range, Range::exactly(1));
            let reached: Value = match exact.is_some_and(Range::fits_a_word) {
                true => following.value,
                false => self.out.builder.ins().umax(following.value, counter.value),
            };
            let ends: Value = self.out.compare(Compare::Ge, reached, limit.value);
            self.out.builder.ins().brif(ends, done, &[], again, &[]);
            let turning: Path = self.fork(again);
            self.out.start(done);
            if let Some((first, (steps, tally))) = each_turn {
                let turns: Value = self.out.builder.ins().isub(following.value, first);
                self.charge_times(steps, tally, turns);
                self.settle_laps(laps, turns);
            }
            self.set_aside(after);
            self.take_up(turning);
        } else if next.is_some() {
            return next;
        }
        match taken {
            Some(_) => self.set(id, Place::Local(field), following),
            None => self.out.fail(),
        }
        taken
    }
}
