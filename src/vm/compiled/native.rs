//! One compilation of a program, with the tables that the host needs beside it.

use super::code::{Code, Function};
use super::emit::{Tables, emit_program};
use super::expand::expand;
use super::graph::Graph;
use super::memory::Memory;
use super::plan::{Plan, Source, Tuning};
use super::route::Route;
use crate::vm::layout::Layout;
use crate::vm::{Pc, Program};

pub struct Native {
    pub(super) plan: Plan,
    pub(super) function: Function,
    /// It has facts only where a burst can begin or end: at safepoints, and at calls to units.
    pub(super) graph: Graph,
    /// As in `Route`.
    pub(super) floors: Vec<u64>,
    pub(super) tables: Tables,
    pub(super) memory: Memory,
    /// The most words that one unit's frame takes on the stack.
    pub(super) largest_frame: usize,
    /// For each instruction, whether some copy of it is a safepoint.
    can_start: Vec<bool>,
    _code: Code,
}

impl Native {
    /// Code for any run of a program. `None` if this host or this program's size rules it out.
    pub fn plain(program: &Program, layout: &Layout) -> Option<Self> {
        Self::compile(program, layout, Plan::plain(program, false, Tuning::default()))
    }

    pub(super) fn compile(program: &Program, layout: &Layout, plan: Plan) -> Option<Self> {
        let (mut code, source) = (Code::new(plan.tuned)?, Source { program, layout, plan: &plan });
        let mut graph: Graph = expand(source)?;
        let route: Route = Route::new(source, &graph);
        let memory: Memory = Memory::new(source, graph.nodes.len());
        let largest_frame: usize = graph.most_slots() + 1;
        let (function, tables) = code.add(|builder| {
            let tables: Tables = emit_program(source, &graph, &route, &memory, builder);
            graph.keep_facts_at(tables.safepoints.iter().chain(tables.callers.iter().flatten()));
            tables
        })?;
        let mut can_start: Vec<bool> = vec![false; program.instructions.len()];
        tables.safepoints.iter().for_each(|&node| can_start[graph.nodes[node].pc] = true);
        Some(Self {
            plan,
            function,
            graph,
            floors: route.floors,
            tables,
            memory,
            largest_frame,
            can_start,
            _code: code,
        })
    }

    /// Plain code takes fewer steps than this beyond its fuel, as no node comes twice between safepoints.
    pub(super) fn overshoot(&self) -> u64 {
        self.graph.nodes.len() as u64 + 1
    }

    pub(super) fn can_start_at(&self, pc: Pc) -> bool {
        self.can_start.get(pc) == Some(&true)
    }
}
