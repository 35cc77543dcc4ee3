//! Makes valid step programs that the language would never produce.

use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};
use rand_chacha::ChaCha8Rng;

use crate::vm::*;

const COMPARES: [Compare; 6] =
    [Compare::Eq, Compare::Ne, Compare::Lt, Compare::Le, Compare::Gt, Compare::Ge];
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
const SCALARS: usize = 3;

struct Maker<'a> {
    random: &'a mut ChaCha8Rng,
    program: Program,
    /// How often a choice is one that is likely to trap.
    daring: f64,
    scope: Scope,
}

pub fn random_program(random: &mut ChaCha8Rng) -> Program {
    let daring = *[0.0, 0.01, 0.05, 0.3].choose(random).unwrap();
    let mut maker = Maker { random, program: Program::default(), daring, scope: None };
    maker.declarations();
    let parameters: Vec<Scope> = (0..maker.program.procedures.len())
        .map(|procedure| {
            maker.scope = None;
            for _ in 0..if procedure == 0 { 0 } else { maker.random.random_range(0..4) } {
                let max = maker.max();
                maker.push(max);
            }
            maker.scope
        })
        .collect();
    for procedure in 0..parameters.len() {
        maker.procedure(procedure, &parameters);
    }
    maker.program
}

impl Maker<'_> {
    fn dares(&mut self) -> bool {
        self.random.random_bool(self.daring)
    }

    fn number(&mut self) -> u64 {
        match self.random.random_range(0..8) {
            0 => (1u64 << self.random.random_range(0..64))
                .wrapping_add(self.random.random_range(0..3))
                .wrapping_sub(1),
            1 => u64::MAX - self.random.random_range(0..3),
            2 => self.random.next_u64() >> self.random.random_range(0..64),
            _ => self.random.random_range(0..20),
        }
    }

    fn max(&mut self) -> u64 {
        if self.dares() { self.number() } else { u64::MAX }
    }

    fn declarations(&mut self) {
        self.program.files.push(SourceFile { name: "random".into(), text: String::new() });
        for index in 0..3 {
            let value = self.number();
            self.program.constants.push(Constant { name: format!("c{index}"), value });
        }
        for index in 0..=SCALARS {
            let (max, length) = (
                if index == 0 { self.number() } else { self.max() },
                (index == SCALARS).then_some(8),
            );
            self.program.globals.push(Global { name: format!("g{index}"), max, length });
        }
        for tape in [Tape::Input, Tape::Catalytic, Tape::Catalytic, Tape::Input] {
            let width = if self.random.random() {
                1 << self.random.random_range(0..7)
            } else {
                self.random.random_range(1..=64)
            };
            let start = if self.dares() {
                Operand::Constant(0)
            } else {
                Operand::Literal(*[0, 0, 3, 8, 64].choose(self.random).unwrap())
            };
            self.program.views.push(View { name: "view".into(), tape, start, width });
        }
        for index in 0..self.random.random_range(1..5) {
            let result = (index > 0 && self.random.random()).then(|| self.max());
            self.program.procedures.push(Procedure { name: format!("p{index}"), entry: 0, result });
        }
    }

    fn push(&mut self, max: u64) -> FieldId {
        let field = self.program.fields.len();
        self.program.fields.push(Field { name: format!("f{field}"), max, below: self.scope });
        self.scope = Some(field);
        field
    }

    fn local(&mut self) -> Option<FieldId> {
        self.program.fields_of(self.scope).choose(self.random).copied()
    }

    fn operand(&mut self) -> Operand {
        match (self.random.random_range(0..8), self.local()) {
            (0, _) => Operand::Constant(self.random.random_range(0..3)),
            (1 | 2, _) => Operand::Literal(self.number()),
            (3, _) | (_, None) => Operand::Global(self.random.random_range(0..SCALARS)),
            (_, Some(field)) => Operand::Local(field),
        }
    }

    /// Gives back some fields, and chooses an old or a new one for a result.
    fn place(&mut self, floor: Scope) -> Place {
        while self.scope != floor && self.scope.is_some() && self.random.random_bool(0.3) {
            self.scope = self.program.fields[self.scope.unwrap()].below;
        }
        let (dares, max) = (self.dares(), self.max());
        let old = self.local().filter(|&field| dares || self.program.fields[field].max == u64::MAX);
        match (self.random.random_range(0..5), old) {
            (0, _) => Place::Global(self.random.random_range(1..SCALARS)),
            (1 | 2, Some(field)) => Place::Local(field),
            _ => Place::Local(self.push(max)),
        }
    }

    fn add(&mut self, held: Scope, op: Op) {
        self.program.instructions.push(Instruction { op, held, top: self.scope, file: 0, line: 1 });
    }

    /// An operand that is at most `max` unless the maker dares, so that the run goes on.
    fn at_most(&mut self, max: u64) -> Operand {
        let (held, wide) = (self.scope, self.operand());
        if self.dares() || max == u64::MAX {
            return wide;
        }
        let field = self.push(max);
        let op = if self.random.random() { (Binary::And, max) } else { (Binary::Rem, max + 1) };
        self.add(held, Op::Binary(Place::Local(field), op.0, wide, Operand::Literal(op.1)));
        Operand::Local(field)
    }

    fn nonzero(&mut self) -> Operand {
        let (held, any) = (self.scope, self.operand());
        if self.dares() {
            return any;
        }
        if self.random.random() {
            return Operand::Literal(self.number().max(1));
        }
        let field = self.push(u64::MAX);
        self.add(held, Op::Binary(Place::Local(field), Binary::Or, any, Operand::Literal(1)));
        Operand::Local(field)
    }

    fn produce(&mut self, floor: Scope, op: impl FnOnce(Place) -> Op) {
        let held = self.scope;
        let to = self.place(floor);
        self.add(held, op(to));
    }

    fn procedure(&mut self, procedure: usize, parameters: &[Scope]) {
        let entry = self.program.instructions.len();
        (self.program.procedures[procedure].entry, self.scope) = (entry, parameters[procedure]);
        for _ in 0..self.random.random_range(1..12) {
            self.statement(None, parameters, 2);
        }
        let value = self.program.procedures[procedure].result.map(|max| self.at_most(max));
        self.add(self.scope, Op::Return(value));
        for pc in entry..self.program.instructions.len() {
            let top = self.program.instructions[pc].top;
            let first = if self.random.random_bool(0.3) { entry } else { pc + 1 };
            let fits =
                |&target: &Pc| self.program.extends(top, self.program.instructions[target].held);
            let targets: Vec<Pc> = (first..self.program.instructions.len()).filter(fits).collect();
            if let Op::Jump(target @ usize::MAX)
            | Op::Branch(.., target @ usize::MAX)
            | Op::Next(.., target @ usize::MAX) = &mut self.program.instructions[pc].op
            {
                *target = *targets.choose(self.random).unwrap();
            }
        }
    }

    /// Adds a few instructions that keep the fields `floor`.
    fn statement(&mut self, floor: Scope, parameters: &[Scope], nesting: u32) {
        let view = self.random.random_range(0..4);
        match self.random.random_range(0..16) {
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
                let index = self.at_most(7);
                let array = self.random.random_bool(0.3);
                self.produce(floor, |to| {
                    if array { Op::Load(to, SCALARS, index) } else { Op::Read(to, view, index) }
                });
            }
            8 | 9 => {
                let view = if self.dares() { view } else { 1 + view % 2 };
                let (index, value) =
                    (self.at_most(7), self.at_most(max_of(self.program.views[view].width)));
                let op = if self.random.random_bool(0.3) {
                    Op::Store(SCALARS, index, value)
                } else {
                    Op::Write(view, index, value)
                };
                self.add(self.scope, op);
            }
            10 => {
                let width = self.random.random_range(0..=64);
                let value = self.at_most(max_of(width));
                self.add(self.scope, Op::Emit(value, width));
            }
            11 | 12 => {
                let (compare, a, b) =
                    (*COMPARES.choose(self.random).unwrap(), self.operand(), self.operand());
                let op = match (self.random.random_range(0..12), self.local()) {
                    (0, _) => Op::Jump(usize::MAX),
                    (1, Some(counter)) => Op::Next(counter, b, usize::MAX),
                    (2, _) if self.dares() => Op::Fail("on purpose".into()),
                    _ => Op::Branch(compare, a, b, usize::MAX),
                };
                self.add(self.scope, op);
            }
            13 if nesting > 0 => self.counted_loop(parameters, nesting - 1),
            _ if parameters.len() > 1 => {
                let callee = self.random.random_range(1..parameters.len());
                let arguments = self
                    .program
                    .fields_of(parameters[callee])
                    .into_iter()
                    .map(|field| self.at_most(self.program.fields[field].max))
                    .collect();
                match self.program.procedures[callee]
                    .result
                    .filter(|_| self.random.random_bool(0.8))
                {
                    Some(_) => self.produce(floor, |to| Op::Call(Some(to), callee, arguments)),
                    None => self.add(self.scope, Op::Call(None, callee, arguments)),
                }
            }
            _ => {
                let value = self.operand();
                self.produce(floor, |to| Op::Set(to, value));
            }
        }
    }

    fn counted_loop(&mut self, parameters: &[Scope], nesting: u32) {
        let turns = *[0, 1, 2, 3, 8, 9, 200].choose(self.random).unwrap();
        let (held, max) = (self.scope, if self.random.random() { self.max() } else { turns });
        let counter = self.push(max);
        self.add(held, Op::Set(Place::Local(counter), Operand::Literal(0)));
        let head = self.program.instructions.len();
        for _ in 0..self.random.random_range(0..4) {
            self.statement(Some(counter), parameters, nesting);
        }
        self.scope = Some(counter);
        self.add(self.scope, Op::Next(counter, Operand::Literal(turns), head));
    }
}
