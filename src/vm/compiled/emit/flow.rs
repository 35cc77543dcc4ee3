//! Follows the graph's paths, and writes the places where they start and pause.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, StackSlotData, StackSlotKind, Value};
use cranelift_frontend::FunctionBuilder;

use super::emitter::{Emitter, FAULTED, OVERRAN, Path, Pending, Stride, Tables};
use super::writer::{Writer, remember};
use crate::vm::compiled::graph::{Graph, Instance, Join, NodeId};
use crate::vm::compiled::loops::Loop;
use crate::vm::compiled::memory::{
    DEPTH, DEPTH_LIMIT, FUEL, Memory, Remainders, STACK_LIMIT, STACK_TOP,
};
use crate::vm::compiled::plan::Source;
use crate::vm::compiled::route::Route;
use crate::vm::compiled::shape::Poll;
use crate::vm::compiled::witness::witness;
use crate::vm::{Op, Operand};

pub fn emit_program(
    source: Source<'_>,
    graph: &Graph,
    route: &Route,
    memory: &Memory,
    builder: &mut FunctionBuilder<'_>,
) -> Tables {
    let mut remainders: Remainders = Remainders::default();
    let Source { program, layout, plan } = source;
    let mut emitter: Emitter<'_, '_> = Emitter {
        program,
        layout,
        plan,
        graph,
        route,
        tables: Tables { callers: vec![Vec::new(); program.procedures.len()], ..Tables::default() },
        fuel: builder.declare_var(I64),
        result: builder.declare_var(I64),
        travels: [(); 2].map(|()| builder.declare_var(I64)),
        slots: (0..=graph.most_slots()).map(|_| builder.declare_var(I64)).collect(),
        base_slot: builder.create_sized_stack_slot(StackSlotData::new(
            StackSlotKind::ExplicitSlot,
            8,
            3,
        )),
        out: Writer::new(builder, source, memory, &mut remainders),
        open: HashMap::new(),
        arrivals: HashMap::new(),
        returns: HashMap::new(),
        tally_index: HashMap::new(),
        forks: Vec::new(),
        pending: Pending::default(),
        floor: 0,
        condition: None,
        tested_bits: None,
        first_counts: HashMap::new(),
    };
    emitter.make_blocks();
    emitter.dispatch();
    let overran: Block = emitter.out.builder.create_block();
    for &node in &route.order {
        match route.joins[node] {
            Join::None => {}
            Join::Closed => emitter.meet(node),
            Join::Open => emitter.open_join(node, overran),
        }
        if emitter.returns.contains_key(&node) {
            emitter.return_point(node);
        }
        while let Some((path, next)) = emitter.forks.pop() {
            emitter.take_up(path);
            emitter.follow(Some(next));
        }
    }
    for (block, exit) in [(emitter.out.fault, FAULTED), (overran, OVERRAN)] {
        emitter.out.start_cold(block);
        emitter.out.exit(exit);
    }
    let tables: Tables = emitter.tables;
    Tables { remainders, ..tables }
}

impl Emitter<'_, '_> {
    fn make_blocks(&mut self) {
        let mut reachable: Vec<NodeId> = self.route.order.clone();
        reachable.sort_unstable();
        for id in reachable {
            if self.route.joins[id] == Join::Open {
                self.open.insert(id, self.out.builder.create_block());
            }
            if self.graph.nodes[id].poll == Poll::Pause {
                self.tables.safepoints.push(id);
            }
            if let (&Op::Call(_, callee, _), Some(_)) = (self.op(id), self.graph.nodes[id].taken) {
                self.tables.callers[callee].push(id);
                self.returns.insert(id, self.out.builder.create_block());
            }
        }
    }

    /// Starts at a safepoint, with the slots that the host left at the top of the stack.
    fn dispatch(&mut self) {
        let (fuel, safepoint): (Value, Value) = (self.out.load(FUEL), self.out.argument);
        self.out.builder.def_var(self.fuel, fuel);
        self.out.builder.ins().stack_store(I64, self.out.base, self.base_slot, 0);
        let starts: Vec<Block> =
            self.tables.safepoints.iter().map(|_| self.out.builder.create_block()).collect();
        // Cranelift lays out blocks by a search from here. Taking the program's own start first keeps loops whole.
        let resumes: Block = self.out.builder.create_block();
        self.out.builder.ins().brif(safepoint, resumes, &[], starts[0], &[]);
        self.out.start_cold(resumes);
        self.out.switch(safepoint, &starts);
        for (block, node) in starts.into_iter().zip(self.tables.safepoints.clone()) {
            self.out.start_cold(block);
            let top: Value = self.out.load(STACK_TOP);
            self.load_slots(node, self.graph.nodes[node].facts.slots.len(), top);
            self.out.builder.ins().jump(self.open[&node], &[]);
        }
    }

    /// Whether the fuel comes to an open join through memory. In one register all round the function, it
    /// would be among the first things that Cranelift spills, in the hottest loop too.
    fn parks_fuel(&self, id: NodeId) -> bool {
        self.plan.heat.is_remote(self.graph.nodes[id].pc)
    }

    fn open_join(&mut self, id: NodeId, overran: Block) {
        self.start_afresh(self.open[&id], id);
        if self.parks_fuel(id) {
            witness("ParkedFuel");
            let fuel: Value = self.out.load(FUEL);
            self.out.builder.def_var(self.fuel, fuel);
        }
        if let Some(found) = self.route.loops.get(&id) {
            found.sieve.iter().for_each(|sieve| self.sift(id, sieve));
            self.enter_loop(id, found);
        }
        match self.graph.nodes[id].poll {
            Poll::None | Poll::Unwatched => {}
            Poll::Guard => {
                let (fuel, grace) = (self.out.builder.use_var(self.fuel), self.plan.tuning.grace);
                let late: Value =
                    self.out.builder.ins().icmp_imm_s(IntCC::SignedLessThan, fuel, -(grace as i64));
                self.out.leave_if(late, overran);
            }
            Poll::Pause => self.poll(id),
        }
        let next: Option<NodeId> = self.step(id);
        self.follow(next);
    }

    /// Every way into a loop has been emitted before its head. So what comes here is done once, and
    /// the ways round go to a new block.
    fn enter_loop(&mut self, head: NodeId, found: &Loop) {
        for &global in found.steady.iter() {
            self.operand(head, Operand::Global(global));
        }
        for &global in &found.divisors {
            let (divisor, one) =
                (self.operand(head, Operand::Global(global)), self.out.constant(1));
            // Timid code checks for zero only where it divides.
            if self.plan.bold {
                self.out.require_divisor(divisor);
            }
            let positive: Value = self.out.builder.ins().umax(divisor.value, one);
            let reciprocal: Value = self.out.reciprocal_of(global, positive);
            remember(&mut self.out.learned.reciprocals, (divisor.value, reciprocal));
        }
        for tape in (0..2).filter(|&tape| found.busy[tape]) {
            witness("TravelInRegister");
            let zero: Value = self.out.constant(0);
            self.out.builder.def_var(self.travels[tape], zero);
            self.pending.busy_in = Some(head);
        }
        if let Some(latch) = found.counted_by
            && let Op::Next(counter, ..) = *self.op(latch)
        {
            let first: Value = self.operand(head, Operand::Local(counter)).value;
            witness("ChargedOnce");
            self.first_counts.insert(latch, first);
            self.pending.strides =
                found.strides.map(|units| Some(Stride { units: units?, first: None }));
        }
        let block: Block = self.out.builder.create_block();
        self.out.builder.ins().jump(block, &[]);
        self.out.builder.switch_to_block(block);
        self.open.insert(head, block);
        self.fetch_base();
    }

    /// Pauses if the fuel has run out, or if a unit is entered with a stack nearly full.
    fn poll(&mut self, id: NodeId) {
        let safepoint: usize = self.tables.safepoints.partition_point(|&other| other < id);
        let pause: Block = self.out.builder.create_block();
        let fuel: Value = self.out.builder.use_var(self.fuel);
        let patience: Value = match self.plan.tuned {
            true => self.out.constant(0),
            false => self.out.load(self.out.memory.patience + safepoint),
        };
        let spent: Value =
            self.out.builder.ins().icmp(IntCC::SignedLessThanOrEqual, fuel, patience);
        self.out.leave_if(spent, pause);
        let Instance { procedure, caller, .. } = self.graph.copy_at(id);
        if caller.is_none() && self.graph.nodes[id].pc == self.program.procedures[procedure].entry {
            let stacks = [(STACK_TOP, STACK_LIMIT), (DEPTH, DEPTH_LIMIT)];
            for &(top, limit) in &stacks[..1 + usize::from(self.plan.profiled)] {
                let (top, limit): (Value, Value) = (self.out.load(top), self.out.load(limit));
                let full: Value =
                    self.out.builder.ins().icmp(IntCC::UnsignedGreaterThan, top, limit);
                self.out.leave_if(full, pause);
            }
        }
        let go_on: Block = self.out.builder.create_block();
        self.out.builder.ins().jump(go_on, &[]);
        self.out.start_cold(pause);
        self.out.builder.seal_block(pause);
        let top: Value = self.out.load(STACK_TOP);
        self.store_slots(id, self.graph.nodes[id].facts.slots.len(), top);
        self.out.store(FUEL, fuel);
        self.out.exit(safepoint as u64);
        self.out.start(go_on);
    }

    /// Emits nodes until the path meets another.
    pub fn follow(&mut self, mut next: Option<NodeId>) {
        while let Some(node) = next {
            if self
                .pending
                .busy_in
                .is_some_and(|head| !self.route.loops[&head].body.contains(&node))
            {
                self.store_travels();
            }
            let block: Block = match self.route.joins[node] {
                Join::None => {
                    next = self.step(node);
                    continue;
                }
                Join::Closed => {
                    let block: Block = self.out.builder.create_block();
                    let path: Path = self.fork(block);
                    self.arrivals.entry(node).or_default().push(path);
                    block
                }
                Join::Open => {
                    self.require_floor(node);
                    self.charge();
                    if self.parks_fuel(node) {
                        let fuel: Value = self.out.builder.use_var(self.fuel);
                        self.out.store(FUEL, fuel);
                    }
                    self.open[&node]
                }
            };
            self.out.builder.ins().jump(block, &[]);
            return;
        }
    }
}
