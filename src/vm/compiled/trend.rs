//! Follows a straight way through a counted loop, to see how each value changes from one turn to the next.

use std::collections::{BTreeSet, HashMap};

use super::graph::{Graph, NodeId};
use super::plan::{Future, Source};
use super::range::Range;
use crate::vm::{Binary, Op, Operand, Place, max_of};

const STEEPEST: u64 = 1 << 20;
const LONGEST_WAY: usize = 100;

/// An operand of a node, by its place among them.
pub type Anchor = (NodeId, usize);

#[derive(Clone, Copy, PartialEq)]
pub enum Trend {
    Steady,
    /// It grows by this much. So if it passes a check in two turns, it does in all between.
    Rising(u64),
    /// A steady or rising value, plus something in a range.
    Near(Anchor, Range),
    /// What a node has read at an index that grows by one, with no check on it since.
    Cell(NodeId),
    Unknown,
}

impl Trend {
    /// Whether the value can be worked out for any turn, without taking those before it.
    pub fn is_foreseen(self) -> bool {
        matches!(self, Self::Steady | Self::Rising(_))
    }
}

/// A node of a turn.
pub struct Stage {
    pub id: NodeId,
    pub operands: Vec<Trend>,
    /// The slot that it writes, if that does not outlast the turn.
    pub temporary: Option<usize>,
    /// It changes nothing that outlasts the turn, and its checks could fail only on foreseen values.
    pub foreseen: bool,
}

pub struct Trends<'a> {
    source: Source<'a>,
    graph: &'a Graph,
    pub head: NodeId,
    /// The slot of the loop's counter, and what it counts to.
    pub counter: usize,
    pub limit: Operand,
    /// The number of slots that outlast a turn.
    held: usize,
    slots: HashMap<usize, Trend>,
    pub written_globals: BTreeSet<usize>,
}

/// The nodes from one up to the first that has two ways out, and then that one.
pub fn straight_from(
    source: Source<'_>,
    graph: &Graph,
    mut id: NodeId,
) -> Option<(Vec<NodeId>, NodeId)> {
    let mut way: Vec<NodeId> = Vec::new();
    while way.len() < LONGEST_WAY && source.plan.future[graph.nodes[id].pc] == Future::Live {
        let Some(next) = graph.nodes[id].next.xor(graph.nodes[id].taken) else {
            return Some((way, id));
        };
        way.push(std::mem::replace(&mut id, next));
    }
    None
}

impl<'a> Trends<'a> {
    /// As a turn begins, in a loop that is counted by `latch`.
    pub fn new(
        source: Source<'a>,
        graph: &'a Graph,
        body: &BTreeSet<NodeId>,
        latch: NodeId,
    ) -> Option<Self> {
        let Op::Next(counter, limit, _) = source.program.instructions[graph.nodes[latch].pc].op
        else {
            return None;
        };
        let (head, counter) =
            (graph.nodes[latch].taken?, graph.slot(source.layout, latch, counter));
        let held: usize = graph.nodes[head].facts.slots.len();
        let mut slots: HashMap<usize, Trend> =
            (0..held).map(|slot| (slot, Trend::Steady)).collect();
        let mut written_globals: BTreeSet<usize> = BTreeSet::new();
        for (owner, place) in body.iter().filter_map(|&id| graph.written_by(source, id)) {
            match place {
                Place::Local(field) => _ = slots.remove(&graph.slot(source.layout, owner, field)),
                Place::Global(global) => _ = written_globals.insert(global),
            }
        }
        slots.insert(counter, Trend::Rising(1));
        Some(Self { source, graph, head, counter, limit, held, slots, written_globals })
    }

    pub fn of(&self, id: NodeId, operand: Operand) -> Trend {
        match operand {
            _ if self.graph.range(self.source, id, operand).constant().is_some() => Trend::Steady,
            Operand::Local(field) => {
                (self.slots.get(&self.graph.slot(self.source.layout, id, field)))
                    .map_or(Trend::Unknown, |&trend| trend)
            }
            Operand::Global(global) if self.written_globals.contains(&global) => Trend::Unknown,
            _ => Trend::Steady,
        }
    }

    /// Takes a node that has one way out. `None` if a turn with it in cannot be followed.
    pub fn follow(&mut self, id: NodeId) -> Option<Stage> {
        let Source { program, layout, .. } = self.source;
        let op: &Op = &program.instructions[self.graph.nodes[id].pc].op;
        let (operands, ranges): (Vec<Trend>, Vec<Range>) = (op.operands().into_iter())
            .map(|operand| (self.of(id, operand), self.graph.range(self.source, id, operand)))
            .unzip();
        let is_safe =
            |side: usize, max: u64| operands[side].is_foreseen() || ranges[side].high <= max.into();
        let copy = |max: u64, side: usize| match operands[side] {
            Trend::Cell(_) if !is_safe(side, max) => Trend::Unknown,
            trend => trend,
        };
        let target: Option<(NodeId, Place)> = self.graph.written_by(self.source, id);
        let max: u64 = target.map_or(u64::MAX, |(_, place)| program.declaration(place).1);
        let (trend, foreseen): (Trend, bool) = match *op {
            Op::Next(..) => return None,
            Op::Jump(_) | Op::Branch(..) | Op::Return(None) => (Trend::Unknown, true),
            Op::Call(_, callee, _) => {
                let first: usize = self.graph.copy_at(self.graph.nodes[id].next?).first_slot;
                let held = program.instructions[program.procedures[callee].entry].held;
                let mut foreseen: bool = true;
                for (side, field) in program.fields_of(held).into_iter().enumerate() {
                    self.slots.insert(first + side, copy(program.fields[field].max, side));
                    foreseen &= is_safe(side, program.fields[field].max);
                }
                return (first >= self.held).then_some(Stage {
                    id,
                    operands,
                    temporary: None,
                    foreseen,
                });
            }
            Op::Return(Some(_)) => {
                let max: u64 =
                    max.min(program.procedures[self.graph.copy_at(id).procedure].result?);
                (copy(max, 0), is_safe(0, max))
            }
            Op::Set(..) => (copy(max, 0), is_safe(0, max)),
            Op::Read(_, view, _) if operands[0] == Trend::Rising(1) => {
                let fits: bool = max_of(program.views[view].width) <= max;
                (if fits { Trend::Cell(id) } else { Trend::Unknown }, false)
            }
            Op::Binary(..) | Op::Modular(..) => {
                let trend: Trend = arithmetic(id, op, &operands, &ranges);
                (trend, trend.is_foreseen())
            }
            _ => (Trend::Unknown, false),
        };
        let temporary: Option<usize> = match target {
            Some((owner, Place::Local(field))) => Some(self.graph.slot(layout, owner, field)),
            _ => None,
        }
        .filter(|&slot| slot >= self.held);
        self.slots.extend(temporary.map(|slot| (slot, trend)));
        let foreseen: bool = foreseen && (target.is_none() || temporary.is_some());
        Some(Stage { id, operands, temporary, foreseen })
    }
}

fn arithmetic(id: NodeId, op: &Op, operands: &[Trend], ranges: &[Range]) -> Trend {
    use Trend::{Near, Rising, Steady, Unknown};
    let near = |side: usize| match operands[side] {
        Steady | Rising(_) => Some(Near((id, side), ranges[1 - side])),
        Near(anchor, spread) => {
            Some(Near(anchor, Range::binary(Binary::Add, spread, ranges[1 - side])?))
        }
        _ => None,
    };
    let steeper = |slope: u64, factor: Range| {
        let slope: Option<u64> = factor.constant().and_then(|factor| factor.checked_mul(slope));
        slope.filter(|&slope| slope <= STEEPEST).map_or(Unknown, Rising)
    };
    match (op, operands) {
        _ if operands.iter().all(|&trend| trend == Steady) => Steady,
        (Op::Binary(_, Binary::Add | Binary::Sub, ..), &[Rising(slope), Steady])
        | (Op::Binary(_, Binary::Add, ..), &[Steady, Rising(slope)]) => Rising(slope),
        (Op::Binary(_, Binary::Mul, ..), &[Rising(slope), Steady]) => steeper(slope, ranges[1]),
        (Op::Binary(_, Binary::Mul, ..), &[Steady, Rising(slope)]) => steeper(slope, ranges[0]),
        (Op::Binary(_, Binary::Add, ..), _) => near(0).or(near(1)).unwrap_or(Unknown),
        _ => Unknown,
    }
}
