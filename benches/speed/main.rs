//! `cargo bench` prints the tables of docs/performance.md, and fails if a target is missed.
//!
//! `cargo bench -- twins` runs only the parts whose names are given, and `cargo bench -- reach` one twin's case.

mod process;
mod targets;
mod twins;

use std::process::ExitCode;

use process::Bench;

type Part = fn(&Bench) -> bool;

const PARTS: [(&str, Part); 6] = [
    ("profiles", targets::profiles),
    ("runs", targets::runs),
    ("reductions", targets::reductions),
    ("loading", targets::loading),
    ("cores", targets::cores),
    ("traces", targets::traces),
];

fn main() -> ExitCode {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let names: Vec<&str> =
        ["twins"].into_iter().chain(twins::names()).chain(PARTS.map(|(name, _)| name)).collect();
    if let Some(unknown) = wanted.iter().find(|word| !names.contains(&word.as_str())) {
        eprintln!("nothing is named `{unknown}`; there are {names:?}");
        return ExitCode::from(2);
    }
    let is_wanted = |name: &str| wanted.is_empty() || wanted.iter().any(|word| word == name);
    let bench: Bench = Bench::new();
    let mut met: bool = twins::run(&bench, |case| is_wanted("twins") || is_wanted(case));
    for (name, part) in PARTS.into_iter().filter(|(name, _)| is_wanted(name)) {
        println!("\n## {name}\n");
        met &= part(&bench);
    }
    if met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
