//! Refuses, before any work is done, a job that could not finish.

use std::fmt;

use num_bigint::BigUint;

use crate::files::{approximately, printable};
use crate::lang::Linked;
use crate::vm::Engine;

/// A step bound above this is weeks of work, and the run itself is at least days.
const MOST_COMPILED_STEPS: u64 = 2_000_000_000_000_000;
/// The reference engine is at least a hundred times slower.
const MOST_REFERENCE_STEPS: u64 = MOST_COMPILED_STEPS / 100;
/// The longest catalytic tape, in bits.
const MAX_TAPE_BITS: u64 = 1 << 30;

/// A job that is too large, with its size and the settings that would make it smaller.
#[derive(Debug, thiserror::Error)]
pub struct Refusal {
    machine: String,
    size: Size,
    remedies: Vec<&'static str>,
    /// Whether a limit on steps would let it start.
    can_start: bool,
}

#[derive(Debug)]
enum Size {
    Steps(BigUint),
    Tape(BigUint),
}

impl Refusal {
    /// `capped` says that the user has limited the steps, so that any run ends.
    pub(super) fn check(linked: &Linked, engine: Engine, capped: bool) -> Result<(), Self> {
        let most_steps: u64 = match engine {
            Engine::Compiled => MOST_COMPILED_STEPS,
            Engine::Reference => MOST_REFERENCE_STEPS,
        };
        let size: Size = if !capped && linked.bounds.steps > most_steps.into() {
            Size::Steps(linked.bounds.steps.clone())
        } else if linked.tape_bits > MAX_TAPE_BITS.into() {
            Size::Tape(linked.tape_bits.clone())
        } else {
            return Ok(());
        };
        Err(Self {
            machine: linked.assembly().machine().name().to_owned(),
            size,
            remedies: remedies(linked, engine),
            can_start: linked.program().is_ok() && linked.tape_bits <= MAX_TAPE_BITS.into(),
        })
    }

    /// The size alone, for a table.
    pub(crate) fn reason(&self) -> String {
        match &self.size {
            Size::Steps(steps) => format!("up to {} steps", approximately(steps)),
            Size::Tape(bits) => format!("{} catalytic bits", approximately(bits)),
        }
    }
}

fn remedies(linked: &Linked, engine: Engine) -> Vec<&'static str> {
    let filled = |slot: &str, module: &str| {
        linked
            .assembly()
            .filled_slots()
            .iter()
            .any(|filling| filling.0 == slot && filling.1 == module)
    };
    let above_one = |name: &str| {
        linked.parameters.iter().any(|(parameter, value)| parameter == name && value.bits() > 1)
    };
    let name: &str = linked.assembly().machine().name();
    let candidates: [(bool, &str); 8] = [
        (filled("tree", "stored"), "a smaller --height or --bits"),
        (filled("tree", "circuit") || filled("tree", "turing"), "another --set block=B"),
        (filled("tree", "turing"), "a lower --set cap=N"),
        (filled("family", "grolmusz"), "--set family=digits"),
        (above_one("t"), "fewer primes (--set t=1)"),
        (name == "mv" || name == "mv-revised", "--machine mv-lean"),
        (linked.assembly().machine().has_slot("tree") && name != "pebbling", "--machine pebbling"),
        (engine == Engine::Reference, "--engine compiled"),
    ];
    candidates.into_iter().filter_map(|(applies, remedy)| applies.then_some(remedy)).collect()
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "this job is too large: `{}` needs {}", printable(&self.machine), self.reason())?;
        match self.size {
            Size::Steps(_) => write!(f, ", which would take days or more")?,
            Size::Tape(_) => write!(f, ", and the limit is {MAX_TAPE_BITS}")?,
        }
        if self.can_start {
            write!(f, "\n  to start it all the same: --max-steps N, or `steps` in a budget")?;
        }
        if !self.remedies.is_empty() {
            write!(f, "\n  to make it smaller: {}", self.remedies.join(", "))?;
        }
        write!(f, "\n  for its space figures without a run: catvm plan")
    }
}
