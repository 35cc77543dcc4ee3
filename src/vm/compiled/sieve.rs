//! Finds the loops that walk along a tape and do nothing at many cells, so that those turns can be skipped.

use std::collections::BTreeSet;

use super::graph::{Graph, Node, NodeId};
use super::memory::PADDING;
use super::plan::Source;
use super::trend::{Stage, Trend, Trends, straight_from};
use crate::vm::{Compare, Op, View, max_of};

/// The most turns whose cells are tested at once: one for each bit of a word.
pub const WINDOW: u64 = 64;
const WIDEST_CELL: u32 = 32;
// A whole window is loaded, even from a tape's last cell.
const _: () = assert!(WINDOW * WIDEST_CELL as u64 <= 64 * PADDING as u64);

/// A counted loop whose only choice is a test of the cell after the last turn's. An idle turn then goes
/// straight to the next, so all idle turns cost the same and leave nothing behind.
pub struct Sieve {
    /// The nodes before the test. All are foreseen, but the read of the cell.
    pub lead: Vec<Stage>,
    pub read: NodeId,
    pub view: usize,
    pub test: NodeId,
    /// The turn is busy if this holds between the test's operands.
    pub busy_if: Compare,
    /// Which of them is the cell. The other is steady.
    pub cell_side: usize,
    /// The nodes of a busy turn between the test and the latch, and how many jumps an idle turn has there.
    pub work: Vec<Stage>,
    pub idle_jumps: usize,
    pub latch: NodeId,
    /// The slot of the loop's counter.
    pub counter: usize,
    pub written_globals: BTreeSet<usize>,
}

/// The sieve of a loop that is counted by `latch`, if it has one and the sample says that it would pay.
pub fn find_sieve(
    source: Source<'_>,
    graph: &Graph,
    body: &BTreeSet<NodeId>,
    latch: NodeId,
) -> Option<Sieve> {
    let Source { program, plan, .. } = source;
    let op = |id: NodeId| &program.instructions[graph.nodes[id].pc].op;
    let mut trends: Trends<'_> = Trends::new(source, graph, body, latch)?;
    let Trends { head, counter, limit, .. } = trends;
    let (lead, test): (Vec<NodeId>, NodeId) = straight_from(source, graph, head)?;
    let (&Op::Branch(compare, a, b, _), &Node { next, taken, .. }) = (op(test), &graph.nodes[test])
    else {
        return None;
    };
    let [stay, jump] = [next?, taken?].map(|way| straight_from(source, graph, way));
    let (stay, jump) = (stay.filter(|way| way.1 == latch)?.0, jump.filter(|way| way.1 == latch)?.0);
    let only_jumps = |way: &[NodeId]| way.iter().all(|&id| matches!(op(id), Op::Jump(_)));
    let jump_share = |id: NodeId| plan.heat.jump_share(graph.nodes[id].pc);
    let (busy_if, work, idle, idle_share) = match only_jumps(&jump) {
        true => (compare.negated(), stay, jump, jump_share(test)?),
        false => (compare, jump, stay, 1.0 - jump_share(test)?),
    };
    let turns: f32 = (1.0 / (1.0 - jump_share(latch)?)).min(WINDOW as f32);
    let same_frame: bool = graph.nodes[test].copy == graph.nodes[latch].copy;
    if !only_jumps(&idle) || !same_frame || idle_share * turns < plan.tuning.least_idle_turns {
        return None;
    }

    let steady_limit: bool = trends.of(latch, limit) == Trend::Steady;
    let lead: Vec<Stage> = lead.into_iter().map(|id| trends.follow(id)).collect::<Option<_>>()?;
    let (cell_side, read, other) = match [a, b].map(|operand| trends.of(test, operand)) {
        [Trend::Cell(read), Trend::Steady] => (0, read, b),
        [Trend::Steady, Trend::Cell(read)] => (1, read, a),
        _ => return None,
    };
    let &Op::Read(_, view, _) = op(read) else { return None };
    let work: Vec<Stage> = work.into_iter().map(|id| trends.follow(id)).collect::<Option<_>>()?;
    let suits: bool = steady_limit
        && lead.iter().all(|stage| stage.foreseen || stage.id == read)
        && graph.range(source, test, other).high <= largest_in_lane(source, view)?.into();
    suits.then_some(Sieve {
        lead,
        read,
        view,
        test,
        busy_if,
        cell_side,
        work,
        idle_jumps: idle.len(),
        latch,
        counter,
        written_globals: trends.written_globals,
    })
}

/// The most that a vector's lane holds, if each of a view's cells is one.
fn largest_in_lane(Source { program, plan, .. }: Source<'_>, view: usize) -> Option<u64> {
    let view: &View = &program.views[view];
    // Cranelift has vector instructions for every processor of these kinds.
    let has_lanes: bool = cfg!(any(target_arch = "x86_64", target_arch = "aarch64"))
        && plan.grid(view).unpacked.is_some()
        && plan.grid(view).units_in(view) == 1
        && view.width <= WIDEST_CELL;
    has_lanes.then(|| max_of(view.width.next_power_of_two().max(8)))
}
