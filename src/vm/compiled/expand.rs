//! Builds the graph: follows the program from its start, until no range grows.

use std::collections::BTreeSet;

use super::graph::{Facts, Graph, Instance, Node, NodeId, ROLLED};
use super::plan::{Future, Source};
use super::range::Range;
use super::shape::{Poll, Shape};
use crate::vm::layout::Layout;
use crate::vm::{Binary, Compare, Instruction, Op, Operand, Pc, Place, Program, Scope, max_of};

/// A larger graph would take longer to compile than it is likely to save.
const MAX_NODES: usize = 30_000;
const MAX_RANGES: usize = 4_000_000;

struct Builder<'a> {
    source: Source<'a>,
    program: &'a Program,
    layout: &'a Layout,
    shape: Shape,
    graph: Graph,
    waiting: BTreeSet<NodeId>,
    ranges: usize,
}

/// `None` if the graph is too large.
pub fn expand(source: Source<'_>) -> Option<Graph> {
    let mut builder: Builder<'_> = Builder {
        source,
        program: source.program,
        layout: source.layout,
        shape: Shape::new(source),
        graph: Graph::default(),
        waiting: BTreeSet::new(),
        ranges: 0,
    };
    builder.enter_unit(0);
    while let Some(node) = builder.waiting.pop_first() {
        if builder.graph.nodes.len() > MAX_NODES || builder.ranges > MAX_RANGES {
            return None;
        }
        builder.visit(node);
    }
    builder.graph.trim_index(source);
    Some(builder.graph)
}

impl Builder<'_> {
    fn copy(&mut self, copy: Instance) -> usize {
        *self.graph.copy_of.entry((copy.procedure, copy.caller)).or_insert_with(|| {
            self.graph.copies.push(copy);
            self.graph.copies.len() - 1
        })
    }

    fn parameters(&self, procedure: usize) -> Scope {
        self.program.instructions[self.program.procedures[procedure].entry].held
    }

    fn enter_unit(&mut self, procedure: usize) -> NodeId {
        let first_bit: u64 = self.layout.return_width(procedure).into();
        let copy: usize =
            self.copy(Instance { procedure, caller: None, first_slot: 0, first_bit, depth: 0 });
        let maxima = self
            .program
            .fields_of(self.parameters(procedure))
            .into_iter()
            .map(|field| self.program.fields[field].max);
        let facts: Facts = Facts {
            slots: maxima.map(|max| (Range::up_to(max), max)).collect(),
            reached: first_bit + self.layout.extent(self.parameters(procedure)),
        };
        self.reach((copy, self.program.procedures[procedure].entry, 0), facts, Poll::Pause)
    }

    /// Merges the facts of one more way into a node.
    fn reach(
        &mut self,
        (copy, pc, turn): (usize, Pc, u32),
        mut facts: Facts,
        poll: Poll,
    ) -> NodeId {
        let Instance { procedure, first_slot, .. } = self.graph.copies[copy];
        let instruction: &Instruction = &self.program.instructions[pc];
        facts
            .slots
            .truncate(first_slot + instruction.held.map_or(0, |top| self.layout.depths[top] + 1));
        // Returning from a deep recursion is a cycle too.
        let unwinds: bool =
            self.shape.recursive[procedure] && matches!(instruction.op, Op::Return(_));
        let poll: Poll = if unwinds { Poll::Pause } else { poll };
        let id: NodeId =
            *self.graph.node_of.entry((copy, pc, turn)).or_insert(self.graph.nodes.len());
        let Some(node) = self.graph.nodes.get_mut(id) else {
            self.ranges += facts.slots.len();
            facts.slots.shrink_to_fit();
            self.graph.nodes.push(Node { copy, pc, turn, facts, poll, next: None, taken: None });
            self.waiting.insert(id);
            return id;
        };
        node.poll = node.poll.max(poll);
        facts.reached = facts.reached.min(node.facts.reached);
        for ((new, max), (old, _)) in facts.slots.iter_mut().zip(&node.facts.slots) {
            *new = if node.poll == Poll::None { old.join(*new) } else { old.widened(*new, *max) };
        }
        if facts != node.facts {
            node.facts = facts;
            self.waiting.insert(id);
        }
        id
    }

    /// Goes from a node to an instruction of the same copy.
    fn go(&mut self, from: NodeId, to: Pc, facts: Facts) -> NodeId {
        let Node { copy, pc, turn, .. } = self.graph.nodes[from];
        let (turn, poll): (u32, Poll) = match self.shape.unrolled[pc] {
            Some((_, turns)) if to <= pc && turn.saturating_add(1) < turns => {
                (turn + 1, Poll::None)
            }
            Some(_) if to <= pc => (ROLLED, self.shape.polls[pc]),
            Some((end, _)) if to <= end => (turn, Poll::None),
            _ if to <= pc => (0, self.shape.polls[pc]),
            _ => (0, Poll::None),
        };
        self.reach((copy, to, turn), facts, poll)
    }

    /// The facts once a node has stored its result. `None` if that always traps.
    fn store(
        &self,
        node: NodeId,
        mut facts: Facts,
        to: Option<Place>,
        value: Range,
    ) -> Option<Facts> {
        let pc: Pc = self.graph.nodes[node].pc;
        facts.slots.truncate(self.graph.slots_to(self.layout, node, self.layout.kept[pc]));
        let Some(to) = to else { return Some(facts) };
        let max: u64 = self.program.declaration(to).1;
        let stored: (Range, u64) = (value.fitted(max)?, max);
        if let Place::Local(field) = to {
            match facts.slots.get_mut(self.graph.slot(self.layout, node, field)) {
                Some(slot) => *slot = stored,
                None => facts.slots.push(stored),
            }
        }
        facts.reached = facts.reached.max(self.graph.bits_to(
            self.layout,
            node,
            self.program.instructions[pc].top,
        ));
        Some(facts)
    }

    /// Stores a node's result and goes on to an instruction.
    fn store_and_go(
        &mut self,
        node: NodeId,
        facts: Facts,
        value: Option<Range>,
        to: Pc,
    ) -> Option<NodeId> {
        let result: Option<Place> =
            self.program.instructions[self.graph.nodes[node].pc].op.result();
        let facts: Facts = self.store(node, facts, result, value?)?;
        Some(self.go(node, to, facts))
    }

    fn visit(&mut self, id: NodeId) {
        let (program, pc, facts): (&Program, Pc, Facts) =
            (self.program, self.graph.nodes[id].pc, self.graph.nodes[id].facts.clone());
        let op: &Op = &program.instructions[pc].op;
        let operands: Vec<Range> = op
            .operands()
            .into_iter()
            .map(|operand| self.graph.range(self.source, id, operand))
            .collect();
        let source: Source<'_> = self.source;
        let mut produce =
            |value: Option<Range>| (self.store_and_go(id, facts.clone(), value, pc + 1), None);
        let (next, taken): (Option<NodeId>, Option<NodeId>) = match *op {
            Op::Set(..) | Op::Store(..) | Op::Write(..) | Op::Emit(..) => {
                produce(Some(operands[0]))
            }
            Op::Binary(_, op, ..) => produce(Range::binary(op, operands[0], operands[1])),
            Op::Modular(_, op, ..) => {
                produce(Range::modular(op, operands[0], operands[1], operands[2]))
            }
            Op::Load(_, array, _) => produce(Some(source.global_range(pc, array, operands[0]))),
            Op::Read(_, view, _) => produce(Some(Range::up_to(max_of(program.views[view].width)))),
            Op::Jump(target) => (None, Some(self.go(id, target, facts))),
            Op::Branch(compare, a, _, target) => {
                let mut way = |compare: Compare, to: Pc| {
                    let mut facts: Facts = Range::can_hold(compare, operands[0], operands[1])
                        .then(|| facts.clone())?;
                    if let Operand::Local(field) = a {
                        facts.slots[self.graph.slot(self.layout, id, field)].0 =
                            operands[0].given(compare, operands[1]);
                    }
                    Some(self.go(id, to, facts))
                };
                (way(compare.negated(), pc + 1), way(compare, target))
            }
            Op::Next(_, _, target) => {
                let following: Option<Range> =
                    Range::binary(Binary::Add, operands[0], Range::exactly(1));
                let ends: bool = following
                    .is_some_and(|following| Range::can_hold(Compare::Ge, following, operands[1]));
                let counter: Option<Range> = following
                    .zip(operands[1].high.checked_sub(1))
                    .and_then(|(following, last)| following.fitted(last as u64));
                let taken: Option<NodeId> = self.store_and_go(id, facts.clone(), counter, target);
                (ends.then(|| self.go(id, pc + 1, facts)), taken)
            }
            // A call that is over and done with is not looked into.
            Op::Call(_, callee, _) if source.plan.future[pc] == Future::Past => {
                produce(Some(Range::up_to(program.procedures[callee].result.unwrap_or(0))))
            }
            Op::Call(_, callee, _) => self.call(id, facts, callee, &operands).unwrap_or_default(),
            Op::Return(_) => (self.return_to_caller(id, facts, operands.first().copied()), None),
            Op::Fail(_) => (None, None),
        };
        (self.graph.nodes[id].next, self.graph.nodes[id].taken) = (next, taken);
    }

    fn call(
        &mut self,
        id: NodeId,
        facts: Facts,
        callee: usize,
        arguments: &[Range],
    ) -> Option<(Option<NodeId>, Option<NodeId>)> {
        let pc: Pc = self.graph.nodes[id].pc;
        let mut facts: Facts = self.store(id, facts, None, Range::exactly(0))?;
        let first_slot: usize = facts.slots.len();
        for (parameter, argument) in
            self.program.fields_of(self.parameters(callee)).into_iter().zip(arguments)
        {
            let max: u64 = self.program.fields[parameter].max;
            facts.slots.push((argument.fitted(max)?, max));
        }
        let first_bit: u64 = self.graph.bits_to(self.layout, id, self.layout.kept[pc])
            + u64::from(self.layout.return_width(callee));
        facts.reached = facts.reached.max(first_bit + self.layout.extent(self.parameters(callee)));
        if self.shape.inlined[callee] {
            let depth: usize = self.graph.copy_at(id).depth + 1;
            let copy: usize = self.copy(Instance {
                procedure: callee,
                caller: Some(id),
                first_slot,
                first_bit,
                depth,
            });
            return Some((
                Some(self.reach(
                    (copy, self.program.procedures[callee].entry, 0),
                    facts,
                    Poll::None,
                )),
                None,
            ));
        }
        let result: Range = Range::up_to(self.program.procedures[callee].result.unwrap_or(0));
        Some((self.store_and_go(id, facts, Some(result), pc + 1), Some(self.enter_unit(callee))))
    }

    /// A return from an inlined call goes on in the caller. One from a unit has no edge.
    fn return_to_caller(
        &mut self,
        id: NodeId,
        facts: Facts,
        value: Option<Range>,
    ) -> Option<NodeId> {
        let Instance { procedure, caller, .. } = self.graph.copy_at(id);
        let value: Option<Range> = value
            .unwrap_or(Range::exactly(0))
            .fitted(self.program.procedures[procedure].result.unwrap_or(0));
        self.store_and_go(caller?, facts, value, self.graph.nodes[caller?].pc + 1)
    }
}
