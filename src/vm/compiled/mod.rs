//! The compiled engine: the same step program as native code, run in bursts.
//!
//! A burst starts and ends at a safepoint, where the configuration can be rebuilt exactly. It works on
//! a copy of the state. If it meets anything that would fail, the copy is thrown away, and shorter
//! bursts and then the reference engine go up to the failing step. So only that engine reports faults.

mod burst;
mod code;
mod emit;
mod frames;
mod graph;
mod memory;
mod range;
mod shape;

use super::Program;
use super::layout::Layout;
pub use burst::{Burst, Workspace};
use code::Code;
use emit::Tables;
use graph::Graph;
use memory::Memory;

pub struct Native {
    code: Code,
    graph: Graph,
    tables: Tables,
    memory: Memory,
    /// For each instruction, whether some copy of it is a safepoint.
    can_start: Vec<bool>,
    /// The most words that one unit's frame takes on the stack.
    largest_frame: usize,
}

impl Native {
    /// `None` if this host or this program's size rules native code out.
    pub fn compile(program: &Program, layout: &Layout) -> Option<Self> {
        let graph: Graph = Graph::new(program, layout)?;
        // A node is charged at most once before each of its two ways out, and once more if it is a call.
        let memory: Memory = Memory::new(program, 3 * graph.nodes.len());
        let (code, tables): (Code, Tables) = Code::compile(program, layout, &graph, &memory)?;
        let mut can_start: Vec<bool> = vec![false; program.instructions.len()];
        tables.safepoints.iter().for_each(|&node| can_start[graph.nodes[node].pc] = true);
        let largest_frame: usize =
            graph.nodes.iter().map(|node| node.facts.slots.len()).max().unwrap_or(0) + 1;
        Some(Self { code, graph, tables, memory, can_start, largest_frame })
    }

    /// A burst takes fewer than this many steps beyond its fuel, as no node comes twice between safepoints.
    pub fn overshoot(&self) -> u64 {
        self.graph.nodes.len() as u64 + 1
    }

    pub fn can_start_at(&self, pc: super::Pc) -> bool {
        self.can_start[pc]
    }
}
