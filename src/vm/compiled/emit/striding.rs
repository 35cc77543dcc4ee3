//! A head that goes on by a fixed stride from the start of one turn to the start of the next.
//!
//! Each turn pays for the move to the next turn's first cell, which is mostly a constant. As the loop ends,
//! the last such move is taken off, and the move to the first turn's cell is added.

use cranelift_codegen::ir::{InstBuilder, Value};

use super::emitter::{Emitter, Head, Stride};
use super::writer::Sum;
use crate::vm::compiled::memory::HEADS;
use crate::vm::compiled::tally::Count;
use crate::vm::compiled::witness::witness;

/// A turn's use of a tape with a stride.
pub struct Lap {
    tape: usize,
    units: u64,
    first: Sum,
    last: Sum,
}

impl Lap {
    fn next(&self) -> Sum {
        Sum { offset: self.first.offset.wrapping_add(self.units), ..self.first }
    }
}

impl Emitter<'_, '_> {
    /// Ends a turn. The heads with a stride are not stored, so memory keeps their places from before the loop.
    pub fn end_laps(&mut self) -> Vec<Lap> {
        let mut laps: Vec<Lap> = Vec::new();
        for (tape, stride) in std::mem::take(&mut self.pending.strides).into_iter().enumerate() {
            if let (Some(Stride { units, first: Some(first) }), Some(last)) =
                (stride, self.pending.heads[tape].at)
            {
                witness(if first.base == last.base { "Strode" } else { "StrodeUnevenly" });
                let lap: Lap = Lap { tape, units, first, last };
                self.charge_move(tape, last, lap.next(), 1);
                self.pending.heads[tape].moved = false;
                laps.push(lap);
            }
        }
        laps
    }

    /// Ends the loop, after this many turns.
    pub fn settle_laps(&mut self, laps: Vec<Lap>, turns: Value) {
        for lap in laps {
            self.pending.heads[lap.tape] = Head { at: Some(lap.last), moved: true, travel: None };
            self.charge_move(lap.tape, lap.last, lap.next(), -1);
            let (next, whole) = (self.out.value_of(lap.next()), self.out.times(turns, lap.units));
            let ends: [Value; 2] =
                [self.out.load(HEADS[lap.tape]), self.out.builder.ins().isub(next, whole)];
            let [from, to]: [Sum; 2] = ends.map(|end| Sum { base: Some(end), offset: 0 });
            self.charge_move(lap.tape, from, to, 1);
        }
    }

    /// Adds a move's length to the travel, or takes it off. It may end off the tape, so no table is used.
    fn charge_move(&mut self, tape: usize, from: Sum, to: Sum, sign: i64) {
        if from.base == to.base {
            let bits: u64 =
                from.offset.abs_diff(to.offset).wrapping_mul(self.out.memory.tapes[tape].unit);
            return self.pending.tally.add(Count::Travel(tape), (bits as i64).wrapping_mul(sign));
        }
        let [from, to]: [Value; 2] = [from, to].map(|end| self.out.value_of(end));
        let difference: Value = self.out.builder.ins().isub(to, from);
        let length: Value = self.out.builder.ins().iabs(difference);
        let change: Value = self.out.builder.ins().imul_imm_s(length, sign);
        let before: Option<Value> = self.pending.heads[tape].travel;
        self.pending.heads[tape].travel =
            Some(before.map_or(change, |sum| self.out.builder.ins().iadd(sum, change)));
    }
}
