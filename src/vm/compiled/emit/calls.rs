//! Calls and returns. A unit's caller waits in memory: its slots, and then which caller it is.

use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::meters::Pending;
use super::{Emitter, HALTED, Known};
use crate::vm::compiled::graph::{Instance, NodeId};
use crate::vm::compiled::memory::{FUEL, HEADROOM, STACK_TOP};
use crate::vm::compiled::range::Range;
use crate::vm::{Op, Scope};

impl Emitter<'_> {
    /// Slots with a known value are neither stored nor loaded.
    pub(super) fn store_slots(&mut self, id: NodeId, count: usize, frame: Value) {
        for (slot, (range, _)) in self.graph.nodes[id].facts.slots[..count].iter().enumerate() {
            if range.constant().is_none() {
                let value: Value = self.builder.use_var(self.slots[slot]);
                self.store_at(frame, slot, value);
            }
        }
    }

    pub(super) fn load_slots(&mut self, id: NodeId, count: usize, frame: Value) {
        for (slot, (range, _)) in self.graph.nodes[id].facts.slots[..count].iter().enumerate() {
            let value: Value = match range.constant() {
                Some(constant) => self.constant(constant),
                None => self.load_at(frame, slot),
            };
            self.builder.def_var(self.slots[slot], value);
        }
    }

    /// The slots and the bits that wait under a call.
    fn waiting(&self, call: NodeId) -> (usize, u64) {
        let kept: Scope = self.layout.kept[self.graph.nodes[call].pc];
        (self.graph.slots_to(call, kept), self.graph.bits_to(self.layout, call, kept))
    }

    pub(super) fn call(
        &mut self,
        id: NodeId,
        callee: usize,
        arguments: &[Known],
    ) -> Option<NodeId> {
        let parameters: Scope =
            self.program.instructions[self.program.procedures[callee].entry].held;
        for (parameter, &argument) in self.program.fields_of(parameters).into_iter().zip(arguments)
        {
            self.require_at_most(argument, self.program.fields[parameter].max);
        }
        let (slots, bits): (usize, u64) = self.waiting(id);
        self.pending.tally.calls.push(callee);
        self.pending.extend_to(
            bits + u64::from(self.layout.return_width(callee)) + self.layout.extent(parameters),
        );
        let unit: Option<NodeId> = self.graph.nodes[id].taken;
        if unit.is_some() {
            self.charge();
            let frame: Value = self.load(STACK_TOP);
            self.store_slots(id, slots, frame);
            let caller: Value = self
                .constant(self.tables.callers[callee].partition_point(|&call| call < id) as u64);
            self.store_at(frame, slots, caller);
            let top: Value = self.builder.ins().iadd_imm_s(frame, 8 * (slots as i64 + 1));
            self.store(STACK_TOP, top);
            let lower: Value = self.constant(bits.wrapping_neg());
            self.add_to(HEADROOM, lower);
        }
        let first_slot: usize = if unit.is_some() { 0 } else { slots };
        for (slot, argument) in (first_slot..).zip(arguments) {
            self.builder.def_var(self.slots[slot], argument.value);
        }
        unit.or(self.graph.nodes[id].next)
    }

    pub(super) fn return_from(&mut self, id: NodeId, value: Option<Known>) -> Option<NodeId> {
        let Instance { procedure, caller, .. } = self.graph.copy_at(id);
        let max: u64 = self.program.procedures[procedure].result.unwrap_or(0);
        if let Some(value) = value {
            self.require_at_most(value, max);
        }
        if let Some(call) = caller {
            if let Some(Known { value, range }) = value {
                self.assign(call, Known { value, range: range.fitted(max).unwrap_or(range) });
            }
            return self.graph.nodes[id].next;
        }
        self.charge();
        if procedure == 0 {
            let fuel: Value = self.builder.use_var(self.fuel);
            self.store(FUEL, fuel);
            self.exit(HALTED);
            return None;
        }
        if let Some(value) = value {
            self.builder.def_var(self.result, value.value);
        }
        let top: Value = self.load(STACK_TOP);
        let last: Value = self.builder.ins().iadd_imm_s(top, -8);
        let caller: Value = self.load_at(last, 0);
        let blocks: Vec<Block> =
            self.tables.callers[procedure].iter().map(|call| self.returns[call]).collect();
        self.switch(caller, &blocks);
        None
    }

    /// Emits the code that a unit returns to, if this node calls one.
    pub(super) fn return_point(&mut self, id: NodeId) {
        let (Some(&block), &Op::Call(to, callee, _)) = (self.returns.get(&id), self.op(id)) else {
            return;
        };
        self.builder.switch_to_block(block);
        self.pending = Pending::new(self.graph.nodes[id].facts.reached);
        let (slots, bits): (usize, u64) = self.waiting(id);
        let top: Value = self.load(STACK_TOP);
        let frame: Value = self.builder.ins().iadd_imm_s(top, -8 * (slots as i64 + 1));
        self.store(STACK_TOP, frame);
        self.load_slots(id, slots, frame);
        let higher: Value = self.constant(bits);
        self.add_to(HEADROOM, higher);
        if to.is_some() {
            let range: Range = Range::up_to(self.program.procedures[callee].result.unwrap_or(0));
            let value: Value = self.builder.use_var(self.result);
            self.assign(id, Known { value, range });
        }
        self.follow(self.graph.nodes[id].next);
    }
}
