//! Several machines on the same instances, under settings that each takes as far as it can.

use super::{Error, Instance, Job, Settings};
use crate::files::Unknown;
use crate::lang::Machine;

/// The order of the built-in machines in tables: the paper's, and then its rivals.
const ORDER: [&str; 7] = ["mv", "mv-lean", "mv-revised", "cir", "bckls", "cook-mertz", "pebbling"];

pub struct Grid {
    /// One for each machine, with the settings that it takes.
    pub jobs: Vec<Job>,
    pub instances: Vec<Instance>,
}

impl Grid {
    /// With no machines named, it takes all the built-in ones. A setting that none takes is an error.
    pub fn new(
        machines: &[String],
        instances: Vec<Instance>,
        settings: Settings,
    ) -> Result<Self, Error> {
        let mut names: Vec<&str> = machines.iter().map(String::as_str).collect();
        if names.is_empty() {
            names = Machine::built_in_names();
            names.sort_by_key(|name| {
                ORDER.iter().position(|known| known == name).unwrap_or(ORDER.len())
            });
        }
        let mut jobs: Vec<Job> = Vec::new();
        let mut taken: Vec<String> = Vec::new();
        for name in names {
            let mut job: Job = Job {
                settings: settings.clone(),
                ..Job::new(Machine::load(name)?)
                    .instance(instances.first().cloned().unwrap_or_default())
            };
            let keys: Vec<String> = job.keys()?;
            for (key, _) in settings.iter().filter(|(key, _)| keys.iter().all(|known| known != key))
            {
                job.settings.remove(key);
            }
            taken.extend(keys);
            jobs.push(job);
        }
        match settings.iter().find(|(key, _)| taken.iter().all(|known| known != key)) {
            Some((key, _)) => Err(settings.error(key, Unknown::new("setting", key, &taken))),
            None => Ok(Self { jobs, instances }),
        }
    }

    /// Every machine on the first instance, then every machine on the second, and so on.
    pub fn cells(&self) -> Vec<Job> {
        self.instances
            .iter()
            .flat_map(|instance| self.jobs.iter().map(|job| job.clone().instance(instance.clone())))
            .collect()
    }
}
