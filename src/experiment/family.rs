//! Matching-vector families: export, and tables as advice.

use super::settings::Values;
use super::{Error, Job, Settings};
use crate::vm::Bits;

/// A table of vectors, which goes on the input tape after the problem.
pub struct Advice {
    pub tape: Bits,
}

/// Rewrites a job's settings for its family, and adds to the parameters that its instance gives.
pub fn resolve(
    _job: &Job,
    _settings: &mut Settings,
    _given: &mut Values,
) -> Result<Option<Advice>, Error> {
    Ok(None)
}
