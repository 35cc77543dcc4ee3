//! `catvm run --tape all`

use std::path::Path;

use super::Exit;
use crate::experiment::{Error, Job};
use crate::report::Format;

/// `dump_tape` is where `--dump-tape` asks for a tape to be written.
pub fn execute(_job: &Job, _dump_tape: Option<&Path>, _format: Format) -> Result<Exit, Error> {
    todo!()
}
