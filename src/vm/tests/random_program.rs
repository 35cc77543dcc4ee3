//! Makes valid step programs that the language would never produce.

use std::collections::BTreeSet;
use std::ops::Range;

use rand::RngExt;
use rand::seq::IndexedRandom;
use rand_chacha::ChaCha8Rng;

use super::maker::{COMPARES, DIVISOR, Maker, NARROW, SCALARS, SETTLED, TAPE_BITS};
use crate::vm::*;

const BINARIES: [Binary; 10] = [
    Binary::Add,
    Binary::Sub,
    Binary::Mul,
    Binary::Div,
    Binary::Rem,
    Binary::And,
    Binary::Or,
    Binary::Xor,
    Binary::Shl,
    Binary::Shr,
];

/// A program, the catalytic bits that it can reach unless it dares, and whether it is made for short cuts that need a sample.
pub fn random_program(random: &mut ChaCha8Rng) -> (Program, usize, bool) {
    let looping = random.random_bool(0.7);
    let darings = if looping { [0.0, 0.0, 0.005, 0.02] } else { [0.01, 0.05, 0.3, 0.6] };
    let flavour = if looping { random.random_range(0..20) } else { 20 };
    let mut maker = Maker {
        daring: *darings.choose(random).unwrap(),
        scanning: flavour < 6,
        choosing: (6..9).contains(&flavour),
        random,
        program: Program::default(),
        scope: None,
        looping,
        procedure: 0,
        data: BTreeSet::new(),
        deciding: false,
    };
    maker.declarations();
    let parameters: Vec<Scope> = (0..maker.program.procedures.len())
        .map(|procedure| {
            maker.scope = None;
            if maker.is_peek(procedure) {
                return Some(maker.push(maker.cells(1) - 1));
            }
            for _ in 0..if procedure == 0 { 0 } else { maker.random.random_range(0..4) } {
                let max = if looping { maker.random.random_range(0..5) } else { maker.max() };
                maker.push(max);
            }
            maker.scope
        })
        .collect();
    for procedure in 0..parameters.len() {
        maker.procedure(procedure, &parameters);
    }
    let end = |view: &View| {
        maker.program.fixed_value(view.start).unwrap().min(64) + 8 * u64::from(view.width)
    };
    let bits = maker.program.views[1..3].iter().map(end).max().unwrap() as usize;
    (maker.program, if maker.scanning { TAPE_BITS } else { bits }, maker.scanning || maker.choosing)
}

impl Maker<'_> {
    fn procedure(&mut self, procedure: usize, parameters: &[Scope]) {
        let entry = self.program.instructions.len();
        (self.program.procedures[procedure].entry, self.scope) = (entry, parameters[procedure]);
        self.procedure = procedure;
        if procedure == 0 {
            self.set_divisor();
        }
        match (self.looping, procedure) {
            (true, 0) => self.looping_main(parameters),
            _ if self.is_peek(procedure) => return self.peek(),
            (true, _) => {
                self.statements(0..2, None, parameters, 0);
                if self.random.random_bool(0.3) {
                    self.update_cell(1);
                }
                let turns = if self.random.random() { Operand::Literal(9) } else { self.index() };
                self.counted_loop(turns, |maker, floor| {
                    maker.statements(1..3, floor, parameters, 0)
                });
            }
            (false, _) => self.statements(1..10, None, parameters, 2),
        }
        if procedure == 0 && self.random.random_bool(0.2) {
            self.hazard(None);
        }
        let value = self.program.procedures[procedure].result.map(|max| self.at_most(max));
        self.add(self.scope, Op::Return(value));
        for pc in entry..self.program.instructions.len() {
            let top = self.program.instructions[pc].top;
            let first = if self.random.random_bool(if self.looping { 0.02 } else { 0.3 }) {
                entry
            } else {
                pc + 1
            };
            let fits =
                |&target: &Pc| self.program.extends(top, self.program.instructions[target].held);
            let targets = (first..self.program.instructions.len()).filter(fits);
            // A long jump would mostly leave the loop.
            let targets: Vec<Pc> =
                targets.take(if self.looping { 4 } else { usize::MAX }).collect();
            if let Op::Jump(target @ usize::MAX)
            | Op::Branch(.., target @ usize::MAX)
            | Op::Next(.., target @ usize::MAX) = &mut self.program.instructions[pc].op
            {
                *target = *targets.choose(self.random).unwrap();
            }
        }
    }

    /// Settles a global, and perhaps touches the end of the tape. Then it calls for as long as it may.
    fn looping_main(&mut self, parameters: &[Scope]) {
        let value = self.at_most(self.program.globals[SETTLED].max);
        self.add(self.scope, Op::Set(Place::Global(SETTLED), value));
        for view in 1..self.random.random_range(1..6).min(3) {
            let last = if self.scanning { self.cells(view) - 1 } else { 7 };
            self.produce(None, |to| Op::Read(to, view, Operand::Literal(last)));
        }
        let turns = Operand::Literal(*[40, 150, 100_000].choose(self.random).unwrap());
        self.counted_loop(turns, |maker, floor| {
            if maker.scanning {
                let round = Operand::Local(floor.unwrap());
                maker.scanning_loop(round, |maker, floor| {
                    maker.statements(1..3, floor, parameters, 0)
                });
                if maker.random.random_bool(0.8) {
                    return;
                }
            }
            if maker.choosing {
                return (0..maker.random.random_range(1..3)).for_each(|_| maker.choice(floor));
            }
            maker.call(floor, parameters, 1);
            if maker.random.random_bool(0.3) {
                maker.choice(floor);
            }
            maker.statements(0..3, floor, parameters, 1);
            if maker.random.random_bool(0.5) {
                // Something that happens late, and only once.
                let (skip, late) =
                    (maker.program.instructions.len(), maker.random.random_range(8..50));
                maker.scope = floor;
                let counter = Operand::Local(floor.unwrap());
                maker.add(floor, Op::Branch(Compare::Ne, counter, Operand::Literal(late), 0));
                let daring = std::mem::replace(&mut maker.daring, 0.1);
                maker.statements(1..4, floor, parameters, 0);
                maker.daring = daring;
                // A full cell makes the next addition to it trap.
                for cell in 0..*[0, 16].choose(maker.random).unwrap() {
                    let view = 1 + cell % 2;
                    let full = Operand::Literal(max_of(maker.program.views[view].width));
                    maker
                        .add(maker.scope, Op::Write(view, Operand::Literal(cell as u64 / 2), full));
                }
                let end = maker.program.instructions.len();
                maker.program.instructions[skip].op =
                    Op::Branch(Compare::Ne, counter, Operand::Literal(late), end);
            }
        });
    }

    fn statements(&mut self, count: Range<u32>, floor: Scope, parameters: &[Scope], nesting: u32) {
        for _ in 0..self.random.random_range(count) {
            self.statement(floor, parameters, nesting);
        }
    }

    fn hazard(&mut self, floor: Scope) {
        let (a, b) = (self.operand(), self.operand());
        match self.random.random_range(0..3) {
            0 => self.add(self.scope, Op::Fail("on purpose".into())),
            1 => self.produce(floor, |to| Op::Binary(to, Binary::Shl, a, b)),
            _ => self.produce(floor, |to| Op::Binary(to, Binary::Sub, a, b)),
        }
    }

    fn set_divisor(&mut self) {
        let most = *[3, 60_000].choose(self.random).unwrap();
        let (less, least) = (self.at_most(most), Operand::Literal((!self.dares()).into()));
        self.add(self.scope, Op::Binary(Place::Global(DIVISOR), Binary::Add, less, least));
    }

    /// Adds to a cell. That may trap, once the cell has grown.
    pub fn update_cell(&mut self, view: usize) {
        let (index, max) = (self.index(), max_of(self.program.views[view].width));
        let amount = self.decide(|maker| maker.at_most(max.min(3)));
        let (held, cell) = (self.scope, self.push(max));
        self.add(held, Op::Read(Place::Local(cell), view, index));
        let (to, old) = (Place::Local(cell), Operand::Local(cell));
        let limit = max.min(self.random.random_range(1..150));
        let modulus = Operand::Literal(limit);
        let op = match self.random.random_bool(if max < 255 { 0.1 } else { 0.5 }) {
            true => Op::Binary(to, Binary::Add, old, amount),
            false => Op::Modular(to, Modular::Add, old, amount, modulus),
        };
        self.add(self.scope, op);
        if self.random.random() {
            self.add(self.scope, Op::Modular(to, Modular::Add, amount, old, modulus));
        }
        self.add(self.scope, Op::Write(view, index, old));
        if limit > 20 && self.random.random() {
            let (held, narrow) = (self.scope, self.push(limit - 2));
            self.add(held, Op::Set(Place::Local(narrow), old));
        }
    }

    fn call(&mut self, floor: Scope, parameters: &[Scope], first: usize) {
        let callee = self.random.random_range(first..parameters.len());
        let arguments = (self.program.fields_of(parameters[callee]).into_iter())
            .map(|field| self.decide(|maker| maker.at_most(maker.program.fields[field].max)))
            .collect();
        match self.program.procedures[callee].result.filter(|_| self.random.random_bool(0.8)) {
            Some(_) => self.produce(floor, |to| Op::Call(Some(to), callee, arguments)),
            None => self.add(self.scope, Op::Call(None, callee, arguments)),
        }
    }

    /// Adds a few instructions that keep the fields `floor`.
    fn statement(&mut self, floor: Scope, parameters: &[Scope], nesting: u32) {
        let view = self.random.random_range(0..4);
        let first_callee = if self.is_tame() { self.procedure + 1 } else { 1 };
        match self.random.random_range(0..23) {
            21 if !self.is_tame() => {
                if self.random.random_bool(0.3) {
                    self.set_divisor();
                }
                let most = max_of(self.random.random_range(1..50));
                let (op, a) = (BINARIES[self.random.random_range(3..5)], self.at_most(most));
                self.produce(floor, |to| Op::Binary(to, op, a, Operand::Global(DIVISOR)));
            }
            22 if self.dares() => self.hazard(floor),
            19 | 20 => self.choice(floor),
            16 | 17 => self.update_cell(1 + view % 2),
            18 => {
                let value = self.decide(|maker| maker.at_most(maker.program.globals[NARROW].max));
                self.add(self.scope, Op::Set(Place::Global(NARROW), value));
            }
            0..=3 => {
                let op = if self.random.random_bool(0.1) {
                    Binary::Test(*COMPARES.choose(self.random).unwrap())
                } else {
                    *BINARIES.choose(self.random).unwrap()
                };
                let most = max_of(self.random.random_range(1..=32));
                let (a, b) = match op {
                    _ if self.dares() => (self.operand(), self.operand()),
                    Binary::Add | Binary::Mul => (self.at_most(most), self.at_most(most)),
                    Binary::Sub => (Operand::Literal(most), self.at_most(most)),
                    Binary::Div | Binary::Rem if self.random.random() => {
                        (self.at_most(most), self.nonzero())
                    }
                    Binary::Div | Binary::Rem => (self.operand(), self.nonzero()),
                    Binary::Shl => (self.at_most(most), self.at_most(31)),
                    _ => (self.operand(), self.operand()),
                };
                self.produce(floor, |to| Op::Binary(to, op, a, b));
            }
            4 | 5 => {
                let op = *[Modular::Add, Modular::Sub, Modular::Mul].choose(self.random).unwrap();
                let most = max_of(*[4, 12, 64].choose(self.random).unwrap());
                let (a, b, modulus) = (self.at_most(most), self.at_most(most), self.nonzero());
                self.produce(floor, |to| Op::Modular(to, op, a, b, modulus));
            }
            6 | 7 => {
                let index = self.index();
                let array = self.random.random_bool(0.3);
                self.produce(floor, |to| {
                    if array { Op::Load(to, SCALARS, index) } else { Op::Read(to, view, index) }
                });
            }
            8 | 9 => {
                let view = if self.dares() { view } else { 1 + view % 2 };
                let (index, value) =
                    (self.index(), self.at_most(max_of(self.program.views[view].width)));
                let op = if self.random.random_bool(0.3) {
                    Op::Store(SCALARS, index, value)
                } else {
                    Op::Write(view, index, value)
                };
                self.add(self.scope, op);
            }
            10 if !self.is_tame() => {
                let width = self.random.random_range(0..=64);
                let value = self.at_most(max_of(width));
                self.add(self.scope, Op::Emit(value, width));
            }
            11 | 12 => {
                let compare = *COMPARES.choose(self.random).unwrap();
                let (a, b) = self.decide(|maker| (maker.operand(), maker.operand()));
                let op = match (self.random.random_range(0..12), self.local()) {
                    (0, _) => Op::Jump(usize::MAX),
                    (1, Some(counter)) if !self.is_tame() => Op::Next(counter, b, usize::MAX),
                    _ => Op::Branch(compare, a, b, usize::MAX),
                };
                self.add(self.scope, op);
            }
            13 if nesting > 0 => {
                let turns = Operand::Literal(*[0, 1, 2, 3, 8, 9, 200].choose(self.random).unwrap());
                self.counted_loop(turns, |maker, floor| {
                    maker.statements(0..4, floor, parameters, nesting - 1)
                });
            }
            _ if parameters.len() > first_callee => self.call(floor, parameters, first_callee),
            _ => {
                let value = self.operand();
                self.produce(floor, |to| Op::Set(to, value));
            }
        }
    }

    fn counted_loop(&mut self, turns: Operand, body: impl FnOnce(&mut Self, Scope)) {
        let most = self.program.fixed_value(turns).unwrap_or(7);
        let (held, max) =
            (self.scope, if self.random.random() && !self.looping { self.max() } else { most });
        let counter = self.push(max);
        self.add(held, Op::Set(Place::Local(counter), Operand::Literal(0)));
        let head = self.program.instructions.len();
        body(self, Some(counter));
        self.scope = Some(counter);
        self.add(self.scope, Op::Next(counter, turns, head));
    }
}
