//! The parts of a random program: declarations, fields and operands.

use std::collections::BTreeSet;

use rand::seq::IndexedRandom;
use rand::{Rng, RngExt};
use rand_chacha::ChaCha8Rng;

use crate::vm::*;

pub const SCALARS: usize = 3;
pub const TAPE_BITS: usize = 640;
pub const COMPARES: [Compare; 6] =
    [Compare::Eq, Compare::Ne, Compare::Lt, Compare::Le, Compare::Gt, Compare::Ge];

/// The global that is small enough to be part of a key, and the one that a looping `main` sets only once.
pub const NARROW: usize = 0;
pub const SETTLED: usize = 1;
/// After the array comes a global that is only divided by.
pub const DIVISOR: usize = SCALARS + 1;

pub struct Maker<'a> {
    pub random: &'a mut ChaCha8Rng,
    pub program: Program,
    /// How often a choice is one that is likely to trap.
    pub daring: f64,
    pub scope: Scope,
    /// `main` calls the others again and again, and they are of the kind that can be scripted.
    pub looping: bool,
    /// Its loops also walk along the tapes, and its last procedure only reads a cell.
    pub scanning: bool,
    /// Its `main` does little but make the choices that have short cuts.
    pub choosing: bool,
    /// The procedure that is being made.
    pub procedure: usize,
    /// The fields that may hold something from the catalytic tape or the array.
    pub data: BTreeSet<FieldId>,
    /// The next operands decide a jump or an address.
    pub deciding: bool,
}

impl Maker<'_> {
    pub fn dares(&mut self) -> bool {
        self.random.random_bool(self.daring)
    }

    pub fn number(&mut self) -> u64 {
        match self.random.random_range(0..8) {
            0 => (1u64 << self.random.random_range(0..64))
                .wrapping_add(self.random.random_range(0..3))
                .wrapping_sub(1),
            1 => u64::MAX - self.random.random_range(0..3),
            2 => self.random.next_u64() >> self.random.random_range(0..64),
            _ => self.random.random_range(0..20),
        }
    }

    pub fn max(&mut self) -> u64 {
        if self.dares() { self.number() } else { u64::MAX }
    }

    pub fn declarations(&mut self) {
        self.program.files.push(SourceFile { name: "random".into(), text: String::new() });
        for index in 0..3 {
            let value = self.number();
            self.program.constants.push(Constant { name: format!("c{index}"), value });
        }
        for index in 0..=SCALARS {
            let (max, length) = (
                match index {
                    NARROW if self.looping => self.random.random_range(0..4),
                    NARROW => self.number(),
                    _ => self.max(),
                },
                (index == SCALARS).then_some(8),
            );
            self.program.globals.push(Global { name: format!("g{index}"), max, length });
        }
        self.program.globals.push(Global { name: "divisor".into(), max: 70_000, length: None });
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
            let (width, start) = match self.program.views.iter().find(|view| view.tape == tape) {
                // Such a tape can be unpacked.
                Some(first) if first.start == Operand::Literal(0) && self.random.random() => {
                    (first.width, Operand::Literal(first.width.into()))
                }
                // Its units can be larger while one view rests.
                Some(first) if first.width % 2 == 0 && self.random.random() => {
                    (first.width / 2, first.start)
                }
                _ => (width, start),
            };
            self.program.views.push(View { name: "view".into(), tape, start, width });
        }
        for index in 0..self.random.random_range(if self.looping { 2..4 } else { 1..5 }) {
            let result = (index > 0 && self.random.random()).then(|| self.max());
            self.program.procedures.push(Procedure { name: format!("p{index}"), entry: 0, result });
        }
        if self.scanning {
            self.scanned_views();
            let result = Some(max_of(self.program.views[1].width));
            self.program.procedures.push(Procedure { name: "peek".into(), entry: 0, result });
        }
    }

    pub fn push(&mut self, max: u64) -> FieldId {
        let field = self.program.fields.len();
        self.program.fields.push(Field { name: format!("f{field}"), max, below: self.scope });
        self.scope = Some(field);
        field
    }

    pub fn local(&mut self) -> Option<FieldId> {
        let mut fields = self.program.fields_of(self.scope);
        if self.deciding && self.is_tame() {
            fields.retain(|field| !self.data.contains(field));
        }
        fields.choose(self.random).copied()
    }

    /// Whether this choice should leave the procedure fit for a script.
    pub fn is_tame(&mut self) -> bool {
        self.looping && self.procedure > 0 && !self.dares()
    }

    pub fn decide<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        self.deciding = true;
        let made = make(self);
        self.deciding = false;
        made
    }

    pub fn index(&mut self) -> Operand {
        self.decide(|maker| maker.at_most(7))
    }

    pub fn operand(&mut self) -> Operand {
        match (self.random.random_range(0..8), self.local()) {
            (0, _) => Operand::Constant(self.random.random_range(0..3)),
            (1 | 2, _) => Operand::Literal(self.number()),
            (3, _) | (_, None) => {
                let scalars = if self.is_tame() { SETTLED + 1 } else { SCALARS };
                Operand::Global(self.random.random_range(0..scalars))
            }
            (_, Some(field)) => Operand::Local(field),
        }
    }

    /// Gives back some fields, and chooses an old or a new one for a result.
    pub fn place(&mut self, floor: Scope) -> Place {
        while self.scope != floor && self.scope.is_some() && self.random.random_bool(0.3) {
            self.scope = self.program.fields[self.scope.unwrap()].below;
        }
        let (dares, max) = (self.dares(), self.max());
        let tame = self.is_tame();
        let old = self.local().filter(|&field| {
            dares
                || (self.program.fields[field].max == u64::MAX
                    && (!tame || self.data.contains(&field)))
        });
        match (self.random.random_range(0..5), old) {
            (0, _) => {
                Place::Global(self.random.random_range(1 + usize::from(self.looping)..SCALARS))
            }
            (1 | 2, Some(field)) => Place::Local(field),
            _ => Place::Local(self.push(max)),
        }
    }

    pub fn add(&mut self, held: Scope, op: Op) {
        let is_data = |operand: &Operand| matches!(operand, Operand::Local(field) if self.data.contains(field));
        let brings_data = matches!(op, Op::Load(..) | Op::Read(_, 1 | 2, _) | Op::Call(..));
        if let Some(Place::Local(field)) = op.result()
            && (brings_data || op.operands().iter().any(is_data))
        {
            self.data.insert(field);
        }
        self.program.instructions.push(Instruction { op, held, top: self.scope, file: 0, line: 1 });
    }

    /// An operand that is at most `max` unless the maker dares, so that the run goes on.
    pub fn at_most(&mut self, max: u64) -> Operand {
        let (held, wide) = (self.scope, self.operand());
        if self.dares() || max == u64::MAX {
            return wide;
        }
        let field = self.push(max);
        let op = if self.random.random() { (Binary::And, max) } else { (Binary::Rem, max + 1) };
        self.add(held, Op::Binary(Place::Local(field), op.0, wide, Operand::Literal(op.1)));
        Operand::Local(field)
    }

    pub fn nonzero(&mut self) -> Operand {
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

    pub fn produce(&mut self, floor: Scope, op: impl FnOnce(Place) -> Op) {
        let held = self.scope;
        let to = self.place(floor);
        self.add(held, op(to));
    }
}
