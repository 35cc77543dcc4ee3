//! The program with calls inlined and loops unrolled, and the range of every field at every point.

use std::collections::{HashMap, HashSet};

use super::plan::Source;
use super::range::Range;
use super::shape::Poll;
use crate::vm::layout::Layout;
use crate::vm::{FieldId, Op, Operand, Pc, Place, Scope};

/// The turn of an unrolled loop that stands for all those after its copies.
pub const ROLLED: u32 = u32::MAX;

pub type NodeId = usize;

/// One copy of a procedure: a unit, or a call inlined somewhere in one.
#[derive(Clone, Copy)]
pub struct Instance {
    pub procedure: usize,
    /// The call, unless this is a unit.
    pub caller: Option<NodeId>,
    /// The fields of a unit and the calls inlined in it are numbered as slots, from the bottom up.
    pub first_slot: usize,
    /// Where its fields begin, in bits from the start of the unit's frame.
    pub first_bit: u64,
    /// The inlined calls that are open, with this one.
    pub depth: usize,
}

/// One instruction in one copy.
pub struct Node {
    pub copy: usize,
    pub pc: Pc,
    pub turn: u32,
    pub facts: Facts,
    /// Every cycle passes through a node that has one.
    pub poll: Poll,
    /// The node that follows if no jump is taken. `None` if it always jumps or traps.
    /// For a call to a unit, this is where the call returns to.
    pub next: Option<NodeId>,
    /// The target of a jump that can be taken, or the entry of a unit that is called.
    pub taken: Option<NodeId>,
}

/// What holds whenever a node is reached.
#[derive(Clone, Default, PartialEq)]
pub struct Facts {
    /// For each slot, its range and its field's largest value.
    pub slots: Vec<(Range, u64)>,
    /// The work tape has already reached this many bits above the start of the unit's frame.
    pub reached: u64,
}

/// How paths meet at a node.
#[derive(Clone, Copy, PartialEq)]
pub enum Join {
    /// There is one way in.
    None,
    /// Every way in is emitted before it, so what they agree on still holds.
    Closed,
    /// It can be reached from later code, or from the host.
    Open,
}

#[derive(Default)]
pub struct Graph {
    pub nodes: Vec<Node>,
    pub copies: Vec<Instance>,
    /// The copy for each unit (with no caller) and for each inlined call.
    pub copy_of: HashMap<(usize, Option<NodeId>), usize>,
    /// Once the graph is whole, it has only the nodes at which a frame can stand in a pause.
    pub node_of: HashMap<(usize, Pc, u32), NodeId>,
}

impl Graph {
    pub fn most_slots(&self) -> usize {
        self.nodes.iter().map(|node| node.facts.slots.len()).max().unwrap_or(0)
    }

    pub fn trim_index(&mut self, source: Source<'_>) {
        self.node_of.retain(|&(_, pc, _), &mut id| {
            self.nodes[id].poll == Poll::Pause
                || matches!(source.program.instructions[pc].op, Op::Call(..))
        });
        self.node_of.shrink_to_fit();
        self.nodes.shrink_to_fit();
    }

    /// Frees the facts of all other nodes, which are most of a graph's memory.
    pub fn keep_facts_at<'a>(&mut self, kept: impl Iterator<Item = &'a NodeId>) {
        let kept: HashSet<&NodeId> = kept.collect();
        for (_, node) in self.nodes.iter_mut().enumerate().filter(|(id, _)| !kept.contains(id)) {
            node.facts = Facts::default();
        }
    }

    pub fn most_depth(&self) -> usize {
        self.copies.iter().map(|copy| copy.depth).max().unwrap_or(0)
    }

    pub fn ways_out(&self, node: NodeId) -> impl Iterator<Item = NodeId> + use<> {
        self.nodes[node].next.into_iter().chain(self.nodes[node].taken)
    }

    pub fn copy_at(&self, node: NodeId) -> Instance {
        self.copies[self.nodes[node].copy]
    }

    /// The copy of `callee` that a call runs, if the call can be made.
    pub fn callee(&self, call: NodeId, callee: usize) -> Option<usize> {
        self.copy_of.get(&(callee, Some(call))).or(self.copy_of.get(&(callee, None))).copied()
    }

    pub fn node(&self, copy: usize, pc: Pc, turn: u32) -> Option<NodeId> {
        self.node_of.get(&(copy, pc, turn)).copied()
    }

    pub fn slot(&self, layout: &Layout, node: NodeId, field: FieldId) -> usize {
        self.copy_at(node).first_slot + layout.depths[field]
    }

    /// The number of slots in use when a node's frame holds `scope`.
    pub fn slots_to(&self, layout: &Layout, node: NodeId, scope: Scope) -> usize {
        scope.map_or(self.copy_at(node).first_slot, |top| self.slot(layout, node, top) + 1)
    }

    /// The bits in use, from the start of the unit's frame, when a node's frame holds `scope`.
    pub fn bits_to(&self, layout: &Layout, node: NodeId, scope: Scope) -> u64 {
        self.copy_at(node).first_bit + layout.extent(scope)
    }

    /// The field that a node writes, with the node in whose frame it is. A return writes its call's result.
    pub fn written_by(&self, source: Source<'_>, node: NodeId) -> Option<(NodeId, Place)> {
        let op = |node: NodeId| &source.program.instructions[self.nodes[node].pc].op;
        let owner: NodeId =
            if let Op::Return(_) = op(node) { self.copy_at(node).caller? } else { node };
        Some((owner, op(owner).result()?))
    }

    /// The range of an operand as a node begins.
    pub fn range(&self, source: Source<'_>, node: NodeId, operand: Operand) -> Range {
        match operand {
            Operand::Literal(value) => Range::exactly(value),
            Operand::Constant(constant) => Range::exactly(source.program.constants[constant].value),
            Operand::Global(global) => {
                source.global_range(self.nodes[node].pc, global, Range::exactly(0))
            }
            Operand::Local(field) => {
                self.nodes[node].facts.slots[self.slot(source.layout, node, field)].0
            }
        }
    }
}
