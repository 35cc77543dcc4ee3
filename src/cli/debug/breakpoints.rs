//! Turns what the user types into places to stop.

use std::collections::BTreeSet;

use crate::files::{Unknown, grouped};
use crate::trace::{Stops, step_number};
use crate::vm::{Instruction, Pc, Program};

#[derive(Debug, thiserror::Error)]
pub enum BreakError {
    #[error(transparent)]
    Unknown(#[from] Unknown),
    #[error("`{0}` names more than one file; give its folder too")]
    Ambiguous(String),
    #[error("no instruction comes from {file} at line {line} or below it")]
    NoCode { file: String, line: usize },
    #[error("a line is a whole number")]
    Line,
    #[error("an address is a whole number below the tape's length, {}", grouped(.0))]
    Address(usize),
}

/// A file's index in the program, and a line of it.
pub type SourceLine = (usize, usize);

pub fn line_of(instruction: &Instruction) -> SourceLine {
    (instruction.file, instruction.line)
}

/// Sets or clears a breakpoint on `LINE`, `FILE:LINE` or a procedure, or with no text on the line
/// `shown`. Says which it did.
pub fn toggle_break(
    stops: &mut Stops,
    program: &Program,
    text: &str,
    shown: SourceLine,
) -> Result<String, BreakError> {
    let number = |line: &str| line.trim().parse::<usize>().map_err(|_| BreakError::Line);
    let (file, line): SourceLine = match text.rsplit_once(':') {
        Some((file, line)) => (file_named(program, file)?, number(line)?),
        None if text.is_empty() => shown,
        None if text.starts_with(|first: char| first.is_ascii_digit()) => (shown.0, number(text)?),
        None => return toggle_procedure(stops, program, text),
    };
    let name: &str = &program.files[file].name;
    let with_code = program.instructions.iter().map(line_of).filter(|at| at.0 == file);
    let found: SourceLine = (with_code.filter(|at| at.1 >= line).min())
        .ok_or_else(|| BreakError::NoCode { file: name.to_owned(), line })?;
    // The machine enters a line at the first of each unbroken run of its instructions.
    let is_on_line = |pc: Pc| line_of(&program.instructions[pc]) == found;
    let entries: Vec<Pc> = (0..program.instructions.len())
        .filter(|&pc| is_on_line(pc) && (pc == 0 || !is_on_line(pc - 1)))
        .collect();
    let done: &str = toggle(&mut stops.instructions, entries);
    Ok(format!("breakpoint {done} at {name}:{}", found.1))
}

fn toggle_procedure(
    stops: &mut Stops,
    program: &Program,
    name: &str,
) -> Result<String, BreakError> {
    let names = || program.procedures.iter().map(|procedure| &procedure.name);
    let procedure: usize = (names().position(|known| known == name))
        .ok_or_else(|| Unknown::new("procedure", name, names()))?;
    Ok(format!("breakpoint {} on calls to {name}", toggle(&mut stops.procedures, vec![procedure])))
}

/// Starts or stops watching a bit of a catalytic tape of `length` bits.
pub fn toggle_watch(stops: &mut Stops, text: &str, length: usize) -> Result<String, BreakError> {
    let address: u64 = (step_number(text).ok())
        .filter(|&address| address < length as u64)
        .ok_or(BreakError::Address(length))?;
    Ok(format!("watch {} on catalytic bit {address}", toggle(&mut stops.bits, vec![address])))
}

fn toggle<T: Ord>(set: &mut BTreeSet<T>, members: Vec<T>) -> &'static str {
    if members.iter().all(|member| set.contains(member)) {
        set.retain(|member| !members.contains(member));
        "cleared"
    } else {
        set.extend(members);
        "set"
    }
}

/// The file whose path ends in `name`, with or without `.cat`.
fn file_named(program: &Program, name: &str) -> Result<usize, BreakError> {
    let ends = |path: &str| {
        path.strip_suffix(name)
            .is_some_and(|rest| rest.is_empty() || rest.ends_with(['/', '\\', ':']))
    };
    let paths = || program.files.iter().map(|file| file.name.as_str());
    let mut matching = paths()
        .enumerate()
        .filter(|(_, path)| ends(path) || path.strip_suffix(".cat").is_some_and(ends));
    match (matching.next(), matching.next()) {
        (Some((file, _)), None) => Ok(file),
        (Some(_), Some(_)) => Err(BreakError::Ambiguous(name.to_owned())),
        (None, _) => {
            let bare = paths().filter_map(|path| path.rsplit(['/', '\\']).next());
            Err(Unknown::new("file", name, bare).into())
        }
    }
}
