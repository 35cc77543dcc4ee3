//! Families that users bring: tables as advice, source modules, and Grolmusz's with other parameters.

mod contract;
mod export;
pub(super) mod grolmusz;
mod table;
mod verification;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use super::settings::Values;
use super::{Error, Job, Settings};
use crate::lang::{Assembly, Machine};
use crate::vm::Bits;

pub use export::{ExportFault, export, export_to_file};
pub use table::Table;
pub use verification::Verification;

/// The slot, and the setting, that chooses a family.
pub const FAMILY: &str = "family";
/// The module that reads vectors from the input tape.
const TABLE_MODULE: &str = "catvm:lib/table.cat";

/// A table of vectors, which goes on the input tape after the problem.
pub struct Advice {
    pub tape: Bits,
}

/// Rewrites a job's settings for its family, and adds to the parameters that its instance gives.
pub fn resolve(
    job: &Job,
    settings: &mut Settings,
    given: &mut Values,
) -> Result<Option<Advice>, Error> {
    let mut choices: BTreeMap<String, String> = settings.choices(&job.machine);
    if choices.iter().all(|(slot, choice)| !is_file(&job.machine, slot, choice)) {
        return Ok(None);
    }
    let table: Option<Arc<Table>> = chosen_table(&job.machine, settings)?;
    if table.is_some() {
        choices.insert(FAMILY.to_owned(), TABLE_MODULE.to_owned());
    }
    let assembly: Assembly = Assembly::new(&job.machine, &choices)?;
    contract::check(&assembly)?;
    // A machine's other modules may leave the slot unused.
    match table.filter(|_| assembly.filled_slots().iter().any(|(slot, _)| slot == FAMILY)) {
        Some(table) => {
            table.check_primes(&job.settings)?;
            settings.set(FAMILY, TABLE_MODULE);
            table.advise(settings, given).map(Some)
        }
        None => Ok(None),
    }
}

fn is_offered(machine: &Machine, slot: &str, choice: &str) -> bool {
    machine.choices(slot).iter().any(|module| module.eq_ignore_ascii_case(choice))
}

/// A module that the slot offers by name wins over a file of that name.
fn is_file(machine: &Machine, slot: &str, choice: &str) -> bool {
    (choice == "-" || Path::new(choice).exists()) && !is_offered(machine, slot, choice)
}

/// The table that the settings choose, if they do not choose a module.
fn chosen_table(machine: &Machine, settings: &Settings) -> Result<Option<Arc<Table>>, Error> {
    match settings.get(FAMILY) {
        Some(choice) if machine.has_slot(FAMILY) && is_file(machine, FAMILY, choice) => {
            Table::read(Path::new(choice))
        }
        _ => Ok(None),
    }
}

/// The table that the settings choose, for a command that runs no machine of the user's.
pub fn table_in(settings: &Settings) -> Result<Option<Arc<Table>>, Error> {
    chosen_table(&export::machine()?, settings)
}
