//! RON, or JSON with the same keys.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;

use ron::extensions::Extensions;
use ron::ser::PrettyConfig;
use serde::de::{DeserializeOwned, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::error::{Cause, InputError};
use super::lenient;
use super::source::Source;
use super::text::Unknown;

/// For each kind of file: a key that only it has, what it is, and the keys that it may begin with.
const KINDS: [(&str, &str, &[&str]); 5] = [
    ("catvm_trace", "a trace, for `catvm replay`", &["catvm_trace"]),
    ("checks", "a budget, for `catvm check`", &["checks"]),
    ("modules", "a machine's manifest, for `--machine`", &["name", "about", "modules"]),
    ("u", "a family, for `catvm family verify` or `--set family=`", &["primes", "u", "v"]),
    ("height", "a tree, for `catvm run`", &["height"]),
];

/// The parsers' own words for these would name Rust types.
#[derive(Debug, thiserror::Error)]
enum Shape {
    #[error("expected RON or JSON here: keys and values in brackets, as in `(key: value)`")]
    NotAStructure,
    #[error("the key `{0}` is missing")]
    Missing(&'static str),
    #[error("the key `{0}` is given twice")]
    Repeated(String),
    #[error("this file is {0}")]
    OtherKind(&'static str),
}

/// What a parser refused, and where.
struct Refusal {
    span: Range<usize>,
    cause: Cause,
}

/// Whether a source opens with `{`.
pub fn is_json(source: &Source) -> bool {
    lenient::past_comments(&source.text).starts_with('{')
}

/// Parses a source as JSON if it opens as JSON does, and as RON otherwise.
///
/// The keys of a structure that denies unknown fields may be in any letter case.
pub fn parse_data<T: DeserializeOwned>(source: &Source) -> Result<T, InputError> {
    let is_json: bool = is_json(source);
    let mut text: Cow<str> = Cow::Borrowed(&source.text);
    // Only the parser can tell a structure's key from a map's, whose case matters. So a key is put
    // in lower case once it has been refused, which happens at most once for each valid name.
    loop {
        let refusal: Refusal = match if is_json { parse_json(&text) } else { parse_ron(&text) } {
            Ok(value) => return Ok(value),
            Err(refusal) => refusal,
        };
        let key: Option<&str> = refusal.cause.downcast_ref().and_then(Unknown::lower_case);
        if !key.is_some_and(|key| lower_key(source, &mut text, key)) {
            return Err(match other_kind(source, &refusal) {
                Some(kind) => source.error(kind),
                None => source.error_at(refusal.span, refusal.cause),
            });
        }
    }
}

/// For `deserialize_with`: a map in which a second entry for a key is an error, and not the last word.
pub fn unique_keys<'de, D: Deserializer<'de>, T: Deserialize<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, T>, D::Error> {
    struct Entries<T>(BTreeMap<String, T>);
    impl<'de, T: Deserialize<'de>> Visitor<'de> for Entries<T> {
        type Value = BTreeMap<String, T>;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str("names and values, as in {\"name\": 1}")
        }

        fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self::Value, A::Error> {
            while let Some(key) = map.next_key::<String>()? {
                if self.0.contains_key(&key) {
                    return Err(serde::de::Error::custom(Shape::Repeated(key)));
                }
                self.0.insert(key, map.next_value()?);
            }
            Ok(self.0)
        }
    }
    deserializer.deserialize_map(Entries(BTreeMap::new()))
}

/// What a file is, if its very first key was refused and it has the keys of another kind.
fn other_kind(source: &Source, refusal: &Refusal) -> Option<Shape> {
    let (start, first): (usize, &str) = source.keys().next()?;
    let unknown: &Unknown = refusal.cause.downcast_ref()?;
    let has = |marker: &str| source.keys().take(20).any(|(_, key)| key == marker);
    let kind: &(&str, &str, &[&str]) =
        KINDS.iter().find(|(marker, _, own)| has(marker) && own.contains(&first))?;
    (unknown.name() == first && refusal.span.start <= start + first.len() + 1)
        .then_some(Shape::OtherKind(kind.1))
}

/// Respells every key that differs from `key` only in case, and tells whether there was one.
fn lower_key(source: &Source, text: &mut Cow<str>, key: &str) -> bool {
    let mut changed: bool = false;
    for (start, found) in source.keys() {
        if found.eq_ignore_ascii_case(key) && !text[start..].starts_with(key) {
            text.to_mut()[start..start + key.len()].make_ascii_lowercase();
            changed = true;
        }
    }
    changed
}

fn ron_options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// Plain data as RON, ending in a newline.
pub fn to_ron<T: Serialize + ?Sized>(data: &T, layout: PrettyConfig) -> String {
    let mut text: String = String::new();
    // With a `String` as the writer, its code would be inlined for every field, and slow the build.
    let writer: &mut dyn fmt::Write = &mut text;
    (ron_options().to_writer_pretty(writer, data, layout))
        .unwrap_or_else(|error| unreachable!("it is plain data: {error}"));
    text + "\n"
}

fn parse_ron<T: DeserializeOwned>(text: &str) -> Result<T, Refusal> {
    ron_options().from_str(text).map_err(|error| {
        let offset = |at: ron::error::Position| offset_of(text, at.line, at.col);
        let span: Range<usize> = offset(error.span.start)..offset(error.span.end);
        let cause: Cause = match &error.code {
            ron::Error::NoSuchStructField { expected, found, .. } => {
                Unknown::new("key", found, *expected).into()
            }
            ron::Error::NoSuchEnumVariant { expected, found, .. } => {
                Unknown::new("name", found, *expected).into()
            }
            ron::Error::ExpectedNamedStructLike(_)
            | ron::Error::ExpectedDifferentStructName { .. } => Shape::NotAStructure.into(),
            ron::Error::MissingStructField { field, .. } => Shape::Missing(field).into(),
            ron::Error::DuplicateStructField { field, .. } => {
                Shape::Repeated((*field).to_owned()).into()
            }
            _ => error.code.into(),
        };
        Refusal { span, cause }
    })
}

/// Most files are strict, and those are spared a second pass.
fn parse_json<T: DeserializeOwned>(text: &str) -> Result<T, Refusal> {
    parse_strict_json(text).or_else(|refusal| {
        let strict = lenient::strict(text).ok_or(refusal)?;
        parse_strict_json(&strict).map_err(|Refusal { span, cause }| {
            let at = lenient::original_offset(text, span.start);
            Refusal { span: at..at + 1, cause }
        })
    })
}

fn parse_strict_json<T: DeserializeOwned>(text: &str) -> Result<T, Refusal> {
    serde_json::from_str(text).map_err(|error| {
        let at: usize = (line_start(text, error.line()) + error.column()).saturating_sub(1);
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
        Refusal { span: at..at + 1, cause }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[derive(Debug, serde::Deserialize)]
    #[serde(deny_unknown_fields)]
    struct Check {
        name: String,
        set: BTreeMap<String, u32>,
    }

    #[test]
    fn keys_take_any_case_while_strings_and_map_keys_keep_theirs() {
        for text in [
            r#"(NAME: "a \" NAME: b", Set: {"B": 1, "b": 2})"#,
            r#"{"NAME": "a \" NAME: b", "Set": {"B": 1, "b": 2}}"#,
        ] {
            let check: Check = parse_data(&Source::new("t", text)).unwrap();
            assert_eq!(check.name, "a \" NAME: b");
            assert_eq!(check.set, BTreeMap::from([("B".into(), 1), ("b".into(), 2)]));
        }
    }

    #[test]
    fn json_may_have_comments_trailing_commas_and_whole_numbers_with_a_point() {
        let text =
            "# a\n{/* b */ \"Name\": \"3.0\", // c\n \"set\": {\"x\": 3.0, \"y\": 1e+05, },\n}";
        let check: Check = parse_data(&Source::new("t", text)).unwrap();
        assert_eq!(check.name, "3.0");
        assert_eq!(check.set, BTreeMap::from([("x".into(), 3), ("y".into(), 100_000)]));
        let error = parse_data::<Check>(&Source::new("t", text.replace("05, ", "05, \"z\": 0.5")));
        let message = error.unwrap_err().to_string();
        assert!(message.starts_with("t:3:39: ") && message.contains("`0.5`"), "{message}");
    }
}
