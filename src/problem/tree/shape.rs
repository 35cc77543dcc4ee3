//! The dimensions of a tree, and their limits.

use crate::vm::width_of;

/// The greatest height of a stored tree.
const MAX_HEIGHT: u64 = 24;
/// The widest value, in bits.
const MAX_BITS: u64 = 32;
/// The most children of a node.
const MAX_ARITY: u64 = 24;
/// The most leaves.
const MAX_LEAVES: u64 = 1 << 24;
/// The most entries of all tables together.
pub(super) const MAX_TABLE_ENTRIES: u64 = 1 << 26;

/// Why some numbers do not make a tree.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TreeError {
    #[error("`{key}` must be from {least} to {most}, but is {found}")]
    Dimension { key: &'static str, least: u64, most: u64, found: u64 },
    #[error("the tree has {arity}^{height} leaves, more than the limit of {MAX_LEAVES}")]
    TooManyLeaves { arity: u32, height: u32 },
    #[error(
        "the tree has {tables} × {values}^{arity} table entries, \
         more than the limit of {MAX_TABLE_ENTRIES}"
    )]
    TooManyEntries { tables: u64, values: u64, arity: u32 },
    #[error("{list} has length {found}, but must have length {expected}: {reason}")]
    Length { list: String, expected: u64, found: u64, reason: &'static str },
    #[error("{place} is {found}, which is out of range: values go from 0 to {largest}")]
    OutOfRange { place: String, found: u64, largest: u64 },
}

/// Dimensions that are within the limits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape {
    pub height: u32,
    pub values: u64,
    pub arity: u32,
    /// Always set when there is at most one inner node, so that equal trees compare equal.
    pub shared: bool,
}

fn within(key: &'static str, found: u64, least: u64, most: u64) -> Result<u64, TreeError> {
    if (least..=most).contains(&found) {
        Ok(found)
    } else {
        Err(TreeError::Dimension { key, least, most, found })
    }
}

/// The size of the alphabet of all values of a width.
pub(super) fn values_of_width(bits: u64) -> Result<u64, TreeError> {
    Ok(1 << within("bits", bits, 1, MAX_BITS)?)
}

impl Shape {
    pub fn new(height: u64, values: u64, arity: u64, shared: bool) -> Result<Self, TreeError> {
        let height: u32 = within("height", height, 0, MAX_HEIGHT)? as u32;
        let values: u64 = within("values", values, 1, 1 << MAX_BITS)?;
        let arity: u32 = within("arity", arity, 2, MAX_ARITY)? as u32;
        if u64::from(arity).saturating_pow(height) > MAX_LEAVES {
            return Err(TreeError::TooManyLeaves { arity, height });
        }
        let shape: Self = Self { height, values, arity, shared: shared || height <= 1 };
        if shape.table_entries() > MAX_TABLE_ENTRIES {
            return Err(TreeError::TooManyEntries { tables: shape.tables(), values, arity });
        }
        Ok(shape)
    }

    pub fn bits(self) -> u32 {
        width_of(self.values - 1).max(1)
    }

    pub fn leaves(self) -> u64 {
        u64::from(self.arity).pow(self.height)
    }

    pub fn inner_nodes(self) -> u64 {
        (self.leaves() - 1) / u64::from(self.arity - 1)
    }

    /// The number of tables that are stored.
    pub fn tables(self) -> u64 {
        if self.shared { self.inner_nodes().min(1) } else { self.inner_nodes() }
    }

    pub fn table_size(self) -> u64 {
        self.values.saturating_pow(self.arity)
    }

    pub fn table_entries(self) -> u64 {
        self.tables().saturating_mul(self.table_size())
    }

    pub fn tape_bits(self) -> usize {
        ((self.leaves() + self.table_entries()) * u64::from(self.bits())) as usize
    }

    /// Refuses a value outside the alphabet. `place` names it.
    pub fn check(self, found: u64, place: impl FnOnce() -> String) -> Result<u64, TreeError> {
        if found < self.values {
            Ok(found)
        } else {
            Err(TreeError::OutOfRange { place: place(), found, largest: self.values - 1 })
        }
    }
}
