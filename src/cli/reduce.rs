//! `catvm reduce`

use super::Exit;
use crate::experiment::Error;

#[derive(clap::Args)]
pub struct Arguments {}

pub fn execute(_: Arguments) -> Result<Exit, Error> {
    todo!()
}
