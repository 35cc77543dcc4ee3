//! Why a job cannot start. A machine that starts and fails is an outcome, not an error.

use std::fmt;

use super::refusal::Refusal;
use crate::files::InputError;

/// Bad input, a bad setting, or a job that is too large. The command line exits with code 2 for each.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A file or a setting cannot be used.
    #[error(transparent)]
    Input(#[from] InputError),
    /// The job is valid, but could not finish.
    #[error(transparent)]
    TooLarge(#[from] Refusal),
}

impl Error {
    /// An error in something that is not a file: `place` is a flag, or a machine's name.
    pub(crate) fn about(
        place: impl fmt::Display,
        cause: impl std::error::Error + Send + Sync + 'static,
    ) -> Self {
        InputError::new(place.to_string(), cause).into()
    }
}
