//! Users' files: one reader for every kind of text, errors that point into it, and whole writes.

mod change;
#[cfg(test)]
pub(crate) mod damage;
mod data;
mod error;
mod figures;
mod integer;
mod lenient;
mod source;
mod text;
mod tokens;
mod write;

pub(crate) use change::Change;
pub(crate) use data::{is_json, parse_data, to_ron, unique_keys};
pub use error::InputError;
pub(crate) use figures::{approximately, grouped, log10};
pub use integer::Integer;
pub(crate) use integer::{serialize_integer, serialize_named};
pub(crate) use source::{Source, read_bytes, read_first_bytes, was_read};
pub(crate) use text::{Unknown, printable};
pub(crate) use write::{Destination, write_whole};
