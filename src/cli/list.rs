//! `catvm list`

use clap::Args;

use super::Exit;
use super::arguments::FormatArgument;
use super::output::print;
use crate::experiment::{Catalogue, Error};
use crate::report::Report;

/// List the built-in machines and their settings
#[derive(Args)]
#[command(after_help = "Example:\n  catvm list --format json")]
pub struct Arguments {
    #[command(flatten)]
    format: FormatArgument,
}

pub fn execute(arguments: Arguments) -> Result<Exit, Error> {
    print(&Catalogue::built_in()?.render(arguments.format.format))?;
    Ok(Exit::Success)
}
