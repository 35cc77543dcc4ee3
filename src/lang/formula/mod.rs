//! Formulas: exact arithmetic at link time, for widths, constants and bounds.

mod evaluate;
mod functions;
mod number;

use std::sync::Arc;

use super::grammar::parse_formula;
use super::syntax::Expr;
use crate::files::{InputError, Source};
pub use evaluate::Evaluator;

/// The longest formula outside a module, in bytes.
const MAX_FORMULA_BYTES: usize = 10_000;
/// The most bits in any value.
const MAX_BITS: u64 = 1 << 22;

/// A formula from a manifest, a budget or the command line.
#[derive(Clone, Debug)]
pub struct Formula {
    pub(super) source: Arc<Source>,
    pub(super) expr: Expr,
}

#[derive(Debug, thiserror::Error)]
enum FormulaError {
    #[error("the formula is longer than the limit of {MAX_FORMULA_BYTES} bytes")]
    TooLong,
    #[error("this value has more than the limit of {MAX_BITS} bits")]
    TooLarge,
    #[error("the formulas take more than the limit of work to evaluate")]
    TooSlow,
    #[error("this depends on itself, or on too long a chain of other formulas")]
    Cycle,
    #[error("the parameter `{0}` has no value; give it one with --set {0}=VALUE")]
    Unset(String),
    #[error("this is negative")]
    Negative,
    #[error("this must be a whole number, and not negative; round it with floor or ceil")]
    NotNatural,
    #[error("division by zero")]
    DivisionByZero,
    #[error("{0}")]
    Domain(&'static str),
    #[error("this exists only while the machine runs, so a formula cannot use it")]
    RunTime,
}

pub fn is_function(name: &str) -> bool {
    functions::FUNCTIONS.iter().any(|function| function.name == name)
}

impl Formula {
    /// Parses `text`. Errors point at its quoted copy in `file` if there is one, and name `key` if not.
    pub fn parse(file: &Arc<Source>, key: &str, text: &str) -> Result<Self, InputError> {
        let (source, start): (Arc<Source>, usize) = match file.text.find(&format!("\"{text}\"")) {
            Some(quote) => (Arc::clone(file), quote + 1),
            None => (
                Arc::new(Source { name: format!("{} ({key})", file.name), text: text.to_owned() }),
                0,
            ),
        };
        if text.len() > MAX_FORMULA_BYTES {
            return Err(source.error_at(start..start + 1, FormulaError::TooLong));
        }
        let expr: Expr = parse_formula(&source, start..start + text.len())?;
        Ok(Self { source, expr })
    }

    /// The formula as written, on one line.
    pub fn text(&self) -> String {
        self.source.text[self.expr.span.clone()].split_whitespace().collect::<Vec<&str>>().join(" ")
    }
}
