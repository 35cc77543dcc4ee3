//! Arithmetic, with only the checks that the operands' ranges leave open.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};

use super::writer::{Known, Sum, Writer, remember};
use crate::vm::compiled::memory::Remainders;
use crate::vm::compiled::range::Range;
use crate::vm::compiled::witness::witness;
use crate::vm::{Binary, Compare, Modular};

/// For operands so large that the step needs 128 bits. The modulus has been checked.
extern "C" fn wide_modular(multiplies: u64, a: u64, b: u64, modulus: u64) -> u64 {
    let op: Modular = if multiplies == 0 { Modular::Add } else { Modular::Mul };
    op.apply(a, b, modulus).unwrap_or(0)
}

/// Entry `d` is 2^32 / d, rounded up. It divides `a` by `d` exactly while `a * d` is below 2^32.
static RECIPROCALS: [u64; 1024] = {
    let (mut table, mut divisor): ([u64; 1024], usize) = ([0; 1024], 1);
    while divisor < table.len() {
        table[divisor] = (1u64 << 32).div_ceil(divisor as u64);
        divisor += 1;
    }
    table
};

/// A multiplier and a shift that divide every number up to `most` exactly, within one word.
fn reciprocal(divisor: u64, most: u128) -> Option<(u64, u32)> {
    (0..64).find_map(|shift| {
        let multiplier: u128 = (1u128 << shift).div_ceil(divisor.into());
        let excess: u128 = multiplier * u128::from(divisor) - (1 << shift);
        (excess * most < 1 << shift && multiplier * most < 1 << 64)
            .then_some((multiplier as u64, shift))
    })
}

impl Writer<'_, '_> {
    pub fn compare(&mut self, compare: Compare, a: Value, b: Value) -> Value {
        let condition: IntCC = match compare {
            Compare::Eq => IntCC::Equal,
            Compare::Ne => IntCC::NotEqual,
            Compare::Lt => IntCC::UnsignedLessThan,
            Compare::Le => IntCC::UnsignedLessThanOrEqual,
            Compare::Gt => IntCC::UnsignedGreaterThan,
            Compare::Ge => IntCC::UnsignedGreaterThanOrEqual,
        };
        self.builder.ins().icmp(condition, a, b)
    }

    /// Faults if `a ∘ b` holds.
    fn forbid(&mut self, a: Known, compare: Compare, b: Known) {
        if Range::can_hold(compare, a.range, b.range) && self.rule_out(a, compare, b) {
            let holds: Value = self.compare(compare, a.value, b.value);
            self.fail_if(holds);
        }
    }

    /// The sum must fit a word.
    fn plus(&mut self, known: Known, more: u64) -> Value {
        let Sum { base, offset } = self.sum(known);
        self.value_of(Sum { base, offset: offset.wrapping_add(more) })
    }

    /// `a ∘ b` with no check, if one operand makes that simple.
    fn simplified(&mut self, op: Binary, a: Known, b: Known) -> Option<Value> {
        Some(match (op, a.range.constant(), b.range.constant()) {
            (Binary::Add | Binary::Sub | Binary::Shl | Binary::Shr, _, Some(0)) => a.value,
            (Binary::Add, Some(0), _) => b.value,
            (Binary::Add, _, Some(more)) => self.plus(a, more),
            (Binary::Add, Some(more), _) => self.plus(b, more),
            (Binary::Mul, _, Some(factor)) => self.times(a.value, factor),
            (Binary::Mul, Some(factor), _) => self.times(b.value, factor),
            _ => return None,
        })
    }

    /// The result fits a word, or the code has faulted.
    pub fn binary(&mut self, op: Binary, a: Known, b: Known) -> Known {
        let Some(exact) = Range::binary(op, a.range, b.range) else {
            self.doom();
            return self.known(0);
        };
        if let (Some(_), Some(_), Some(result)) =
            (a.range.constant(), b.range.constant(), exact.constant())
        {
            return self.known(result);
        }
        let work: (Binary, Sum, Sum) = (op, self.sum(a), self.sum(b));
        let done: Option<Value> =
            self.learned.results.iter().find(|result| result.0 == work).map(|result| result.1);
        let value: Value = done.unwrap_or_else(|| {
            let simple: Option<Value> =
                exact.fits_a_word().then(|| self.simplified(op, a, b)).flatten();
            let value: Value = simple.unwrap_or_else(|| self.checked(op, a, b, exact));
            if self.source.plan.tuned {
                remember(&mut self.learned.results, (work, value));
            }
            value
        });
        let result: Known = Known { value, range: exact.fitted(u64::MAX).unwrap_or(exact) };
        if op == Binary::Rem {
            self.rule_out(a, Compare::Lt, result);
            self.rule_out(b, Compare::Lt, result);
            if let Some(divisor) = b.range.constant().filter(|_| self.source.plan.tuned) {
                remember(&mut self.learned.dividends, (value, divisor, a));
            }
        }
        result
    }

    fn checked(&mut self, op: Binary, a: Known, b: Known, exact: Range) -> Value {
        match op {
            Binary::Add | Binary::Mul if !exact.fits_a_word() => {
                let (value, overflows): (Value, Value) = if op == Binary::Add {
                    self.builder.ins().uadd_overflow(a.value, b.value)
                } else {
                    self.builder.ins().umul_overflow(a.value, b.value)
                };
                self.fail_if(overflows);
                value
            }
            Binary::Add => self.builder.ins().iadd(a.value, b.value),
            Binary::Mul => self.builder.ins().imul(a.value, b.value),
            Binary::Sub => {
                self.forbid(a, Compare::Lt, b);
                self.builder.ins().isub(a.value, b.value)
            }
            Binary::Div | Binary::Rem => self.divide(op == Binary::Rem, a, b),
            Binary::And => self.builder.ins().band(a.value, b.value),
            Binary::Or => self.builder.ins().bor(a.value, b.value),
            Binary::Xor => self.builder.ins().bxor(a.value, b.value),
            Binary::Shl => {
                let shifted: Value = self.builder.ins().ishl(a.value, b.value);
                if !exact.fits_a_word() {
                    let back: Value = self.shift_right(shifted, b);
                    let lost: Value = self.compare(Compare::Ne, back, a.value);
                    self.fail_if(lost);
                }
                shifted
            }
            Binary::Shr => self.shift_right(a.value, b),
            Binary::Test(compare) => {
                let holds: Value = self.compare(compare, a.value, b.value);
                self.builder.ins().uextend(I64, holds)
            }
        }
    }

    /// The hardware takes a shift modulo 64, and the machine does not.
    fn shift_right(&mut self, value: Value, by: Known) -> Value {
        let shifted: Value = self.builder.ins().ushr(value, by.value);
        if by.range.high < 64 {
            return shifted;
        }
        let (short, zero): (Value, Value) = (
            self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, by.value, 64),
            self.constant(0),
        );
        self.builder.ins().select(short, shifted, zero)
    }

    pub fn require_divisor(&mut self, divisor: Known) {
        let one: Known = self.known(1);
        self.forbid(divisor, Compare::Lt, one);
    }

    fn divide(&mut self, remainder: bool, a: Known, b: Known) -> Value {
        self.require_divisor(b);
        if a.range.high < b.range.low {
            return if remainder { a.value } else { self.constant(0) };
        }
        if let Some(value) = b
            .range
            .constant()
            .filter(|&divisor| divisor > 0)
            .and_then(|divisor| self.divide_by_constant(remainder, a, divisor))
        {
            return value;
        }
        if let Some(quotient) = self.divide_by_table(a, b).or_else(|| self.divide_by_global(a, b)) {
            if !remainder {
                return quotient;
            }
            let whole: Value = self.builder.ins().imul(quotient, b.value);
            return self.builder.ins().isub(a.value, whole);
        }
        let narrow: bool = a.range.high.max(b.range.high) <= u32::MAX.into();
        let [a, b]: [Value; 2] = [a, b].map(|known| {
            if narrow { self.builder.ins().ireduce(I32, known.value) } else { known.value }
        });
        let value: Value =
            if remainder { self.builder.ins().urem(a, b) } else { self.builder.ins().udiv(a, b) };
        if narrow { self.builder.ins().uextend(I64, value) } else { value }
    }

    fn divide_by_table(&mut self, a: Known, b: Known) -> Option<Value> {
        if b.range.high >= RECIPROCALS.len() as u128 || a.range.high * b.range.high >= 1 << 32 {
            return None;
        }
        let table: Value = self.constant(RECIPROCALS.as_ptr().expose_provenance() as u64);
        let pointer: Value = self.indexed(table, b.value, 8);
        let multiplier: Value = self.load_at(pointer, 0);
        let scaled: Value = self.builder.ins().imul(a.value, multiplier);
        Some(self.builder.ins().ushr_imm_u(scaled, 32))
    }

    /// A global seldom changes between two divisions, so its reciprocal is kept: 2^63 / d, rounded
    /// down, plus one. That divides `a` by `d` exactly while `a * d` is below 2^63.
    fn divide_by_global(&mut self, a: Known, b: Known) -> Option<Value> {
        let &(global, _) = self.learned.globals.iter().find(|held| held.1 == b.value)?;
        if a.range.high * b.range.high.max(1) >= 1 << 63 {
            return None;
        }
        let held: Option<(Value, Value)> =
            self.learned.reciprocals.iter().find(|pair| pair.0 == b.value).copied();
        let multiplier: Value = held.map(|pair| pair.1).unwrap_or_else(|| {
            let multiplier: Value = self.reciprocal_of(global, b.value);
            remember(&mut self.learned.reciprocals, (b.value, multiplier));
            multiplier
        });
        witness("KeptReciprocal");
        if a.range.high < 1 << 24 && a.range.high * b.range.high < 1 << 38 {
            // Its top 40 bits, rounded up, are then enough, and the product fits a word.
            let raised: Value = self.builder.ins().iadd_imm_u(multiplier, 1 << 24);
            let short: Value = self.builder.ins().ushr_imm_u(raised, 24);
            let scaled: Value = self.builder.ins().imul(a.value, short);
            return Some(self.builder.ins().ushr_imm_u(scaled, 39));
        }
        let doubled: Value = self.times(a.value, 2);
        Some(self.builder.ins().umulhi(doubled, multiplier))
    }

    /// The divisor must not be zero.
    pub fn reciprocal_of(&mut self, global: usize, divisor: Value) -> Value {
        let word: usize = self.memory.divisors + 2 * global;
        let last: Value = self.load(word);
        let changed: Value = self.compare(Compare::Ne, last, divisor);
        self.rarely(changed, |out| {
            let whole: Value = out.constant(1 << 63);
            let rounded: Value = out.builder.ins().udiv(whole, divisor);
            let multiplier: Value = out.builder.ins().iadd_imm_u(rounded, 1);
            out.store(word, divisor);
            out.store(word + 1, multiplier);
        });
        self.load(word + 1)
    }

    fn divide_by_constant(&mut self, remainder: bool, a: Known, divisor: u64) -> Option<Value> {
        if remainder && divisor.is_power_of_two() {
            return Some(self.builder.ins().band_imm_u(a.value, (divisor - 1) as i64));
        }
        if remainder && let Some(table) = self.remainders.table(self.memory, divisor, a.range.high)
        {
            let pointer: Value = self.indexed(self.base, a.value, 1);
            let flags: MemFlagsData = MemFlagsData::trusted();
            return Some(self.builder.ins().uload8(I64, flags, pointer, 8 * table as i32));
        }
        if remainder && a.range.high < 2 * u128::from(divisor) {
            // Below the divisor, the difference wraps round to something larger.
            let less: Value =
                self.builder.ins().iadd_imm_s(a.value, (divisor as i64).wrapping_neg());
            return Some(self.builder.ins().umin(a.value, less));
        }
        let (multiplier, shift): (u64, u32) = reciprocal(divisor, a.range.high)?;
        let scaled: Value = self.times(a.value, multiplier);
        let quotient: Value = self.builder.ins().ushr_imm_u(scaled, i64::from(shift));
        if !remainder {
            return Some(quotient);
        }
        let whole: Value = self.times(quotient, divisor);
        Some(self.builder.ins().isub(a.value, whole))
    }

    /// The constant divisor and the dividend, if a value is known to be a remainder.
    fn dividend_of(&self, remainder: Value) -> Option<(u64, Known)> {
        let found = self.learned.dividends.iter().find(|known| known.0 == remainder);
        found.map(|&(_, divisor, dividend)| (divisor, dividend))
    }

    /// What an operand is the remainder of, if the result then still fits a table. One look-up need not wait for another.
    fn unreduced(&self, op: Binary, operand: Known, other: Known, modulus: Known) -> Known {
        let suits = |&(divisor, whole): &(u64, Known)| {
            Some(divisor) == modulus.range.constant()
                && Range::binary(op, whole.range, other.range)
                    .is_some_and(|result| result.high < Remainders::LENGTH.into())
        };
        self.dividend_of(operand.value).filter(suits).map_or(operand, |(_, whole)| whole)
    }

    /// `off` if a condition is 0, and else `on`. A choice of two remainders is the remainder of a choice.
    pub fn select(&mut self, condition: Value, on: Value, off: Value) -> Value {
        let chosen: Value = self.builder.ins().select(condition, on, off);
        if let (Some((divisor, on)), Some((other, off))) =
            (self.dividend_of(on), self.dividend_of(off))
            && divisor == other
        {
            witness("ChoseDividend");
            let value: Value = self.builder.ins().select(condition, on.value, off.value);
            let whole: Known = Known { value, range: on.range.join(off.range) };
            remember(&mut self.learned.dividends, (chosen, divisor, whole));
        }
        chosen
    }

    /// Something that can be added in place of taking `b` off.
    fn negated(&mut self, b: Known, modulus: Known) -> Known {
        let whole: Known = self.unreduced(Binary::Add, b, modulus, modulus);
        let (multiple, b): (Known, Known) = match modulus.range.constant() {
            Some(divisor) if whole != b => {
                witness("NegatedDividend");
                (self.known((whole.range.high as u64).next_multiple_of(divisor)), whole)
            }
            _ => (modulus, self.binary(Binary::Rem, b, modulus)),
        };
        let value: Value = self.builder.ins().isub(multiple.value, b.value);
        Known { value, range: Range { low: 0, ..multiple.range } }
    }

    pub fn modular(&mut self, op: Modular, a: Known, b: Known, modulus: Known) -> Known {
        let range: Range =
            Range::modular(op, a.range, b.range, modulus.range).unwrap_or(Range::exactly(0));
        self.require_divisor(modulus);
        let modulus: Known =
            Known { range: Range { low: modulus.range.low.max(1), ..modulus.range }, ..modulus };
        let (plain, b): (Binary, Known) = match op {
            Modular::Add => (Binary::Add, b),
            Modular::Mul => (Binary::Mul, b),
            Modular::Sub => (Binary::Add, self.negated(b, modulus)),
        };
        let a: Known = self.unreduced(plain, a, b, modulus);
        let b: Known = self.unreduced(plain, b, a, modulus);
        let value: Value = if Range::binary(plain, a.range, b.range).is_some_and(Range::fits_a_word)
        {
            let whole: Known = self.binary(plain, a, b);
            self.binary(Binary::Rem, whole, modulus).value
        } else {
            let multiplies: Value = self.constant((plain == Binary::Mul).into());
            self.call_host(
                wide_modular as *const (),
                &[multiplies, a.value, b.value, modulus.value],
            )
        };
        Known { value, range }
    }
}
