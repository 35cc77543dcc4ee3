//! RON, or JSON with the same keys.

use std::ops::Range;

use ron::extensions::Extensions;
use serde::de::DeserializeOwned;

use super::error::Cause;
use super::{InputError, Source, Unknown};

/// Parses a source as JSON if it opens with `{`, and as RON otherwise.
pub fn parse_data<T: DeserializeOwned>(source: &Source) -> Result<T, InputError> {
    if source.text.trim_start().starts_with('{') { parse_json(source) } else { parse_ron(source) }
}

fn parse_ron<T: DeserializeOwned>(source: &Source) -> Result<T, InputError> {
    let options: ron::Options =
        ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME);
    options.from_str(&source.text).map_err(|error| {
        let offset = |at: ron::error::Position| offset_of(&source.text, at.line, at.col);
        let span: Range<usize> = offset(error.span.start)..offset(error.span.end);
        let cause: Cause = match &error.code {
            ron::Error::NoSuchStructField { expected, found, .. } => {
                Unknown::new("key", found, *expected).into()
            }
            ron::Error::NoSuchEnumVariant { expected, found, .. } => {
                Unknown::new("name", found, *expected).into()
            }
            _ => error.code.into(),
        };
        source.error_at(span, cause)
    })
}

fn parse_json<T: DeserializeOwned>(source: &Source) -> Result<T, InputError> {
    serde_json::from_str(&source.text).map_err(|error| {
        let at: usize = (line_start(&source.text, error.line()) + error.column()).saturating_sub(1);
        let message: String = error.to_string();
        let message: &str = message.rsplit_once(" at line ").map_or(&message, |(cause, _)| cause);
        // serde_json gives the valid keys only inside its message, each between backticks.
        let mut quoted = message.split('`').skip(1).step_by(2);
        let cause: Cause = match quoted.next() {
            Some(key) if message.starts_with("unknown field") => {
                Unknown::new("key", key, quoted).into()
            }
            _ => message.into(),
        };
        source.error_at(at..at + 1, cause)
    })
}

fn line_start(text: &str, line: usize) -> usize {
    text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum()
}

/// The byte offset of a line and a column, both counted from 1.
fn offset_of(text: &str, line: usize, column: usize) -> usize {
    let start: usize = line_start(text, line);
    let before: usize =
        text[start..].chars().take(column.saturating_sub(1)).map(char::len_utf8).sum();
    start + before
}
