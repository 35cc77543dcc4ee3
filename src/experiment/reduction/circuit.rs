//! A circuit, for `machines/tree/circuit.cat`.

use num_bigint::BigUint;

use super::{check_size, count, settle_block};
use crate::experiment::answer::Expected;
use crate::experiment::instance::{Description, Encoded};
use crate::experiment::{Error, Settings};
use crate::problem::encoding::{BlockTrees, Extent};
use crate::problem::{Circuit, CircuitInputError};
use crate::vm::{Bits, bit_string};

/// The setting for how many outputs one evaluation gives.
pub const OUTPUTS_AT_ONCE: &str = "outputs_at_once";

#[derive(Debug, thiserror::Error)]
#[error("it is missing, and this circuit needs a 0 or 1 for each of its inputs, {0} in all")]
struct NoInput(u32);

pub fn describe(
    circuit: &Circuit,
    input: Option<&str>,
    settings: &mut Settings,
) -> Result<Description, Error> {
    if input.is_some() {
        inputs(circuit, input)?;
    }
    // Gates that feed no output come last, and blocks of them are in no tree.
    let size: u64 = circuit.outputs().iter().max().map_or(1, |&last| u64::from(last) + 1);
    let block: u32 = settle_block(settings, size)? as u32;
    let at_once: Option<u64> = count(settings, OUTPUTS_AT_ONCE)?;
    let BlockTrees { extent, bits, outputs_at_once } = BlockTrees::of(circuit, block, at_once);
    settings.set(OUTPUTS_AT_ONCE, &outputs_at_once.to_string());
    let Extent { height, row_bits, column_bits, inner_nodes, weighted_nodes } = extent;
    check_size(settings, size, height.into(), bits.into())?;
    let power_of_two = |exponent: u32| BigUint::from(1u8) << exponent;
    // A count that has stopped at its limit gives way to a bound for the full tree.
    let nodes = |count: u64, bits_a_level: u32| {
        if count == u64::MAX { power_of_two(bits_a_level * height) } else { count.into() }
    };
    Ok(Description::of(
        "circuit",
        [
            ("h", height.into()),
            ("l", bits.into()),
            ("values", power_of_two(bits)),
            ("input_bits", circuit.tape_bits().into()),
            ("circuit_gates", circuit.gates().len().into()),
            ("circuit_inputs", circuit.inputs().into()),
            ("circuit_outputs", circuit.outputs().len().into()),
            ("row_bits", row_bits.into()),
            ("column_bits", column_bits.into()),
            ("inner_nodes", nodes(inner_nodes, 1)),
            ("weighted_nodes", nodes(weighted_nodes, 3)),
        ],
    ))
}

pub fn encode(circuit: &Circuit, input: Option<&str>) -> Result<Encoded, Error> {
    let inputs: Vec<bool> = inputs(circuit, input)?;
    let outputs: Bits = circuit.evaluate(&inputs).into_iter().collect();
    Ok(Encoded {
        tape: circuit.tape(&inputs),
        expected: Expected::Outputs { outputs: bit_string(&outputs) },
    })
}

fn inputs(circuit: &Circuit, input: Option<&str>) -> Result<Vec<bool>, Error> {
    if input.is_none() && circuit.inputs() > 0 {
        return Err(Error::about("--input", NoInput(circuit.inputs())));
    }
    circuit
        .parse_input(input.unwrap_or_default())
        .map_err(|cause: CircuitInputError| Error::about("--input", cause))
}
