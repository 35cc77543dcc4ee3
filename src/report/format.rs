//! The formats that every report has.

use ron::ser::PrettyConfig;
use serde::Serialize;

use crate::files::{printable, to_ron};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "host", derive(clap::ValueEnum))]
pub(crate) enum Format {
    #[default]
    Text,
    Json,
    Ron,
}

/// Something that a command prints. JSON and RON come from its `Serialize`.
pub(crate) trait Report: Serialize {
    /// The report for a terminal, ending in a newline.
    fn text(&self) -> String;

    fn render(&self, format: Format) -> String {
        match format {
            Format::Text => self.text(),
            Format::Json => serde_json::to_string_pretty(self)
                .map(|json| json + "\n")
                .unwrap_or_else(|error| unreachable!("a report is plain data: {error}")),
            Format::Ron => to_ron(self, PrettyConfig::new()),
        }
    }
}

/// `a=1 b=2`, safe for a terminal.
pub(crate) fn assignments<T: std::fmt::Display>(entries: &[(String, T)]) -> String {
    let each: Vec<String> = entries.iter().map(|(name, value)| format!("{name}={value}")).collect();
    printable(&each.join(" "))
}
