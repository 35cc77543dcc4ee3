//! `catvm gen`

use clap::Args;

use super::Exit;
use super::output::print;
use crate::experiment::Error;
use crate::problem::Tree;
use crate::report::Format;

/// Print a seeded random tree, as a file that `run` reads
#[derive(Args)]
#[command(after_help = "Example:\n  catvm gen --height 2 --bits 3 --seed 7 > tree.ron")]
pub struct Arguments {
    /// The number of levels above the leaves
    #[arg(long, value_name = "H")]
    height: u32,
    /// The width of a value
    #[arg(long, value_name = "L")]
    bits: u32,
    /// The number of children of each node
    #[arg(long, value_name = "R", default_value_t = 2)]
    arity: u32,
    /// The same seed always gives the same tree
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// The file's format; text is RON
    #[arg(long, value_enum, default_value_t = Format::Ron, ignore_case = true)]
    format: Format,
}

pub fn execute(Arguments { height, bits, arity, seed, format }: Arguments) -> Result<Exit, Error> {
    let tree: Tree = Tree::random(height, bits, arity, seed)?;
    print_tree(&tree, format)
}

pub fn print_tree(tree: &Tree, format: Format) -> Result<Exit, Error> {
    print(&if format == Format::Json { tree.to_json() } else { tree.to_ron() })?;
    Ok(Exit::Success)
}
