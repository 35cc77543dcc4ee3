//! The branches of a random program for which the compiled engine has a short cut.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::maker::{COMPARES, Maker, SCALARS};
use crate::vm::*;

impl Maker<'_> {
    /// `counter` is that of the loop which it is in, if any.
    pub fn choice(&mut self, counter: Scope) {
        match self.random.random_range(0..5) {
            0 => self.choice_of_remainders(counter),
            1 => self.choices_by_bit(counter),
            2 => self.rare_move(counter),
            _ => self.short_choice(counter),
        }
    }

    /// A branch whose arms are a step or two, and which often goes both ways.
    fn short_choice(&mut self, counter: Scope) {
        let wide = self.at_most(15);
        let (held, kept) = (self.scope, self.push(15));
        self.add(held, Op::Binary(Place::Local(kept), Binary::And, wide, Operand::Literal(15)));
        let most = *[1, 1, 3].choose(self.random).unwrap();
        let source = counter.map_or_else(|| self.decide(Self::operand), Operand::Local);
        let (held, field) = (self.scope, self.push(most));
        self.add(
            held,
            Op::Binary(Place::Local(field), Binary::And, source, Operand::Literal(most)),
        );
        let (flag, compare) = (Operand::Local(field), *COMPARES.choose(self.random).unwrap());
        let (to, old, limit) =
            (Place::Local(kept), Operand::Local(kept), Operand::Literal(most / 2));
        let lengths = [self.random.random_range(1..3), self.random.random_range(0..3)];
        let second = self.program.instructions.len() + lengths[0] + 2;
        self.add(self.scope, Op::Branch(compare, flag, limit, second));
        for (arm, length) in lengths.into_iter().enumerate() {
            for _ in 0..length {
                let op = match self.random.random_range(0..5) {
                    0 => Op::Store(SCALARS, flag, old),
                    1 => Op::Set(Place::Global(SCALARS - 1), old),
                    2 => Op::Binary(to, Binary::Xor, old, flag),
                    3 => Op::Modular(to, Modular::Sub, flag, old, Operand::Literal(13)),
                    _ => Op::Set(to, Operand::Literal(self.random.random_range(0..16))),
                };
                self.add(self.scope, op);
            }
            if arm == 0 {
                self.add(self.scope, Op::Jump(second + lengths[1]));
            }
        }
        self.add(self.scope, Op::Store(SCALARS, Operand::Literal(7), old));
    }

    fn fresh(&mut self, max: u64, op: impl FnOnce(Place) -> Op) -> FieldId {
        let (held, field) = (self.scope, self.push(max));
        self.add(held, op(Place::Local(field)));
        field
    }

    /// Some bits of a number that often changes.
    fn varying(&mut self, counter: Scope, mask: u64) -> FieldId {
        let source = counter.map_or_else(|| self.decide(Self::operand), Operand::Local);
        let (factor, prime) =
            (Operand::Literal(self.random.random()), Operand::Literal(u64::MAX - 58));
        let mixed = self.fresh(u64::MAX, |to| Op::Modular(to, Modular::Mul, source, factor, prime));
        self.fresh(mask, |to| {
            Op::Binary(to, Binary::And, Operand::Local(mixed), Operand::Literal(mask))
        })
    }

    /// Runs `arm` unless a field and 0 compare so.
    fn unless(&mut self, compare: Compare, field: FieldId, arm: impl FnOnce(&mut Self)) {
        let (scope, branch) = (self.scope, self.program.instructions.len());
        let test = |end| Op::Branch(compare, Operand::Local(field), Operand::Literal(0), end);
        self.add(scope, test(0));
        arm(self);
        self.scope = scope;
        self.program.instructions[branch].op = test(self.program.instructions.len());
    }

    /// Each arm leaves a remainder, which is then reduced again. The moduli are mostly the same.
    fn choice_of_remainders(&mut self, counter: Scope) {
        let usual = self.random.random_range(1..32);
        let moduli = [0; 3].map(|_| {
            let other = self.random.random_range(1..32);
            Operand::Literal(if self.random.random_bool(0.7) { usual } else { other })
        });
        let ops = [Modular::Add, Modular::Sub, Modular::Mul];
        let [first, second, last] = [0; 3].map(|_| *ops.choose(self.random).unwrap());
        let [flag, a, b] = [1, 15, 31].map(|mask| self.varying(counter, mask));
        let (a, b) = (Operand::Local(a), Operand::Local(b));
        let point = self.fresh(31, |to| Op::Modular(to, first, a, b, moduli[0]));
        let (to, old) = (Place::Local(point), Operand::Local(point));
        let other = *[a, Operand::Literal(0), Operand::Literal(1)].choose(self.random).unwrap();
        self.unless(Compare::Ne, flag, |maker| {
            maker.add(maker.scope, Op::Modular(to, second, other, old, moduli[1]))
        });
        self.add(self.scope, Op::Modular(to, last, a, old, moduli[2]));
        self.add(self.scope, Op::Store(SCALARS, Operand::Literal(6), old));
    }

    /// Goes through some bits of a word, and does a little for each that is 1, or each that is 0.
    fn choices_by_bit(&mut self, counter: Scope) {
        let mask = *[255, u64::MAX].choose(self.random).unwrap();
        let (word, sum) = (self.varying(counter, mask), self.varying(counter, 15));
        let (scope, rest, old) = (self.scope, Operand::Local(word), Operand::Local(sum));
        for _ in 0..self.random.random_range(2..6) {
            let flag = self.fresh(1, |to| Op::Binary(to, Binary::And, rest, Operand::Literal(1)));
            let compare = if self.random.random_bool(0.85) { Compare::Eq } else { Compare::Ne };
            self.unless(compare, flag, |maker| {
                for _ in 0..*[1, 1, 1, 1, 2].choose(maker.random).unwrap() {
                    let [amount, modulus] =
                        [maker.random.random_range(1..9), 13].map(Operand::Literal);
                    maker.add(
                        maker.scope,
                        Op::Modular(Place::Local(sum), Modular::Add, old, amount, modulus),
                    );
                }
            });
            self.scope = scope;
            let op = if self.random.random_bool(0.85) { Binary::Shr } else { Binary::Xor };
            let by = Operand::Literal(*[0, 1, 1, 1, 2, 3, 7, 31].choose(self.random).unwrap());
            self.add(scope, Op::Binary(Place::Local(word), op, rest, by));
            if self.random.random_bool(0.2) {
                let store = Op::Store(SCALARS, Operand::Literal(4), Operand::Literal(1));
                self.unless(Compare::Eq, sum, |maker| maker.add(scope, store));
            }
        }
        self.add(scope, Op::Store(SCALARS, Operand::Literal(5), old));
    }

    /// Uses a tape, seldom takes its head elsewhere, and then uses it again.
    fn rare_move(&mut self, counter: Scope) {
        let (view, tape) = (self.random.random_range(0..4), self.random.random_range(1..3));
        let (rare, place) = (self.varying(counter, 15), self.varying(counter, 3));
        let read = |maker: &mut Self| {
            let (floor, more) = (maker.scope, Operand::Literal(maker.random.random_range(0..5)));
            let index =
                maker.fresh(7, |to| Op::Binary(to, Binary::Add, Operand::Local(place), more));
            maker.produce(floor, |to| Op::Read(to, view, Operand::Local(index)));
            maker.scope = floor;
        };
        read(self);
        self.unless(Compare::Ne, rare, |maker| {
            if maker.random.random() {
                maker.update_cell(tape);
            }
            read(maker);
        });
        if self.random.random() { read(self) } else { self.update_cell(tape) }
    }
}
