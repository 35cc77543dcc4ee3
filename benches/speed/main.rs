//! `cargo bench` prints the tables of docs/performance.md, and fails if a target is missed.
//!
//! `cargo bench -- twins` runs only the parts whose names are given.

mod cook_mertz;
mod families;
mod mv;
mod packed;
mod process;
mod targets;
mod twins;

use std::process::ExitCode;

use process::Bench;

type Part = fn(&Bench) -> bool;

const PARTS: [(&str, Part); 6] = [
    ("twins", twins::run),
    ("runs", targets::runs),
    ("reductions", targets::reductions),
    ("loading", targets::loading),
    ("cores", targets::cores),
    ("traces", targets::traces),
];

fn main() -> ExitCode {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    if let Some(unknown) = wanted.iter().find(|word| PARTS.iter().all(|(name, _)| name != word)) {
        eprintln!("no part is named `{unknown}`; there are {:?}", PARTS.map(|(name, _)| name));
        return ExitCode::from(2);
    }
    let bench: Bench = Bench::new();
    let mut met: bool = true;
    for (name, part) in PARTS
        .into_iter()
        .filter(|(name, _)| wanted.is_empty() || wanted.iter().any(|word| word == name))
    {
        println!("\n## {name}\n");
        met &= part(&bench);
    }
    if met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
