//! Finds the loops that can be entered only at their head, so that work can be moved out of them.

use std::collections::{BTreeSet, HashMap};

use super::graph::{Graph, Join, NodeId};
use super::memory::tape_index;
use super::plan::Source;
use super::shape::Poll;
use super::sieve::{Sieve, find_sieve};
use super::trend::{Trend, Trends, straight_from};
use crate::vm::{Binary, Op, Operand, Place, View};

/// A larger loop gains little, and the search for it is given up.
const LARGEST: usize = 2000;

/// A loop with no safepoint and no call to a unit.
pub struct Loop {
    /// The scalar globals that its hot nodes read, and that nothing in it writes.
    pub steady: Vec<usize>,
    /// Those of them that a hot node divides by.
    pub divisors: Vec<usize>,
    pub body: BTreeSet<NodeId>,
    /// For each tape, whether its head moves so often that its travel is best kept in a register.
    pub busy: [bool; 2],
    /// Its `Next`, if it never looks at the fuel, and that is its only way round and its only way out.
    /// What every turn has in common can then be charged once, as it ends.
    pub counted_by: Option<NodeId>,
    pub sieve: Option<Sieve>,
    /// For each tape, if the loop has no choice in it: the units by which a turn's first cell moves on.
    pub strides: [Option<u64>; 2],
}

/// The loops by their heads. `order` has the nodes that can be reached, in reverse postorder.
pub fn find_loops(
    source: Source<'_>,
    graph: &Graph,
    order: &[NodeId],
    joins: &[Join],
) -> HashMap<NodeId, Loop> {
    let mut place: Vec<usize> = vec![0; graph.nodes.len()];
    let mut ways_in: Vec<Vec<NodeId>> = vec![Vec::new(); graph.nodes.len()];
    for (index, &id) in order.iter().enumerate() {
        place[id] = index;
        graph.ways_out(id).for_each(|to| ways_in[to].push(id));
    }
    let op = |id: NodeId| &source.program.instructions[graph.nodes[id].pc].op;
    let body_of = |head: NodeId, latches: &[NodeId]| {
        let (mut body, mut waiting) = (BTreeSet::from([head]), latches.to_vec());
        while let Some(id) = waiting.pop() {
            if place[id] < place[head] || body.len() > LARGEST {
                return None;
            }
            if body.insert(id) {
                waiting.extend(&ways_in[id]);
            }
        }
        let leaves = |&id: &NodeId| {
            let node = &graph.nodes[id];
            node.poll == Poll::Pause || (matches!(op(id), Op::Call(..)) && node.taken.is_some())
        };
        (!body.iter().any(leaves)).then_some(body)
    };
    let mut loops: HashMap<NodeId, Loop> = HashMap::new();
    for &head in order.iter().filter(|&&id| source.plan.tuned && graph.nodes[id].poll != Poll::None)
    {
        let latches: Vec<NodeId> =
            ways_in[head].iter().copied().filter(|&from| place[from] >= place[head]).collect();
        let Some(body) = body_of(head, &latches) else { continue };
        let mut steady: BTreeSet<usize> = BTreeSet::new();
        for &id in body.iter().filter(|&&id| source.plan.heat.is_hot(graph.nodes[id].pc)) {
            for operand in op(id).operands() {
                if let Operand::Global(global) = operand
                    && source.plan.settled[global].is_none()
                {
                    steady.insert(global);
                }
            }
        }
        for &id in &body {
            if let Some((_, Place::Global(global))) = graph.written_by(source, id) {
                steady.remove(&global);
            }
        }
        let innermost: bool = body.iter().all(|&id| id == head || joins[id] != Join::Open);
        let counts = |&latch: &NodeId| {
            let stays = |id: NodeId| graph.ways_out(id).all(|to| body.contains(&to));
            let node = &graph.nodes[latch];
            (latches.len(), graph.nodes[head].poll, node.taken) == (1, Poll::Unwatched, Some(head))
                && matches!(op(latch), Op::Next(..))
                && node.next.is_some_and(|after| !body.contains(&after))
                && innermost
                && body.iter().all(|&id| id == latch || stays(id))
        };
        let counted_by: Option<NodeId> = latches.first().copied().filter(counts);
        let (mut busy, mut divisors) = ([false; 2], BTreeSet::<usize>::new());
        let visits = |id: NodeId| source.plan.heat.visits(graph.nodes[id].pc);
        for &id in body.iter().filter(|&&id| 4 * visits(id) > visits(head)) {
            match *op(id) {
                Op::Read(_, view, _) | Op::Write(view, ..) => {
                    busy[tape_index(source.program.views[view].tape)] = innermost
                }
                Op::Binary(_, Binary::Div | Binary::Rem, _, Operand::Global(global))
                | Op::Modular(.., Operand::Global(global)) => divisors.extend(steady.get(&global)),
                _ => {}
            }
        }
        let sieve: Option<Sieve> =
            counted_by.and_then(|latch| find_sieve(source, graph, &body, latch));
        let strides = counted_by.and_then(|latch| find_strides(source, graph, &body, latch));
        let strides: [Option<u64>; 2] = strides.unwrap_or_default();
        let (steady, divisors) = (steady.into_iter().collect(), divisors.into_iter().collect());
        loops.insert(head, Loop { steady, divisors, body, busy, counted_by, sieve, strides });
    }
    loops
}

/// A profile needs the length of each move, so it gets none.
fn find_strides(
    source: Source<'_>,
    graph: &Graph,
    body: &BTreeSet<NodeId>,
    latch: NodeId,
) -> Option<[Option<u64>; 2]> {
    let Source { program, plan, .. } = source;
    let mut trends: Trends<'_> = Trends::new(source, graph, body, latch)?;
    let (turn, _) =
        straight_from(source, graph, trends.head).filter(|way| way.1 == latch && !plan.profiled)?;
    let mut firsts: [Option<(Trend, &View)>; 2] = [None; 2];
    for id in turn {
        let operands: Vec<Trend> = trends.follow(id)?.operands;
        if let Some(view) = program.instructions[graph.nodes[id].pc].op.view() {
            let view: &View = &program.views[view];
            firsts[tape_index(view.tape)].get_or_insert((operands[0], view));
        }
    }
    Some(firsts.map(|first| match first? {
        (Trend::Rising(slope), view) => Some(slope * plan.grid(view).units_in(view)),
        _ => None,
    }))
}
