//! What is carried along while a graph becomes one function, `fn(memory, safepoint) -> exit`.

use std::collections::HashMap;

use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, StackSlot, Value};
use cranelift_frontend::Variable;

use super::flags::TestedBits;
use super::writer::{Learned, Sum, Writer};
use crate::vm::compiled::graph::{Graph, NodeId};
use crate::vm::compiled::memory::Remainders;
use crate::vm::compiled::plan::Plan;
use crate::vm::compiled::probe::Timed;
use crate::vm::compiled::route::Route;
use crate::vm::compiled::tally::Tally;
use crate::vm::layout::Layout;
use crate::vm::{Op, Program};

/// What the function returns, when that is not the index of the safepoint at which it paused.
pub const HALTED: u64 = u64::MAX;
pub const FAULTED: u64 = u64::MAX - 1;
pub const OVERRAN: u64 = u64::MAX - 2;

/// The tables that the host needs in order to run the function, and to read what it leaves behind.
#[derive(Default)]
pub struct Tables {
    /// In order.
    pub safepoints: Vec<NodeId>,
    /// For each procedure, the calls to it as a unit. A frame in memory ends with an index into these.
    pub callers: Vec<Vec<NodeId>>,
    pub tallies: Vec<Tally>,
    pub timed: Vec<Timed>,
    pub remainders: Remainders,
}

/// Some steps, and their tally.
pub type Price = (i64, Tally);

/// What a path has done that is not yet in memory or in the fuel.
#[derive(Clone, Default)]
pub struct Pending {
    pub steps: i64,
    pub tally: Tally,
    /// The work tape's extent above the start of the unit's frame, and the step that first took it there.
    pub reached: u64,
    pub reached_at: Option<i64>,
    pub heads: [Head; 2],
    /// The head of the loop that the path is in, if that keeps some travel in registers.
    pub busy_in: Option<NodeId>,
    /// For each tape, if the path is in a loop that walks along it.
    pub strides: [Option<Stride>; 2],
    /// For a profile, the open calls that began on this path: each one's depth in the unit, and its step.
    pub opened: Vec<(usize, i64)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Head {
    /// Its position, if that is at hand.
    pub at: Option<Sum>,
    /// The position in memory is out of date.
    pub moved: bool,
    /// The travel that is not known beforehand. The rest is in the tally.
    pub travel: Option<Value>,
}

/// The units by which the first cell that a turn uses moves on, and that cell once the turn has come to it.
#[derive(Clone, Copy)]
pub struct Stride {
    pub units: u64,
    pub first: Option<Sum>,
}

/// A path that is set aside, with the empty block in which it goes on.
pub struct Path {
    pub block: Block,
    pub base: Value,
    pub pending: Pending,
    pub learned: Learned,
}

pub struct Emitter<'a, 'f> {
    pub program: &'a Program,
    pub layout: &'a Layout,
    pub plan: &'a Plan,
    pub graph: &'a Graph,
    pub route: &'a Route,
    pub out: Writer<'a, 'f>,
    pub tables: Tables,
    pub fuel: Variable,
    /// The result of the unit that is returning.
    pub result: Variable,
    pub travels: [Variable; 2],
    pub slots: Vec<Variable>,
    /// The blocks of the open joins.
    pub open: HashMap<NodeId, Block>,
    /// The paths that have come to each closed join.
    pub arrivals: HashMap<NodeId, Vec<Path>>,
    /// For each call to a unit, the block that it returns to.
    pub returns: HashMap<NodeId, Block>,
    pub tally_index: HashMap<Tally, usize>,
    /// Paths that are still to be emitted, each with its next node.
    pub forks: Vec<(Path, NodeId)>,
    pub pending: Pending,
    /// The floor of the node that is being emitted.
    pub floor: u64,
    /// Holds the start of the memory block.
    pub base_slot: StackSlot,
    /// In an arm that runs whether or not it is taken: a condition, and whether the arm is taken if that is not 0.
    pub condition: Option<(Value, bool)>,
    /// The last branches that ran both arms, if they tested bits of one word.
    pub tested_bits: Option<TestedBits>,
    /// For the `Next` of each loop that is charged as it ends, the count that the loop began with.
    pub first_counts: HashMap<NodeId, Value>,
}

impl<'a> Emitter<'a, '_> {
    pub fn op(&self, id: NodeId) -> &'a Op {
        &self.program.instructions[self.graph.nodes[id].pc].op
    }

    /// The present path, to go on in a block that it jumps to.
    pub fn fork(&self, block: Block) -> Path {
        Path {
            block,
            base: self.out.base,
            pending: self.pending.clone(),
            learned: self.out.learned.clone(),
        }
    }

    pub fn take_up(&mut self, path: Path) {
        (self.pending, self.out.learned) = (path.pending, path.learned);
        self.out.base = path.base;
        self.out.start(path.block);
    }

    /// Ends the block, and leaves the path to be followed later from a node.
    pub fn set_aside(&mut self, next: NodeId) {
        let block: Block = self.out.builder.create_block();
        self.out.builder.ins().jump(block, &[]);
        self.forks.push((self.fork(block), next));
    }

    /// A pointer that lives through the whole function is the first thing that Cranelift spills.
    /// One that is fetched for each stretch stays in a register.
    pub fn fetch_base(&mut self) {
        if self.plan.tuned {
            self.out.base = self.out.builder.ins().stack_load(I64, I64, self.base_slot, 0);
        }
    }

    /// Starts a path in a block that can be reached from anywhere, with nothing pending.
    pub fn start_afresh(&mut self, block: Block, id: NodeId) {
        self.out.builder.switch_to_block(block);
        self.pending = Pending { reached: self.route.floors[id], ..Pending::default() };
        self.out.learned = Learned::default();
        self.fetch_base();
    }
}
