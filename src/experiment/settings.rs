//! `--set KEY=VALUE`: which modules fill a machine's slots, and what its parameters are.

use std::collections::BTreeMap;

use num_bigint::BigUint;

use super::Error;
use super::family::grolmusz;
use super::primes::{self, PrimesError};
use crate::files::Unknown;
use crate::lang::{Assembly, Machine};

/// The slot that the problem fills.
pub const TREE: &str = "tree";

/// Values of parameters, by name.
pub type Values = BTreeMap<String, BigUint>;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Settings(BTreeMap<String, String>);

#[derive(Debug, thiserror::Error)]
pub enum SettingError {
    #[error("`{0}` is not a whole number")]
    NotANumber(String),
    #[error("`{0}` also chooses the primes; give only one of them")]
    Conflict(String),
    #[error("the problem decides this; for a random tree, use --height and --bits")]
    FromProblem,
    #[error("this is a setting for circuits (block) and Turing machines (block and cap)")]
    ForReductions,
    #[error("{unknown} ({machine} takes: {valid})")]
    Unknown { unknown: Unknown, machine: String, valid: String },
    #[error(transparent)]
    Primes(#[from] PrimesError),
}

pub fn parse_number(text: &str) -> Result<u64, SettingError> {
    text.trim().parse().map_err(|_| SettingError::NotANumber(text.to_owned()))
}

pub fn parse_list(text: &str) -> Result<Vec<u64>, SettingError> {
    text.split(',').map(parse_number).collect()
}

impl Settings {
    pub fn set(&mut self, key: &str, value: &str) {
        self.0.insert(key.trim().to_owned(), value.trim().to_owned());
    }

    pub fn remove(&mut self, key: &str) -> Option<String> {
        self.0.remove(key)
    }

    pub fn get(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    pub fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0.iter().map(|(key, value)| (key.as_str(), value.as_str()))
    }

    /// An error in one setting.
    pub(super) fn error(
        &self,
        key: &str,
        cause: impl std::error::Error + Send + Sync + 'static,
    ) -> Error {
        Error::about(format!("--set {key}={}", self.get(key).unwrap_or_default()), cause)
    }

    /// The modules that these settings put in a machine's slots.
    pub(super) fn choices(&self, machine: &Machine) -> BTreeMap<String, String> {
        self.0
            .iter()
            .filter(|(key, _)| *key != TREE && machine.has_slot(key))
            .map(|(key, value)| (key.clone(), value.clone()))
            .collect()
    }

    /// The keys that an assembly takes, when the problem gives the parameters `given`.
    pub(super) fn keys(assembly: &Assembly, given: &Values) -> Vec<String> {
        let slots = assembly
            .filled_slots()
            .iter()
            .map(|(slot, _)| slot.as_str())
            .filter(|slot| *slot != TREE);
        let parameters = assembly.parameters().filter(|name| !given.contains_key(*name));
        let aliases =
            primes::KEYS[1..].iter().copied().filter(|_| assembly.has_parameter("primes"));
        let search: Option<&str> = grolmusz::is_in(assembly).then_some(grolmusz::SEARCH);
        slots.chain(parameters).chain(search).chain(aliases).map(str::to_owned).collect()
    }

    /// The parameters that the problem gives, with those that these settings give.
    pub(super) fn values(&self, assembly: &Assembly, given: &Values) -> Result<Values, Error> {
        let valid: Vec<String> = Self::keys(assembly, given);
        let mut values: Values = given
            .iter()
            .filter(|(name, _)| assembly.has_parameter(name))
            .map(|(name, value)| (name.clone(), value.clone()))
            .collect();
        let bits: u64 = given.get("l").and_then(|bits| bits.try_into().ok()).unwrap_or(1);
        let mut chosen_primes: Vec<u64> = primes::DEFAULT.to_vec();
        for (key, text) in self.iter() {
            let fail = |cause: SettingError| self.error(key, cause);
            if !valid.iter().any(|valid| valid == key) {
                let (machine, unknown): (String, Unknown) =
                    (assembly.machine().name().to_owned(), Unknown::new("setting", key, &valid));
                let valid: String =
                    if valid.is_empty() { "none".to_owned() } else { valid.join(", ") };
                return Err(fail(if given.contains_key(key) {
                    SettingError::FromProblem
                } else if given.contains_key("h") && ["block", "cap"].contains(&key) {
                    SettingError::ForReductions
                } else {
                    SettingError::Unknown { unknown, machine, valid }
                }));
            }
            // A list reaches the machine as one scalar, its product.
            let (name, list): (&str, Vec<u64>) = if primes::KEYS.contains(&key)
                && assembly.has_parameter("primes")
            {
                if let Some(other) =
                    primes::KEYS.iter().find(|other| **other != key && self.get(other).is_some())
                {
                    return Err(fail(SettingError::Conflict((*other).to_owned())));
                }
                chosen_primes = primes::choose(key, text, bits).map_err(fail)?;
                ("primes", chosen_primes.clone())
            } else if key == grolmusz::POWERS && grolmusz::is_in(assembly) {
                (key, parse_list(text).map_err(fail)?)
            } else if assembly.has_parameter(key) {
                (key, vec![parse_number(text).map_err(fail)?])
            } else {
                continue;
            };
            values.insert(name.to_owned(), list.into_iter().product());
        }
        if grolmusz::is_in(assembly) {
            values.extend(grolmusz::parameters(self, &chosen_primes, bits)?);
        }
        Ok(values)
    }
}
