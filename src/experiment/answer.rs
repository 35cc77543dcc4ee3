//! Reads a machine's output, and compares it with direct evaluation.

use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

use crate::files::Integer;
use crate::vm::{Bits, bit_string};

/// An output longer than this is given only as bits.
const LONGEST_VALUE: usize = 4096;

/// What direct evaluation says. It never reaches the guest.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Expected {
    /// A machine on raw bits has nothing to be compared with.
    Anything,
    /// The value of a tree's root.
    Value { value: Integer, bits: u32 },
}

/// What a machine that halted has said.
#[derive(Default)]
pub struct Answer {
    pub value: Option<Integer>,
    pub output: Option<String>,
    /// How it differs from direct evaluation.
    pub wrong: Option<String>,
}

impl Expected {
    pub fn read(&self, output: &Bits) -> Answer {
        let value: Option<Integer> =
            (1..=LONGEST_VALUE).contains(&output.len()).then(|| Integer(number_of(output)));
        match self {
            Self::Anything => Answer { value, output: Some(bit_string(output)), wrong: None },
            Self::Value { value: right, bits } => {
                let wrong: Option<String> = match &value {
                    Some(value) if value == right => None,
                    Some(value) => Some(format!(
                        "wrong answer: the machine gave {value}, and direct evaluation gives {right}"
                    )),
                    None => Some(format!(
                        "wrong answer: the machine wrote {} bits, and direct evaluation gives the {bits}-bit value {right}",
                        output.len()
                    )),
                };
                Answer { value, wrong, ..Answer::default() }
            }
        }
    }
}

/// The bits as one number, low bit first.
fn number_of(bits: &Bits) -> BigUint {
    let mut number: BigUint = BigUint::default();
    for address in bits.iter_ones() {
        number.set_bit(address as u64, true);
    }
    number
}
