//! Makes sure, before a window of a sifted loop runs, that its foreseen checks pass and its cells stay as tested.

use std::collections::HashMap;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::Variable;

use super::emitter::Emitter;
use super::writer::{Checks, Known, Sum};
use crate::vm::compiled::memory::tape_index;
use crate::vm::compiled::range::Range;
use crate::vm::compiled::sieve::Sieve;
use crate::vm::compiled::trend::{Anchor, Stage, Trend};
use crate::vm::compiled::witness::witness;
use crate::vm::{Op, Tape};

/// The foreseen operands of a turn that was rehearsed.
pub type Rehearsal = HashMap<Anchor, Known>;

/// Some turns in a row.
#[derive(Clone, Copy)]
pub struct Window {
    /// The loop's counter, and its value in the first turn.
    pub counter: Variable,
    pub from: Value,
    pub length: Value,
    /// The position of the first turn's cell.
    pub start: Sum,
    /// A bit for each turn that is busy.
    pub busy: Value,
}

impl Emitter<'_, '_> {
    /// Makes a turn's foreseen checks. It changes only temporaries, and charges nothing.
    pub fn rehearse<'s>(&mut self, stages: impl Iterator<Item = &'s Stage>) -> Rehearsal {
        let mut seen: Rehearsal = HashMap::new();
        self.out.checks = Checks::Rehearsed;
        for Stage { id, operands: trends, temporary, foreseen } in stages {
            for (side, operand) in self.op(*id).operands().into_iter().enumerate() {
                if trends[side].is_foreseen() {
                    seen.insert((*id, side), self.operand(*id, operand));
                }
            }
            if let Some((view, &index)) = self.op(*id).view().zip(seen.get(&(*id, 0))) {
                self.locate(view, index);
            }
            if *foreseen || matches!(self.op(*id), Op::Call(..)) {
                self.step(*id);
            } else if let Some(slot) = *temporary {
                let unknown: Value = self.out.constant(0);
                self.out.builder.def_var(self.slots[slot], unknown);
            }
        }
        self.out.checks = Checks::Made;
        self.take_price();
        self.pending.opened.clear();
        seen
    }

    pub fn tape_of(&self, view: usize) -> usize {
        tape_index(self.program.views[view].tape)
    }

    /// Gives up if a node could write a cell of the window before its turn.
    pub fn keep_clear(
        &mut self,
        sieve: &Sieve,
        window: Window,
        stage: &Stage,
        ends: &[Rehearsal; 2],
    ) {
        let &Op::Write(view, index, _) = self.op(stage.id) else { return };
        if self.program.views[sieve.view].tape == Tape::Input {
            return;
        }
        witness("WriteNearWindow");
        let range: Range = self.graph.range(self.out.source, stage.id, index);
        let (anchor, spread): (Option<Anchor>, Range) = match stage.operands[0] {
            Trend::Steady | Trend::Rising(_) => (Some((stage.id, 0)), Range::exactly(0)),
            Trend::Near(anchor, spread) => (Some(anchor), spread),
            Trend::Cell(_) | Trend::Unknown => (None, range),
        };
        // The first cell that it can write, and the one after the last.
        let [first, past]: [Value; 2] =
            [(0, spread.low), (1, spread.high + 1)].map(|(end, more)| {
                let base: Known =
                    anchor.map_or_else(|| self.out.known(0), |anchor| ends[end][&anchor]);
                let position: Sum = self.out.position_within_reach(view, base, more);
                self.out.value_of(position)
            });
        let start: Value = self.out.value_of(window.start);
        let end: Value = self.out.builder.ins().iadd(start, window.length);
        // A write that keeps pace with the test cannot overtake it.
        let in_step: bool = stage.operands[0] == Trend::Rising(1) && self.out.units_in(view) == 1;
        let ahead: Value = if in_step { first } else { past };
        let reaches: Value = self.out.builder.ins().icmp(IntCC::UnsignedGreaterThan, ahead, start);
        let inside: Value = self.out.builder.ins().icmp(IntCC::UnsignedLessThan, first, end);
        let overlaps: Value = self.out.builder.ins().band(reaches, inside);
        self.out.fail_if(overlaps);
    }
}
