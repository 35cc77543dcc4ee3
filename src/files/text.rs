//! Users' words in messages.

use std::fmt;

/// The text with control characters escaped, so that it cannot drive a terminal.
pub fn printable(text: &str) -> String {
    let mut shown: String = String::with_capacity(text.len());
    for character in text.chars() {
        let reorders: bool = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
        if character.is_control() || reorders {
            shown.extend(character.escape_default());
        } else {
            shown.push(character);
        }
    }
    shown
}

/// A name that is not one of the valid ones, with the nearest that is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unknown {
    kind: &'static str,
    name: String,
    nearest: Option<String>,
}

impl Unknown {
    const LONGEST_NAME: usize = 80;

    /// `kind` says what was being named: "key", "machine", "variable".
    pub fn new<S: AsRef<str>>(
        kind: &'static str,
        name: &str,
        valid: impl IntoIterator<Item = S>,
    ) -> Self {
        let name: String = name.chars().take(Self::LONGEST_NAME).collect();
        let lower: String = name.to_lowercase();
        let nearest: Option<String> = valid
            .into_iter()
            .map(|candidate| candidate.as_ref().to_owned())
            .min_by_key(|candidate| {
                let other: String = candidate.to_lowercase();
                let same_stem: bool = lower.len() > 2 && other.starts_with(&lower);
                let distance: usize = strsim::damerau_levenshtein(&lower, &other);
                (!same_stem, distance, candidate.clone())
            });
        Self { kind, name, nearest }
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// The name in lower case, if that is a valid one.
    pub(super) fn lower_case(&self) -> Option<&str> {
        self.nearest.as_deref().filter(|nearest| *nearest == self.name.to_ascii_lowercase())
    }
}

impl fmt::Display for Unknown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "unknown {} `{}`", self.kind, printable(&self.name))?;
        match &self.nearest {
            Some(nearest) => write!(f, "; the nearest valid name is `{}`", printable(nearest)),
            None => Ok(()),
        }
    }
}

impl std::error::Error for Unknown {}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_the_nearest_valid_name() {
        let unknown = Unknown::new("key", "hieght", ["bits", "height", "leaves"]);
        assert_eq!(unknown.to_string(), "unknown key `hieght`; the nearest valid name is `height`");
    }

    #[test]
    fn escapes_terminal_controls() {
        assert_eq!(printable("a\x1b[2Jℓ"), "a\\u{1b}[2Jℓ");
    }
}
