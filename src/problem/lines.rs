//! What the readers of line-based formats share.

/// The lines that say something, trimmed, each cut at the first of the `comments` marks.
pub(super) fn content_lines<'a>(
    text: &'a str,
    comments: &'a [&str],
) -> impl Iterator<Item = &'a str> {
    let mut rest: &str = text;
    let filled_lines = std::iter::from_fn(move || {
        rest = rest.trim_start();
        let line: &str = rest.lines().next()?;
        rest = &rest[line.len()..];
        Some(line)
    });
    filled_lines
        .map(|line| {
            // `contains` is much quicker than `split_once` on the many lines with no comment.
            let marks = comments.iter().filter(|&mark| line.contains(mark));
            marks.fold(line, |line, mark| line.split_once(mark).map_or(line, |cut| cut.0)).trim()
        })
        .filter(|line| !line.is_empty())
}

/// Something that a file holds more of than catvm takes.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("more {what} than the limit of {most}")]
pub(super) struct OverLimit {
    what: &'static str,
    most: usize,
}

/// The most of something that catvm takes.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub what: &'static str,
    pub most: usize,
}

impl Limit {
    pub fn check(self, count: impl TryInto<usize>) -> Result<usize, OverLimit> {
        let Self { what, most } = self;
        count.try_into().ok().filter(|&count| count <= most).ok_or(OverLimit { what, most })
    }
}
