//! What is known of a value before the program runs.

use crate::vm::{Binary, Compare, Modular, max_of, width_of};

/// The values from `low` to `high`. A result's range may pass 64 bits until it is fitted to its field.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Range {
    pub low: u128,
    pub high: u128,
}

impl Range {
    pub fn exactly(value: u64) -> Self {
        Self { low: value.into(), high: value.into() }
    }

    pub fn up_to(high: u64) -> Self {
        Self { low: 0, high: high.into() }
    }

    pub fn constant(self) -> Option<u64> {
        (self.low == self.high).then_some(self.low).and_then(|value| value.try_into().ok())
    }

    pub fn contains(self, value: u64) -> bool {
        (self.low..=self.high).contains(&value.into())
    }

    pub fn fits_a_word(self) -> bool {
        self.high <= u64::MAX.into()
    }

    pub fn join(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The part that a field can hold. `None` if storing it always traps.
    pub fn fitted(self, max: u64) -> Option<Self> {
        (self.low <= max.into()).then_some(Self { high: self.high.min(max.into()), ..self })
    }

    /// A range that covers both and can grow only a few more times, so that the analysis of a loop ends.
    /// Stopping one short of a field's limits keeps what a loop's own test has shown.
    pub fn widened(self, other: Self, max: u64) -> Self {
        let joined: Self = self.join(other);
        Self {
            low: if joined.low < self.low { joined.low.min(1) } else { self.low },
            high: if joined.high > self.high {
                joined.high.max(u128::from(max) - 1)
            } else {
                self.high
            },
        }
    }

    /// The part of this range in which `self ∘ other` can hold, given that there is one.
    pub fn given(self, compare: Compare, other: Self) -> Self {
        let (low, high): (u128, u128) = match compare {
            Compare::Eq => (other.low, other.high),
            Compare::Ne if other.low != other.high => return self,
            Compare::Ne => (
                self.low + u128::from(self.low == other.low),
                self.high - u128::from(self.high == other.low),
            ),
            Compare::Lt => (0, other.high - 1),
            Compare::Le => (0, other.high),
            Compare::Gt => (other.low + 1, self.high),
            Compare::Ge => (other.low, self.high),
        };
        Self { low: self.low.max(low), high: self.high.min(high) }
    }

    /// Whether `a ∘ b` can hold.
    pub fn can_hold(compare: Compare, a: Self, b: Self) -> bool {
        match compare {
            Compare::Eq => a.low <= b.high && b.low <= a.high,
            Compare::Ne => a.low != b.high || b.low != a.high,
            Compare::Lt | Compare::Le => compare.holds(a.low, b.high),
            Compare::Gt | Compare::Ge => compare.holds(a.high, b.low),
        }
    }

    /// The results of the cases that do not trap. `None` if every case does.
    pub fn binary(op: Binary, a: Self, b: Self) -> Option<Self> {
        if let (Some(a), Some(b)) = (a.constant(), b.constant()) {
            return op.apply(a, b).ok().map(|value| Self { low: value, high: value });
        }
        let (low, high): (u128, u128) = match op {
            Binary::Add => (a.low + b.low, a.high + b.high),
            Binary::Sub => (a.low.saturating_sub(b.high), a.high.checked_sub(b.low)?),
            Binary::Mul => (a.low * b.low, a.high * b.high),
            Binary::Div => (a.low.checked_div(b.high)?, a.high / b.low.max(1)),
            Binary::Rem => (0, a.high.min(b.high.checked_sub(1)?)),
            Binary::And => (0, a.high.min(b.high)),
            Binary::Or | Binary::Xor => (0, max_of(width_of(a.high.max(b.high) as u64)).into()),
            Binary::Shl => (a.low, a.high << b.high.min(64)),
            Binary::Shr => (a.low >> b.high.min(64), a.high >> b.low.min(64)),
            Binary::Test(compare) => (
                (!Self::can_hold(compare.negated(), a, b)).into(),
                Self::can_hold(compare, a, b).into(),
            ),
        };
        Some(Self { low, high })
    }

    /// The results of the cases that do not trap. `None` if every case does.
    pub fn modular(op: Modular, a: Self, b: Self, modulus: Self) -> Option<Self> {
        if let (Some(a), Some(b), Some(modulus)) = (a.constant(), b.constant(), modulus.constant())
        {
            return op.apply(a, b, modulus).ok().map(Self::exactly);
        }
        let whole: u128 = match op {
            Modular::Add => a.high + b.high,
            Modular::Sub => u128::MAX,
            Modular::Mul => a.high * b.high,
        };
        Some(Self { low: 0, high: whole.min(modulus.high.checked_sub(1)?) })
    }
}
