//! The settings that circuits and Turing machines get when the user gives none.

use std::collections::BTreeMap;
use std::iter::successors;

use num_bigint::BigUint;

use super::{BLOCK, count};
use crate::experiment::instance::Description;
use crate::experiment::{Error, Job, Settings, primes};
use crate::lang::{Assembly, Linked, Machine};

/// A step bound up to this is a run of seconds, since bounds are for the worst case.
const QUICK_STEPS: u64 = 100_000_000_000;
/// Above this height, the place in the tree does not fit in one field.
const TALLEST_RUN: u64 = 63;

const FAMILY: &str = "family";
/// The quickest family at every size that can be run.
const QUICKEST_FAMILY: &str = "digits";
/// The families that are made for whichever primes they are given.
const COMPUTED_FAMILIES: [&str; 2] = [QUICKEST_FAMILY, "grolmusz"];

/// Whether the problem is one that is cut into blocks.
fn has_blocks(description: &Description) -> bool {
    matches!(description.module, Some("circuit" | "turing"))
}

pub fn choose_family(
    description: &Description,
    machine: &Machine,
    choices: &mut BTreeMap<String, String>,
) {
    if has_blocks(description) && machine.choices(FAMILY).iter().any(|at| at == QUICKEST_FAMILY) {
        choices.entry(FAMILY.to_owned()).or_insert_with(|| QUICKEST_FAMILY.to_owned());
    }
}

/// One prime makes the fewest calls at each level, and the calls multiply from level to level.
pub fn choose_primes(description: &Description, assembly: &Assembly, settings: &mut Settings) {
    let computed = |(slot, module): &(String, String)| {
        slot == FAMILY && COMPUTED_FAMILIES.contains(&module.as_str())
    };
    if has_blocks(description)
        && assembly.has_parameter("primes")
        && assembly.filled_slots().iter().any(computed)
        && primes::KEYS.iter().all(|key| settings.get(key).is_none())
    {
        settings.set("t", "1");
    }
}

/// The job with each block that its default may be, from the square root down. There are none if
/// the problem has no blocks, or if the user has chosen one.
pub(super) fn smaller_blocks(job: &Job) -> Result<impl Iterator<Item = Job> + use<>, Error> {
    let mut settled: Job = job.clone();
    let description: Description =
        job.instance.for_machine(&job.machine)?.describe(&mut settled.settings)?;
    let open: bool = has_blocks(&description) && job.settings.get(BLOCK).is_none();
    let first: Option<u64> = if open { count(&settled.settings, BLOCK)? } else { None };
    let blocks = successors(first, |&block| (block > 1).then(|| block - block.div_ceil(16)));
    Ok(blocks.map(move |block| settled.clone().set(BLOCK, &block.to_string())))
}

/// The job with the largest default block that is quick to run, or else with the quickest.
pub fn with_runnable_block(job: &Job) -> Result<Job, Error> {
    let mut quickest: Option<(BigUint, Job)> = None;
    for candidate in smaller_blocks(job)? {
        // A table family may be too small for this block. Any error that is not the block's fault
        // comes again when the job itself is linked.
        let Ok(linked): Result<Linked, Error> = candidate.link() else { continue };
        if linked.value("h")? > Some(TALLEST_RUN.into()) {
            break;
        }
        if linked.program().is_err() {
            continue;
        }
        let steps: BigUint = linked.bounds.steps;
        if steps <= QUICK_STEPS.into() {
            return Ok(candidate);
        }
        if quickest.as_ref().is_none_or(|(fewest, _)| steps < *fewest) {
            quickest = Some((steps, candidate));
        }
    }
    Ok(quickest.map_or_else(|| job.clone(), |(_, job)| job))
}
