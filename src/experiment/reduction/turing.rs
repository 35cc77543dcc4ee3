//! A Turing machine, for `machines/tree/turing.cat`.

use std::borrow::Cow;

use num_bigint::BigUint;

use super::{check_size, count, settle_block};
use crate::experiment::answer::{Expected, Halt};
use crate::experiment::instance::{Description, Encoded};
use crate::experiment::{Error, Settings};
use crate::problem::encoding::width_below;
use crate::problem::{Simulation, TuringInputError, TuringMachine};

/// The setting for the most steps that are simulated.
const CAP: &str = "cap";
/// How far the direct simulation goes in search of a default cap.
const LONGEST_TRIAL: u64 = 1 << 20;
/// The default cap of a machine that is still running then.
const FALLBACK_CAP: u64 = 16;

pub fn describe(
    machine: &TuringMachine,
    input: Option<&str>,
    settings: &mut Settings,
) -> Result<Description, Error> {
    let machine: Cow<'_, TuringMachine> = loaded(machine, input)?;
    let cap: u64 = cap(&machine, settings)?;
    settings.set(CAP, &cap.to_string());
    let block: u64 = settle_block(settings, cap)?;
    let (states, symbols): (usize, usize) = (machine.states().len(), machine.symbols().len());
    let tapes: u32 = machine.tapes() as u32;
    // The first period is a leaf. With several tapes, each from the third on may also need a join.
    let later_periods: u64 = (cap - 1) / block;
    let joins: u64 = if tapes == 1 { 0 } else { later_periods.saturating_sub(1) };
    let height: u64 = later_periods.saturating_add(joins);
    check_size(settings, cap, height, block.saturating_mul((tapes * width_below(symbols)).into()))?;
    let carried: BigUint = (BigUint::from(symbols).pow(block as u32) * block).pow(tapes) * states;
    let verdicts: u64 = states as u64 * (block + 1) + (1 << tapes) + 2 * u64::from(tapes);
    let values: BigUint = carried.max(verdicts.into());
    Ok(Description::of(
        "turing",
        [
            ("h", height.into()),
            ("l", (&values - 1u8).bits().into()),
            ("values", values),
            ("input_bits", machine.tape_bits().into()),
            ("turing_states", states.into()),
            ("turing_symbols", symbols.into()),
            ("turing_tapes", tapes.into()),
            ("turing_rules", machine.rules().len().into()),
            ("turing_input_length", machine.input().len().into()),
            ("turing_input_head", machine.head().into()),
        ],
    ))
}

pub fn encode(
    machine: &TuringMachine,
    input: Option<&str>,
    settings: &Settings,
) -> Result<Encoded, Error> {
    let machine: Cow<'_, TuringMachine> = loaded(machine, input)?;
    let cap: u64 = cap(&machine, settings)?;
    let Simulation { state, steps, halted } = machine.simulate(cap);
    let states: Vec<String> = machine.states().to_vec();
    let accepting: Vec<u32> = (0..states.len() as u32).filter(|&at| machine.accepts(at)).collect();
    let halt: Option<Halt> = halted.then_some(Halt { state, steps });
    Ok(Encoded {
        tape: machine.tape(),
        expected: Expected::Turing { states, accepting, cap, halt },
    })
}

fn loaded<'a>(
    machine: &'a TuringMachine,
    input: Option<&str>,
) -> Result<Cow<'a, TuringMachine>, Error> {
    input.map_or(Ok(Cow::Borrowed(machine)), |text| {
        machine
            .with_input(text)
            .map(Cow::Owned)
            .map_err(|cause: TuringInputError| Error::about("--input", cause))
    })
}

/// The default is a power of two, so that the guest is not told the running time.
fn cap(machine: &TuringMachine, settings: &Settings) -> Result<u64, Error> {
    Ok(count(settings, CAP)?.unwrap_or_else(|| {
        let trial: Simulation = machine.simulate(LONGEST_TRIAL);
        if trial.halted { trial.steps.max(2).next_power_of_two() } else { FALLBACK_CAP }
    }))
}
