//! Tells the file formats apart by their first lines.

use super::circuit::{aiger, bench, bristol};
use super::lines::content_lines;
use super::numbers::is_numbers;
use super::turing::{beaver, morphett, multitape};
use crate::files::Source;

/// How many lines are looked at, besides blank ones and comments.
const SAMPLE_LINES: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Data,
    Numbers,
    Bench,
    Aiger,
    Bristol,
    Beaver,
    Morphett,
    MultiTape,
}

#[derive(Debug, thiserror::Error)]
pub(super) enum FormatError {
    #[error("the file is empty, or holds only comments")]
    Empty,
    #[error(
        "this is not a tree (RON, JSON, plain numbers), a circuit (ISCAS .bench, ASCII AIGER, \
         Bristol Fashion) or a Turing machine (busy-beaver line, Morphett, multi-tape text)"
    )]
    Unknown,
}

impl Format {
    /// One good line is enough, so that a file with a mistake gets its own format's error.
    pub fn of(source: &Source) -> Result<Self, FormatError> {
        if is_data(source) {
            return Ok(Self::Data);
        }
        // `#` is also a common tape symbol, so here only a whole line can be such a comment.
        let whole: Vec<&str> = content_lines(&source.text, &["//"])
            .filter(|line| !line.starts_with(['#', ';']))
            .take(SAMPLE_LINES)
            .collect();
        let before = |mark: char| -> Vec<&str> {
            whole.iter().map(|line| line.split(mark).next().unwrap_or(line).trim()).collect()
        };
        let (lines, rules): (Vec<&str>, Vec<&str>) = (before('#'), before(';'));
        let first: &str = lines.first().ok_or(FormatError::Empty)?;
        let sets = |key: &str| lines.iter().any(|line| multitape::value_of(line, key).is_some());
        let numeric: bool = lines.iter().take(2).any(|line| is_numbers(line));

        Ok(if aiger::is_header(first) {
            Self::Aiger
        } else if sets("init") || sets("accept") {
            Self::MultiTape
        } else if is_numbers(first) && lines.iter().skip(2).any(|line| bristol::is_gate(line)) {
            Self::Bristol
        } else if numeric {
            Self::Numbers
        } else if rules.iter().any(|line| morphett::is_rule(line)) {
            Self::Morphett
        } else if lines.iter().any(|line| bench::is_statement(line)) {
            Self::Bench
        } else if beaver::is_line(first) || beaver::is_line(rules[0]) {
            Self::Beaver
        } else if sets("name") {
            Self::MultiTape
        } else if lines.iter().take(2).any(|line| line.starts_with(|c: char| c.is_ascii_digit())) {
            Self::Numbers
        } else {
            return Err(FormatError::Unknown);
        })
    }
}

/// RON may open with an attribute or with the name of its structure.
fn is_data(source: &Source) -> bool {
    let start: Vec<&str> = source.tokens().take(4).collect();
    match start[..] {
        ["(" | "{", ..] | ["#", "!", "[", ..] => true,
        [name, "(", _, ":"] => name.eq_ignore_ascii_case("Tree"),
        _ => false,
    }
}
