//! Joins the paths that come to a closed join. The likeliest keeps its counts pending, and each of the
//! others is charged the difference. So the common way through a loop is charged once.

use cranelift_codegen::ir::{Block, InstBuilder, Value};

use super::emitter::{Emitter, Head, Path, Pending};
use super::writer::Learned;
use crate::vm::Op;
use crate::vm::compiled::graph::{Join, Node, NodeId};
use crate::vm::compiled::witness::witness;

/// The most nodes that are written once for each path.
const LONGEST_DELAY: usize = 12;

impl Emitter<'_, '_> {
    pub fn meet(&mut self, mut id: NodeId) {
        let mut paths: Vec<Path> = self.arrivals.remove(&id).unwrap_or_default();
        if let Some((way, after)) = self.delay(id, &paths) {
            witness("MetLate");
            paths = paths.into_iter().map(|path| self.lengthen(path, &way)).collect();
            id = after;
        }
        let Some(likely) = self.likeliest(&paths) else { return };
        let block: Block = self.out.builder.create_block();
        let mut joined: Pending =
            Pending { reached_at: None, opened: Vec::new(), ..likely.pending.clone() };
        let mut learned: Learned = likely.learned.clone();
        joined.heads = [0, 1].map(|tape| shared_head(&paths, tape));
        let (base, mut share): (Value, f32) = (likely.base, 0.0);
        let one_base: bool = paths.iter().all(|path| path.base == base);
        for path in paths {
            joined.reached = joined.reached.min(path.pending.reached);
            learned.meet(&path.learned);
            share += (-path.learned.rarity).exp();
            self.take_up(path);
            for (tape, shared) in joined.heads.into_iter().enumerate() {
                if shared.travel.is_none() {
                    self.store_travel(tape);
                }
                if shared.at.is_none() {
                    self.store_position(tape);
                }
            }
            self.raise_peak();
            self.store_opened();
            self.pending.steps -= joined.steps;
            self.pending.tally.add_times(&joined.tally, -1);
            self.charge_counts();
            self.out.builder.ins().jump(block, &[]);
        }
        learned.rarity = -share.ln();
        self.take_up(Path { block, base, pending: joined, learned });
        if !one_base {
            self.fetch_base();
        }
        let next: Option<NodeId> = self.step(id);
        self.follow(next);
    }

    fn likeliest<'p>(&self, paths: &'p [Path]) -> Option<&'p Path> {
        paths.iter().min_by_key(|Path { learned, pending, .. }| {
            let rarity: f32 = if self.plan.tuned { learned.rarity } else { 0.0 };
            (learned.doomed, learned.cold, (8.0 * rarity) as i32, pending.steps)
        })
    }

    /// If a rare path has moved a head that is about to move again, the paths are best joined after that move.
    /// The likeliest then knows how far it is. Returns the nodes up to the move, and the one after.
    fn delay(&self, mut id: NodeId, paths: &[Path]) -> Option<(Vec<NodeId>, NodeId)> {
        let likely: &Path = self.likeliest(paths).filter(|path| !path.learned.cold)?;
        let mut way: Vec<NodeId> = Vec::new();
        while way.len() < LONGEST_DELAY && self.plan.heat.is_hot(self.graph.nodes[id].pc) {
            let (&Node { next, taken, .. }, op) = (&self.graph.nodes[id], self.op(id));
            // A `Next` that never turns may still have to trap.
            let forks: bool = matches!(op, Op::Next(..)) && next.is_some();
            let after: NodeId =
                next.xor(taken).filter(|&to| !forks && self.route.joins[to] == Join::None)?;
            way.push(std::mem::replace(&mut id, after));
            if let Some(tape) = op.view().map(|view| self.tape_of(view)) {
                let at = |path: &Path| path.pending.heads[tape].at;
                let mut strays = paths.iter().filter(|path| at(path) != at(likely)).peekable();
                let pays: bool = at(likely).is_some()
                    && strays.peek().is_some()
                    && strays.all(|path| path.learned.cold);
                return pays.then_some((way, id));
            }
        }
        None
    }

    /// Each of the nodes has one way out, and leaves the block open.
    fn lengthen(&mut self, path: Path, way: &[NodeId]) -> Path {
        self.take_up(path);
        way.iter().for_each(|&id| _ = self.step(id));
        let block: Block = self.out.builder.create_block();
        self.out.builder.ins().jump(block, &[]);
        self.fork(block)
    }
}

/// As much of a head as is the same on every path.
fn shared_head(paths: &[Path], tape: usize) -> Head {
    let heads = paths.iter().map(|path| path.pending.heads[tape]);
    let shared = heads.reduce(|one, other| {
        let at = one.at.filter(|_| one.at == other.at);
        let travel = one.travel.filter(|_| one.travel == other.travel);
        Head { at, moved: at.is_some() && (one.moved || other.moved), travel }
    });
    shared.unwrap_or_default()
}
