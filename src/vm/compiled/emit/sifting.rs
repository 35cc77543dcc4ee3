//! Takes the turns of a loop with a sieve, a window at a time, and leaves the last to the loop's usual code.
//!
//! A window's cells are tested all at once, and only its busy turns run. First its two ends are rehearsed,
//! to make the checks that can be foreseen. If one fails, or a write could change a cell that has been
//! tested, the usual code takes all the turns that are left.
//!
//! The price of a turn includes the move of the head to the next turn's cell.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::emitter::{Emitter, Path, Pending, Price};
use super::rehearsal::{Rehearsal, Window};
use super::writer::{Checks, Known, Sum};
use crate::vm::Operand;
use crate::vm::compiled::graph::NodeId;
use crate::vm::compiled::memory::{HEADS, TRAVELS};
use crate::vm::compiled::sieve::{Sieve, WINDOW};
use crate::vm::compiled::tally::Count;
use crate::vm::compiled::trend::Stage;
use crate::vm::compiled::witness::witness;

impl Emitter<'_, '_> {
    /// Nothing is pending before it, or after.
    pub fn sift(&mut self, head: NodeId, sieve: &Sieve) {
        witness("Sifted");
        let [again, usual, work, settle]: [Block; 4] =
            [(); 4].map(|()| self.out.builder.create_block());
        self.out.builder.ins().jump(again, &[]);
        self.start_afresh(again, head);
        let fault: Block = std::mem::replace(&mut self.out.fault, usual);
        let window: Window = self.open_window(head, sieve);
        let none: Value = self.out.builder.ins().icmp_imm_u(IntCC::Equal, window.busy, 0);
        self.out.builder.ins().brif(none, settle, &[], work, &[]);
        let settling: Path = self.fork(settle);

        // The ranges of a busy turn hold only once it is known that there is one.
        self.out.start(work);
        let past: Value = self.out.builder.ins().iadd(window.from, window.length);
        let last: Value = self.out.builder.ins().iadd_imm_s(past, -1);
        let ends: [Rehearsal; 2] = [window.from, last].map(|turn| {
            self.out.builder.def_var(window.counter, turn);
            self.rehearse(sieve.lead.iter().chain(&sieve.work))
        });
        sieve.work.iter().for_each(|stage| self.keep_clear(sieve, window, stage, &ends));
        self.out.fault = fault;
        let swept: Option<NodeId> = self.sweep(sieve, window, &ends[0]);
        let prices: [Price; 2] = self.busy_turns(sieve, window, swept);
        self.out.builder.ins().jump(settle, &[]);

        self.take_up(settling);
        self.close_window(sieve, window, prices);
        self.out.builder.ins().jump(again, &[]);

        self.start_afresh(usual, head);
        self.out.builder.def_var(window.counter, window.from);
    }

    fn open_window(&mut self, head: NodeId, sieve: &Sieve) -> Window {
        let operands: Vec<Operand> = self.op(sieve.latch).operands();
        let (from, limit) =
            (self.operand(head, operands[0]), self.operand(sieve.latch, operands[1]));
        // The code counts on the counter's range.
        self.out.require_at_most(limit, from.range.high as u64 + 1);
        let second: Value = self.out.builder.ins().iadd_imm_u(from.value, 1);
        let is_last: Value =
            self.out.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, second, limit.value);
        self.out.fail_if(is_last);
        let span: u64 = WINDOW.min((from.range.high - from.range.low) as u64);
        let (left, longest) =
            (self.out.builder.ins().isub(limit.value, second), self.out.constant(span));
        let length: Value = self.out.builder.ins().umin(left, longest);

        let index: Known = self.rehearse(sieve.lead.iter())[&(sieve.read, 0)];
        let start: Sum = self.out.position(sieve.view, index);
        let other: Known =
            self.operand(sieve.test, self.op(sieve.test).operands()[1 - sieve.cell_side]);
        let cells: Value = self.out.test_cells(sieve, start, span, other.value);
        let (spare, ones) = (self.out.builder.ins().ineg(length), self.out.constant(u64::MAX));
        let turns: Value = self.out.builder.ins().ushr(ones, spare);
        let busy: Value = self.out.builder.ins().band(cells, turns);
        Window { counter: self.slots[sieve.counter], from: from.value, length, start, busy }
    }

    /// Runs each busy turn, and charges only its heads' travel. Returns the prices of an idle and a busy turn.
    fn busy_turns(&mut self, sieve: &Sieve, window: Window, swept: Option<NodeId>) -> [Price; 2] {
        let tape: usize = self.tape_of(sieve.view);
        let (left, zero) = (self.out.builder.declare_var(I64), self.out.constant(0));
        // If every count has a bit of its own, a turn's count needs no addition.
        let is_short: bool =
            self.graph.nodes[sieve.test].facts.slots[sieve.counter].0.high <= WINDOW.into();
        let (busy, from): (Value, Value) = match is_short {
            true => (self.out.builder.ins().ishl(window.busy, window.from), zero),
            false => (window.busy, window.from),
        };
        self.out.builder.def_var(left, busy);
        let (detour, detours) = (self.detour(sieve), self.out.builder.declare_var(I64));
        self.out.builder.def_var(detours, zero);
        self.travels.into_iter().for_each(|travel| self.out.builder.def_var(travel, zero));
        self.out.learned.globals.retain(|held| !sieve.written_globals.contains(&held.0));
        self.pending.heads = Default::default();
        let [turn, done]: [Block; 2] = [(); 2].map(|()| self.out.builder.create_block());
        self.out.builder.ins().jump(turn, &[]);

        self.out.builder.switch_to_block(turn);
        let busy: Value = self.out.builder.use_var(left);
        let none: Value = self.out.builder.ins().icmp_imm_u(IntCC::Equal, busy, 0);
        self.out.leave_if(none, done);
        let skipped: Value = self.out.builder.ins().ctz(busy);
        let count: Value = self.out.builder.ins().iadd(from, skipped);
        self.out.builder.def_var(window.counter, count);
        let (cell, idle): (Sum, Price) = self.perform_lead(sieve, window);
        if let Some(ends) = self.perform_work(sieve, swept, detour) {
            let (before, term) = (self.out.builder.use_var(detours), self.detour_term(count, ends));
            let sum: Value = self.out.builder.ins().iadd(before, term);
            self.out.builder.def_var(detours, sum);
        } else {
            self.move_head(tape, cell.next());
        }
        self.pending.heads[tape].moved = false;
        let travelled: [bool; 2] = [0, 1].map(|tape| {
            let travel: Option<Value> = self.pending.heads[tape].travel.take();
            self.store_head(tape);
            travel.map(|travel| self.add_travel(tape, travel)).is_some()
        });
        let less: Value = self.out.builder.ins().iadd_imm_s(busy, -1);
        let rest: Value = self.out.builder.ins().band(busy, less);
        self.out.builder.def_var(left, rest);
        self.out.builder.ins().jump(turn, &[]);

        self.out.start(done);
        for tape in (0..2).filter(|&tape| travelled[tape]) {
            let travel: Value = self.out.builder.use_var(self.travels[tape]);
            self.out.add_to(TRAVELS[tape], travel);
        }
        if detour.is_some() {
            let sum: Value = self.out.builder.use_var(detours);
            self.charge_detours(window, sum);
        }
        [idle, self.take_price()]
    }

    /// Writes a turn up to its test. Returns its cell's position, and the price that it would have if it were idle.
    fn perform_lead(&mut self, sieve: &Sieve, window: Window) -> (Sum, Price) {
        let tape: usize = self.tape_of(sieve.view);
        for stage in &sieve.lead {
            self.perform(stage, stage.id == sieve.read);
        }
        let cell: Sum = self.pending.heads[tape].at.unwrap_or(window.start);
        if self.plan.profiled {
            self.pending.tally.add(Count::Jump { tape, distance: 0 }, -1);
        }
        // The test and the latch.
        self.pass_over(sieve, 2);
        let lead: Pending = self.pending.clone();
        self.pass_over(sieve, sieve.idle_jumps);
        self.move_head(tape, cell.next());
        let idle: Price = self.take_price();
        self.pending = lead;
        (cell, idle)
    }

    /// Writes the rest of a busy turn. If it has a detour, returns where the head leaves to and comes back from.
    fn perform_work(
        &mut self,
        sieve: &Sieve,
        swept: Option<NodeId>,
        detour: Option<NodeId>,
    ) -> Option<[Sum; 2]> {
        let mut there: Option<Sum> = None;
        for stage in &sieve.work {
            self.perform(stage, [swept, detour].contains(&Some(stage.id)));
            if Some(stage.id) == detour {
                there = self.pending.heads[1].at;
            }
        }
        Some([there?, self.pending.heads[1].at?])
    }

    /// Writes a node without the checks that were rehearsed. If `arrived`, its head's move is paid for.
    fn perform(&mut self, stage: &Stage, arrived: bool) {
        if let Some(view) = self.op(stage.id).view() {
            self.out.checks = Checks::unless(stage.operands[0].is_foreseen());
            let index: Known = self.operand(stage.id, self.op(stage.id).operands()[0]);
            let position: Sum = self.locate(view, index);
            if arrived {
                self.pending.heads[self.tape_of(view)].at = Some(position);
            }
        }
        self.out.checks = Checks::unless(stage.foreseen);
        self.step(stage.id);
        self.out.checks = Checks::Made;
    }

    /// Counts some steps of the loop's own procedure that need no code.
    fn pass_over(&mut self, sieve: &Sieve, steps: usize) {
        for _ in 0..steps {
            self.pending.steps += 1;
            self.note(Count::OwnSteps(self.graph.copy_at(sieve.latch).procedure));
        }
    }

    fn close_window(&mut self, sieve: &Sieve, window: Window, [idle, busy]: [Price; 2]) {
        let tape: usize = self.tape_of(sieve.view);
        let busy_turns: Value = self.out.builder.ins().popcnt(window.busy);
        let idle_turns: Value = self.out.builder.ins().isub(window.length, busy_turns);
        self.charge_times(idle.0, idle.1, idle_turns);
        self.charge_times(busy.0, busy.1, busy_turns);
        self.move_head(tape, window.start);
        self.pending.heads[tape].moved = false;
        self.charge();
        let start: Value = self.out.value_of(window.start);
        let end: Value = self.out.builder.ins().iadd(start, window.length);
        self.out.store(HEADS[tape], end);
        if self.plan.profiled {
            // The next turn will note a jump of 0 to where the head now is.
            self.out.add_constant(self.out.memory.jumps[tape], u64::MAX);
        }
        let next: Value = self.out.builder.ins().iadd(window.from, window.length);
        self.out.builder.def_var(window.counter, next);
    }
}
