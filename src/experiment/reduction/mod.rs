//! Problems that become binary trees inside the machine: circuits, Turing machines and wider trees.
//!
//! The host works out only the scalars that size the fields. The modules in `machines/tree/` do the rest.

pub(super) mod circuit;
pub(super) mod defaults;
mod explicit;
pub(super) mod fan_in;
pub(super) mod turing;

use super::{Error, Settings};

pub use explicit::explicit_tree;

/// The setting for the gates, or the steps, of a block.
const BLOCK: &str = "block";
/// The greatest height, and the widest value, that a reduction may give.
const MAX_REDUCED_SIZE: u64 = 100_000;

#[derive(Debug, thiserror::Error)]
enum ReductionError {
    #[error("this must be a whole number from 1 to {}", u64::MAX)]
    NotPositive,
    #[error(
        "the tree would have {0} above {MAX_REDUCED_SIZE}, which is too large even to plan; \
         a block near {1} keeps both its height and its values small"
    )]
    TooLarge(&'static str, u64),
}

/// A setting that counts something, if it is given.
fn count(settings: &Settings, key: &str) -> Result<Option<u64>, Error> {
    let parse = |text: &str| text.parse().ok().filter(|&count: &u64| count > 0);
    settings
        .get(key)
        .map(|text| parse(text).ok_or_else(|| settings.error(key, ReductionError::NotPositive)))
        .transpose()
}

/// The block for `size` gates or steps, which is written back to the settings.
fn settle_block(settings: &mut Settings, size: u64) -> Result<u64, Error> {
    let block: u64 = count(settings, BLOCK)?.map_or(square_root(size), |block| block.min(size));
    settings.set(BLOCK, &block.to_string());
    Ok(block)
}

/// Rounded up, unless that would leave a single block.
fn square_root(size: u64) -> u64 {
    if size <= 2 { 1 } else { (size - 1).isqrt() + 1 }
}

/// Refuses a height or a width before any number of that size is made.
fn check_size(settings: &Settings, size: u64, height: u64, bits: u64) -> Result<(), Error> {
    match [("a height", height), ("a width", bits)].iter().find(|at| at.1 > MAX_REDUCED_SIZE) {
        Some((what, _)) => {
            Err(settings.error(BLOCK, ReductionError::TooLarge(what, square_root(size))))
        }
        None => Ok(()),
    }
}
