//! Experiments: a machine with a problem and a tape.

mod answer;
mod catalogue;
mod drive;
mod error;
mod grid;
mod instance;
mod job;
mod outcome;
mod peak;
mod primes;
mod refusal;
mod settings;
mod tape;

pub(crate) mod budget;
pub(crate) mod compare;
pub(crate) mod every_tape;
pub(crate) mod family;
pub(crate) mod pir;
pub(crate) mod plan;
pub(crate) mod profile;
pub(crate) mod reduction;
pub(crate) mod replay;
pub(crate) mod timeline;

pub use error::Error;
pub use instance::Instance;
pub use job::Job;
pub use outcome::{Counts, Failure, Run, Status};
pub use tape::Tape;

pub(crate) use catalogue::{Catalogue, Listing};
pub(crate) use drive::{Watcher, drive};
pub(crate) use grid::Grid;
pub(crate) use job::Prepared;
pub(crate) use outcome::Heading;
pub(crate) use peak::Share;
pub(crate) use settings::Settings;

/// The version of the JSON and RON that reports are written in.
pub(crate) const SCHEMA: u32 = 1;
