//! Single steps: what one did, and how users name them.

use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Difference, Divergence, Spot};
use crate::files::grouped;
use crate::vm::{Location, Observer, Pc, Program, Vm};

/// What one step did.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StepRecord {
    pub step: u64,
    pub pc: Pc,
    pub read: Vec<(String, u64)>,
    pub wrote: Vec<(String, u64)>,
    /// The length of the work tape after the step.
    pub free_bits: u64,
}

/// The consecutive steps that a trace stores one by one.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct StoredSteps {
    /// The number of steps before the first of them.
    pub after: u64,
    pub list: Vec<StepRecord>,
}

/// The reads and writes of a step, before they are named.
#[derive(Default)]
pub struct Accesses {
    pub read: Vec<(Location, u64)>,
    pub wrote: Vec<(Location, u64)>,
}

impl Observer for Accesses {
    fn read(&mut self, from: Location, value: u64) {
        self.read.push((from, value));
    }

    fn wrote(&mut self, to: Location, value: u64) {
        self.wrote.push((to, value));
    }
}

impl StepRecord {
    /// The step that `vm` has just taken, from `pc`.
    pub(super) fn new(vm: &Vm, pc: Pc, accesses: &Accesses) -> Self {
        let program: &Program = vm.executable().program();
        let named = |accesses: &[(Location, u64)]| {
            accesses.iter().map(|&(at, value)| (program.location_name(at), value)).collect()
        };
        Self {
            step: vm.steps(),
            pc,
            read: named(&accesses.read),
            wrote: named(&accesses.wrote),
            free_bits: vm.state().configuration.work.len() as u64,
        }
    }

    fn check(&self, replayed: &Self) -> Result<(), Difference> {
        let listed = |accesses: &[(String, u64)]| format!("{accesses:?}");
        Difference::between("its number", self.step, replayed.step)?;
        Difference::between("the program counter", self.pc, replayed.pc)?;
        Difference::between("what it read", listed(&self.read), listed(&replayed.read))?;
        Difference::between("what it wrote", listed(&self.wrote), listed(&replayed.wrote))?;
        Difference::between("`free_bits`", self.free_bits, replayed.free_bits)
    }
}

impl StoredSteps {
    /// Compares a step with the stored one, if there is one.
    pub fn check(&self, replayed: &StepRecord) -> Result<(), Divergence> {
        let index: Option<u64> = (replayed.step - 1).checked_sub(self.after);
        match index.and_then(|index| self.list.get(usize::try_from(index).ok()?)) {
            Some(stored) if stored != replayed => {
                stored.check(replayed).map_err(|found| found.at(Spot::StoredStep, replayed.step))
            }
            _ => Ok(()),
        }
    }

    /// The number of the last of them.
    pub fn last(&self) -> u64 {
        self.after.saturating_add(self.list.len() as u64)
    }
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum StepError {
    #[error("a step is a whole number below 2^64")]
    Number,
    #[error("a step is a whole number below 2^64, `peak` or `end`")]
    Moment,
    #[error("the range ends before it begins")]
    Backwards,
    #[error("the run has no step {}: it ends after {}", grouped(.step), grouped(.end))]
    PastTheEnd { step: u64, end: u64 },
}

/// Reads a number, with or without the commas that reports print.
pub fn step_number(text: &str) -> Result<u64, StepError> {
    text.trim().replace([',', '_'], "").parse().map_err(|_| StepError::Number)
}

/// A place in a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    /// After this many steps.
    Step(u64),
    /// After the step that first took the work tape to its greatest extent.
    Peak,
    End,
}

impl FromStr for Moment {
    type Err = StepError;

    fn from_str(text: &str) -> Result<Self, StepError> {
        match text.trim().to_ascii_lowercase().as_str() {
            "peak" => Ok(Self::Peak),
            "end" => Ok(Self::End),
            number => step_number(number).map(Self::Step).map_err(|_| StepError::Moment),
        }
    }
}

/// `FROM..TO` with both ends included. Either end may be left out; `all` leaves out both.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct StepRange {
    /// The number of steps before the first one in the range.
    pub after: u64,
    pub last: Option<u64>,
}

impl StepRange {
    /// The part of the range that lies in a run of `end` steps.
    pub fn within(self, end: u64) -> Result<RangeInclusive<u64>, StepError> {
        if self.after > 0 && self.after >= end {
            return Err(StepError::PastTheEnd { step: self.after + 1, end });
        }
        Ok(self.after + 1..=self.last.map_or(end, |last| last.min(end)))
    }
}

impl FromStr for StepRange {
    type Err = StepError;

    fn from_str(text: &str) -> Result<Self, StepError> {
        if text.eq_ignore_ascii_case("all") {
            return Ok(Self::default());
        }
        let (first, last): (&str, &str) = match text.split_once("..") {
            Some((first, last)) => (first, last.strip_prefix('=').unwrap_or(last)),
            None => step_number(text).map(|_| (text, text))?,
        };
        let end = |text: &str| (!text.trim().is_empty()).then(|| step_number(text)).transpose();
        let (first, last): (u64, Option<u64>) = (end(first)?.unwrap_or(0), end(last)?);
        if last.is_some_and(|last| last < first) {
            return Err(StepError::Backwards);
        }
        Ok(Self { after: first.saturating_sub(1), last })
    }
}
