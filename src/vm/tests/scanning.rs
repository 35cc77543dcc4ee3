//! Random loops that walk along a tape. Most can be sifted or have strides, and many just cannot.
//!
//! Each stands in an outer loop, and some of its numbers grow with the round. So it traps late, in tuned code.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::maker::{COMPARES, Maker, NARROW, SCALARS, SETTLED, TAPE_BITS};
use crate::vm::Operand::{Global, Literal, Local};
use crate::vm::*;

/// What the pieces of a turn can use.
#[derive(Clone, Copy)]
struct Turn {
    round: Operand,
    counter: Operand,
    /// The counter stays below this.
    most: u64,
    /// A field that outlasts the turn.
    sum: FieldId,
    /// The tested cell's view and index.
    view: usize,
    index: Operand,
}

impl Maker<'_> {
    /// Views whose tapes can be unpacked. The first on each tape has cells of one unit.
    pub fn scanned_views(&mut self) {
        let units = [(); 2].map(|()| self.one_of([1, 1, 1, 2, 3, 8, 8, 9, 16, 17]));
        for (index, view) in self.program.views.iter_mut().enumerate() {
            let unit = units[usize::from(view.tape == Tape::Catalytic)];
            view.width = unit * if index < 2 { 1 } else { self.random.random_range(1..4) };
            view.start = Literal(u64::from(unit * self.random.random_range(0..3)));
        }
    }

    pub fn cells(&self, view: usize) -> u64 {
        let View { start, width, .. } = self.program.views[view];
        (TAPE_BITS as u64 - self.program.fixed_value(start).unwrap()) / u64::from(width)
    }

    pub fn is_peek(&self, procedure: usize) -> bool {
        self.scanning && procedure + 1 == self.program.procedures.len()
    }

    /// The body of a procedure that returns the cell of view 1 that its argument names.
    pub fn peek(&mut self) {
        let index = Local(self.scope.unwrap());
        let cell = self.temporary(self.full(1), |to| Op::Read(to, 1, index));
        self.add(self.scope, Op::Return(Some(cell)));
    }

    fn call_peek(&mut self, max: u64, index: Operand) -> Operand {
        let peek = self.program.procedures.len() - 1;
        self.temporary(max, |to| Op::Call(Some(to), peek, vec![index]))
    }

    fn full(&self, view: usize) -> u64 {
        max_of(self.program.views[view].width)
    }

    fn one_of<T: Copy, const N: usize>(&mut self, choices: [T; N]) -> T {
        *choices.choose(self.random).unwrap()
    }

    fn spoils(&mut self) -> bool {
        self.random.random_bool(0.08)
    }

    /// A new field with a result in it.
    fn temporary(&mut self, max: u64, op: impl FnOnce(Place) -> Op) -> Operand {
        let (held, field) = (self.scope, self.push(max));
        self.add(held, op(Place::Local(field)));
        Local(field)
    }

    fn worked_out(&mut self, a: Operand, op: Binary, b: Operand) -> Operand {
        self.temporary(u32::MAX.into(), |to| Op::Binary(to, op, a, b))
    }

    /// A number of at most `most`, unless it is one that passes that after a few rounds.
    fn steady(&mut self, round: Operand, most: u64) -> Operand {
        let value = Literal(self.random.random_range(most / 2..=most));
        match self.random.random_range(0..8) {
            0..2 => value,
            2..6 => {
                let mixed = self.worked_out(round, Binary::Mul, Literal(7));
                let less = self.worked_out(mixed, Binary::Rem, Literal(most / 2 + 1));
                self.temporary(most, |to| Op::Binary(to, Binary::Sub, Literal(most), less))
            }
            _ => {
                let grown = self.worked_out(round, Binary::Mul, Literal(most / 12 + 1));
                self.worked_out(grown, Binary::Add, Literal(most / 2))
            }
        }
    }

    pub fn scanning_loop(&mut self, round: Operand, more_work: impl FnOnce(&mut Self, Scope)) {
        let view = self.one_of([0, 1, 1, 1, 1, 1, 2]);
        let (cells, full) = (self.cells(view), self.full(view));
        let most = (cells / 2).min(self.one_of([12, 20, 30, 64, 65, 66, 140])).max(9);
        let start = self.steady(round, cells - most - 1);
        let limit = self.steady(round, most);
        let other = match self.random.random_range(0..10) {
            0 => Global(self.one_of([NARROW, SETTLED, SCALARS - 1])),
            1..4 => Literal(u64::from(self.random.random_bool(0.5))),
            _ => self.steady(round, full),
        };
        let first = if self.random.random() { Literal(0) } else { self.steady(round, most / 4) };
        // The field for the cell is too narrow for what one of them grows to.
        let narrow = view > 0 && full > 100 && self.random.random_bool(0.2);
        if narrow {
            let index = self.worked_out(start, Binary::Add, Literal(most / 3));
            let grown = self.worked_out(round, Binary::Add, Literal(full - 9));
            let cell = self.worked_out(grown, Binary::And, Literal(full));
            self.add(self.scope, Op::Write(view, index, cell));
        }
        self.temporary(255, |to| Op::Set(to, Literal(0)));
        let (sum, max) = (self.scope.unwrap(), self.one_of([most - 1, most - 1, 300]));
        let counter = self.temporary(max, |to| Op::Set(to, first));
        let (floor, head) = (self.scope, self.program.instructions.len());
        let steadies = [start, limit, other];
        self.spoil_one_of(steadies);
        if self.spoils() {
            self.add(floor, Op::Emit(Literal(1), 1));
        }
        let index = self.rising(counter, start);
        let max = full - u64::from(narrow);
        let mut cell = match view == 1 && self.random.random_bool(0.3) {
            true => self.call_peek(max, index),
            false => self.temporary(max, |to| Op::Read(to, view, index)),
        };
        if self.random.random_bool(0.2) {
            cell = self.temporary(full, |to| Op::Set(to, cell));
        }
        let ([a, b], compare) =
            (self.one_of([[cell, other], [other, cell]]), self.one_of(COMPARES));
        let (test, jumps_to_work) = (self.program.instructions.len(), self.random.random());
        self.add(self.scope, Op::Jump(0));
        if jumps_to_work {
            if self.spoils() {
                self.add(self.scope, Op::Set(Place::Local(sum), Literal(1)));
            }
            self.add(self.scope, Op::Jump(0));
        }
        let (work, mut data) = (self.program.instructions.len(), cell);
        for _ in 0..self.random.random_range(1..4) {
            data = self.work(Turn { round, counter, most, sum, view, index }, data);
        }
        self.spoil_one_of(steadies);
        if self.random.random_bool(0.15) {
            more_work(self, floor);
        }
        let latch = self.program.instructions.len();
        self.program.instructions[work - 1].op = Op::Jump(latch);
        self.program.instructions[test].op = match self.random.random_bool(0.2) {
            true => Op::Jump(work),
            false => Op::Branch(compare, a, b, if jumps_to_work { work } else { latch }),
        };
        self.scope = floor;
        self.add(floor, Op::Next(floor.unwrap(), limit, head));
        self.add(floor, Op::Emit(Local(sum), 8));
        self.add(floor, Op::Emit(counter, 9));
    }

    /// Now and then, changes something that a sieve needs to be steady.
    fn spoil_one_of(&mut self, steadies: [Operand; 3]) {
        let operand = self.one_of(steadies);
        let place = match operand {
            Local(field) => Place::Local(field),
            Global(global) => Place::Global(global),
            _ => return,
        };
        if self.spoils() {
            self.add(
                self.scope,
                Op::Modular(place, Modular::Sub, operand, Literal(1), Literal(11)),
            );
        }
    }

    /// The counter plus a start, in one of several ways, or something that only looks like it.
    fn rising(&mut self, counter: Operand, start: Operand) -> Operand {
        match self.random.random_range(0..12) {
            0 => counter,
            1 | 2 => {
                let factor = Literal(self.one_of([1, 2]));
                let [a, b] = self.one_of([[counter, factor], [factor, counter]]);
                self.worked_out(a, Binary::Mul, b)
            }
            3 | 4 => {
                let further = self.worked_out(start, Binary::Add, Literal(1));
                let sum = self.worked_out(further, Binary::Add, counter);
                self.worked_out(sum, Binary::Sub, Literal(1))
            }
            5 => self.worked_out(start, Binary::Xor, counter),
            _ => self.worked_out(counter, Binary::Add, start),
        }
    }

    /// An index into a view that often falls among the cells that are being tested.
    fn index_near(&mut self, view: usize, turn: Turn, data: Operand) -> Operand {
        let cells = self.cells(view);
        match self.random.random_range(0..8) {
            0..3 if cells >= self.cells(turn.view) => {
                let by = Literal(self.one_of([0, 1, 1, if cells > 200 { 64 } else { 2 }]));
                self.worked_out(turn.index, Binary::Add, by)
            }
            0..4 if cells > turn.most => {
                if cells > 2 * turn.most && self.random.random_bool(0.3) {
                    return self.worked_out(turn.counter, Binary::Mul, Literal(2));
                }
                let start = self.steady(turn.round, cells - turn.most);
                let start = if self.random.random() { start } else { Literal(1) };
                self.worked_out(turn.counter, Binary::Add, start)
            }
            0..7 => {
                let (low, by) = (self.worked_out(data, Binary::And, Literal(3)), cells / 8);
                let start = self.steady(turn.round, cells - by - 4);
                let near = self.worked_out(low, Binary::Add, start);
                self.worked_out(near, Binary::Add, Literal(by))
            }
            _ => self.temporary(cells, |to| {
                Op::Modular(to, Modular::Add, turn.index, data, Literal(cells))
            }),
        }
    }

    /// A piece of a busy turn, with no jump in it. Returns something that it has read or worked out.
    fn work(&mut self, turn: Turn, data: Operand) -> Operand {
        let lasting = self.one_of([Place::Local(turn.sum), Place::Global(SCALARS - 1)]);
        match self.random.random_range(0..12) {
            0 => self.add(
                self.scope,
                Op::Modular(lasting, Modular::Add, lasting.into(), data, Literal(251)),
            ),
            1 => self.add(self.scope, Op::Set(lasting, turn.counter)),
            // This traps in a late round, and only in a turn that is busy.
            2 | 3 => {
                let low = self.worked_out(data, Binary::And, Literal(3));
                let (part, max) = self.one_of([(turn.counter, turn.most + 2), (low, 7)]);
                let sum = self.worked_out(part, Binary::Add, turn.round);
                return self.temporary(max, |to| Op::Set(to, sum));
            }
            4 => {
                let max = Literal(self.program.globals[NARROW].max + 1);
                let cell = self.call_peek(u64::MAX, Global(NARROW));
                let next = Op::Modular(
                    Place::Global(NARROW),
                    Modular::Add,
                    Global(NARROW),
                    Literal(1),
                    max,
                );
                self.add(self.scope, next);
                return cell;
            }
            5 => {
                let index = self.index_near(1, turn, data);
                return self.call_peek(u64::MAX, index);
            }
            _ => {
                let view = self.random.random_range(0..4);
                let (index, full) = (self.index_near(view, turn, data), self.full(view));
                let old = self.temporary(full, |to| Op::Read(to, view, index));
                if self.program.views[view].tape == Tape::Catalytic {
                    let new = self.worked_out(old, Binary::Xor, Literal(full));
                    self.add(self.scope, Op::Write(view, index, new));
                }
                return old;
            }
        }
        lasting.into()
    }
}
