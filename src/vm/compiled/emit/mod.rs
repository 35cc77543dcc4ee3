//! Turns the graph into one Cranelift function, `fn(memory, safepoint) -> exit`.
//!
//! Fields live in registers. Counts are gathered along each path, and charged where paths meet.

mod arithmetic;
mod blocks;
mod calls;
mod meters;
mod tapes;

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use cranelift_frontend::{FunctionBuilder, Variable};

use super::graph::{Graph, NodeId};
use super::memory::{FUEL, Memory, STACK_LIMIT, STACK_TOP, Tally};
use super::range::Range;
use crate::vm::layout::Layout;
use crate::vm::{Binary, Compare, Op, Operand, Pc, Place, Program};
use meters::Pending;

/// What the function returns, when that is not the index of the safepoint at which it paused.
pub const HALTED: u64 = u64::MAX;
pub const FAULTED: u64 = u64::MAX - 1;

/// The tables that the host needs in order to read what the function leaves behind.
#[derive(Default)]
pub struct Tables {
    pub safepoints: Vec<NodeId>,
    /// For each procedure, the calls to it as a unit. A frame in memory ends with an index into these.
    pub callers: Vec<Vec<NodeId>>,
    pub tallies: Vec<Tally>,
}

/// A value with its range.
#[derive(Clone, Copy)]
struct Known {
    value: Value,
    range: Range,
}

pub struct Emitter<'a> {
    program: &'a Program,
    layout: &'a Layout,
    graph: &'a Graph,
    memory: &'a Memory,
    builder: FunctionBuilder<'a>,
    tables: Tables,
    /// The start of the memory block.
    base: Value,
    fuel: Variable,
    /// The result of the unit that is returning.
    result: Variable,
    slots: Vec<Variable>,
    /// Where every failed check goes. It saves nothing: the host runs that stretch again.
    fault: Block,
    /// The blocks of the nodes that can be reached in more than one way.
    joins: HashMap<NodeId, Block>,
    /// For each call to a unit, the block that it returns to.
    returns: HashMap<NodeId, Block>,
    tally_index: HashMap<Tally, usize>,
    /// Paths that are still to be emitted.
    paths: Vec<(Block, NodeId, Pending)>,
    pending: Pending,
}

impl<'a> Emitter<'a> {
    pub fn emit(
        program: &'a Program,
        layout: &'a Layout,
        graph: &'a Graph,
        memory: &'a Memory,
        mut builder: FunctionBuilder<'a>,
    ) -> (FunctionBuilder<'a>, Tables) {
        let entry: Block = builder.create_block();
        builder.append_block_params_for_function_params(entry);
        builder.switch_to_block(entry);
        let most_slots: usize =
            graph.nodes.iter().map(|node| node.facts.slots.len()).max().unwrap_or(0) + 1;
        let mut emitter: Self = Self {
            program,
            layout,
            graph,
            memory,
            tables: Tables {
                callers: vec![Vec::new(); program.procedures.len()],
                ..Tables::default()
            },
            base: builder.block_params(entry)[0],
            fuel: builder.declare_var(I64),
            result: builder.declare_var(I64),
            slots: (0..most_slots).map(|_| builder.declare_var(I64)).collect(),
            fault: builder.create_block(),
            joins: HashMap::new(),
            returns: HashMap::new(),
            tally_index: HashMap::new(),
            paths: Vec::new(),
            pending: Pending::default(),
            builder,
        };
        emitter.make_blocks();
        emitter.dispatch(emitter.builder.block_params(entry)[1]);
        for node in 0..graph.nodes.len() {
            emitter.join(node);
            emitter.return_point(node);
            while let Some((block, node, pending)) = emitter.paths.pop() {
                emitter.builder.switch_to_block(block);
                emitter.pending = pending;
                emitter.follow(Some(node));
            }
        }
        emitter.start_cold(emitter.fault);
        emitter.exit(FAULTED);
        emitter.builder.seal_all_blocks();
        (emitter.builder, emitter.tables)
    }

    fn make_blocks(&mut self) {
        let mut ways_in: Vec<usize> = vec![0; self.graph.nodes.len()];
        for node in &self.graph.nodes {
            node.next.into_iter().chain(node.taken).for_each(|successor| ways_in[successor] += 1);
        }
        for (id, node) in self.graph.nodes.iter().enumerate() {
            if node.safepoint || ways_in[id] > 1 {
                self.joins.insert(id, self.builder.create_block());
            }
            if node.safepoint {
                self.tables.safepoints.push(id);
            }
            if let (&Op::Call(_, callee, _), Some(_)) = (self.op(id), node.taken) {
                self.tables.callers[callee].push(id);
                self.returns.insert(id, self.builder.create_block());
            }
        }
    }

    /// Starts at a safepoint, with the slots that the host left at the top of the stack.
    fn dispatch(&mut self, safepoint: Value) {
        let fuel: Value = self.load(FUEL);
        self.builder.def_var(self.fuel, fuel);
        let starts: Vec<Block> =
            self.tables.safepoints.iter().map(|_| self.builder.create_block()).collect();
        // Cranelift lays out blocks by a search from here. Taking the program's own start first keeps loops whole.
        let resumes: Block = self.builder.create_block();
        self.builder.ins().brif(safepoint, resumes, &[], starts[0], &[]);
        self.start_cold(resumes);
        self.switch(safepoint, &starts);
        for (block, node) in starts.into_iter().zip(self.tables.safepoints.clone()) {
            self.start_cold(block);
            let top: Value = self.load(STACK_TOP);
            self.load_slots(node, self.graph.nodes[node].facts.slots.len(), top);
            self.builder.ins().jump(self.joins[&node], &[]);
        }
    }

    /// Emits the code that starts at a node, if paths meet there.
    fn join(&mut self, id: NodeId) {
        let Some(&block) = self.joins.get(&id) else { return };
        self.builder.switch_to_block(block);
        self.pending = Pending::new(self.graph.nodes[id].facts.reached);
        if let Ok(safepoint) = self.tables.safepoints.binary_search(&id) {
            self.poll(id, safepoint);
        }
        let next: Option<NodeId> = self.step(id);
        self.follow(next);
    }

    /// Pauses if the fuel has run out, or if a unit is entered with the stack nearly full.
    fn poll(&mut self, id: NodeId, safepoint: usize) {
        let pause: Block = self.builder.create_block();
        let fuel: Value = self.builder.use_var(self.fuel);
        let spent: Value = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, 1);
        self.leave_if(spent, pause);
        let copy: super::graph::Instance = self.graph.copy_at(id);
        if copy.caller.is_none()
            && self.graph.nodes[id].pc == self.program.procedures[copy.procedure].entry
        {
            let (top, limit): (Value, Value) = (self.load(STACK_TOP), self.load(STACK_LIMIT));
            let full: Value = self.builder.ins().icmp(IntCC::UnsignedGreaterThan, top, limit);
            self.leave_if(full, pause);
        }
        let go_on: Block = self.builder.create_block();
        self.builder.ins().jump(go_on, &[]);
        self.start_cold(pause);
        self.builder.seal_block(pause);
        let top: Value = self.load(STACK_TOP);
        self.store_slots(id, self.graph.nodes[id].facts.slots.len(), top);
        self.store(FUEL, fuel);
        self.exit(safepoint as u64);
        self.start(go_on);
    }

    /// Emits nodes until the path meets another.
    fn follow(&mut self, mut next: Option<NodeId>) {
        while let Some(node) = next {
            if let Some(&block) = self.joins.get(&node) {
                self.charge();
                self.builder.ins().jump(block, &[]);
                return;
            }
            next = self.step(node);
        }
    }

    fn op(&self, id: NodeId) -> &'a Op {
        &self.program.instructions[self.graph.nodes[id].pc].op
    }

    /// Emits one node. Returns the node that follows in the same block, or ends the block.
    fn step(&mut self, id: NodeId) -> Option<NodeId> {
        let (next, taken): (Option<NodeId>, Option<NodeId>) =
            (self.graph.nodes[id].next, self.graph.nodes[id].taken);
        let op: &Op = self.op(id);
        let leaves_unit: bool =
            matches!(op, Op::Return(_)) && self.graph.copy_at(id).caller.is_none();
        if next.is_none() && taken.is_none() && !leaves_unit {
            return self.fail();
        }
        self.pending.steps += 1;
        let operands: Vec<Known> =
            op.operands().into_iter().map(|operand| self.operand(id, operand)).collect();
        let result: Known = match *op {
            Op::Set(..) => operands[0],
            Op::Binary(_, op, ..) => self.binary(op, operands[0], operands[1]),
            Op::Modular(_, op, ..) => self.modular(op, operands[0], operands[1], operands[2]),
            Op::Load(_, array, _) => self.load_entry(array, operands[0]),
            Op::Read(_, view, _) => self.read(view, operands[0]),
            Op::Store(array, ..) => self.store_entry(array, operands[0], operands[1]),
            Op::Write(view, ..) => self.write(view, operands[0], operands[1]),
            Op::Emit(_, width) => self.append_output(operands[0], width),
            Op::Jump(_) => return taken,
            Op::Branch(compare, ..) => {
                return self.branch(id, compare, operands[0], operands[1]);
            }
            Op::Next(counter, ..) => return self.next_turn(id, counter, operands[0], operands[1]),
            Op::Call(_, callee, _) => return self.call(id, callee, &operands),
            Op::Return(_) => return self.return_from(id, operands.first().copied()),
            Op::Fail(_) => return self.fail(),
        };
        self.assign(id, result);
        next
    }

    fn branch(&mut self, id: NodeId, compare: Compare, a: Known, b: Known) -> Option<NodeId> {
        let (next, taken): (Option<NodeId>, Option<NodeId>) =
            (self.graph.nodes[id].next, self.graph.nodes[id].taken);
        if let (Some(_), Some(target)) = (next, taken) {
            let (jumps, stays): (Block, Block) =
                (self.builder.create_block(), self.builder.create_block());
            let holds: Value = self.compare(compare.negated(), a.value, b.value);
            self.builder.ins().brif(holds, stays, &[], jumps, &[]);
            self.builder.seal_block(jumps);
            let mut other: Pending = self.pending.clone();
            other.rule_out(a, compare.negated(), b);
            self.pending.rule_out(a, compare, b);
            self.paths.push((jumps, target, other));
            self.start(stays);
        }
        next.or(taken)
    }

    fn next_turn(
        &mut self,
        id: NodeId,
        field: usize,
        counter: Known,
        limit: Known,
    ) -> Option<NodeId> {
        let (next, taken): (Option<NodeId>, Option<NodeId>) =
            (self.graph.nodes[id].next, self.graph.nodes[id].taken);
        let following: Known = Known {
            value: self.builder.ins().iadd_imm_u(counter.value, 1),
            range: Range {
                low: counter.range.low + 1,
                high: (counter.range.high + 1).min(limit.range.high.saturating_sub(1)),
            },
        };
        if let Some(after) = next.filter(|_| following.range.low < limit.range.high) {
            // Both ways leave with the same counts, so they are charged once, before the test.
            self.charge();
            let (again, done): (Block, Block) =
                (self.builder.create_block(), self.builder.create_block());
            let reached: Value = match Range::binary(Binary::Add, counter.range, Range::exactly(1))
                .is_some_and(Range::fits_a_word)
            {
                true => following.value,
                false => self.builder.ins().umax(following.value, counter.value),
            };
            let below: Value = self.compare(Compare::Lt, reached, limit.value);
            self.builder.ins().brif(below, again, &[], done, &[]);
            self.builder.seal_block(done);
            self.paths.push((done, after, self.pending.clone()));
            self.start(again);
        } else if next.is_some() {
            return next;
        }
        if taken.is_none() {
            return self.fail();
        }
        self.set(id, Place::Local(field), following);
        taken
    }

    fn operand(&mut self, id: NodeId, operand: Operand) -> Known {
        let range: Range = self.graph.range(self.program, id, operand);
        let value: Value = match (range.constant(), operand) {
            (None, Operand::Local(field)) => {
                self.builder.use_var(self.slots[self.graph.slot(id, field)])
            }
            (None, Operand::Global(global)) => self.global(global),
            (constant, _) => self.constant(constant.unwrap_or_default()),
        };
        Known { value, range }
    }

    /// Stores the result of a node, if it has one, and notes how far that takes the work tape.
    fn assign(&mut self, id: NodeId, result: Known) {
        let pc: Pc = self.graph.nodes[id].pc;
        if let Some(to) = self.op(id).result() {
            self.set(id, to, result);
            self.pending.extend_to(self.graph.bits_to(
                self.layout,
                id,
                self.program.instructions[pc].top,
            ));
        }
    }

    fn set(&mut self, id: NodeId, to: Place, known: Known) {
        self.require_at_most(known, self.program.declaration(to).1);
        match to {
            Place::Local(field) => {
                self.builder.def_var(self.slots[self.graph.slot(id, field)], known.value)
            }
            Place::Global(global) => self.set_global(global, known.value),
        }
    }
}
