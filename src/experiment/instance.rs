//! What a machine is given: a problem, or raw bits.

use std::sync::Arc;

use num_bigint::BigUint;

use super::Error;
use super::answer::Expected;
use super::settings::{TREE, Values};
use crate::lang::Machine;
use crate::problem::{Problem, Tree};
use crate::vm::Bits;

/// The tallest and the widest tree that can be planned.
pub const MAX_PLANNED_SIZE: u32 = 20_000;

/// What goes on the input tape.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub enum Instance {
    /// The built-in tree for a tree machine, and an empty input for any other.
    #[default]
    Example,
    /// A seeded random binary tree. It is made only if the job is run.
    Random {
        /// The number of levels above the leaves.
        height: u32,
        /// The width of a value.
        bits: u32,
        /// The same seed always gives the same tree.
        seed: u64,
    },
    /// A problem, with the input of a circuit or a Turing machine.
    Problem(Arc<Problem>, Option<String>),
    /// `0` and `1` characters, address 0 first, for a machine that does not solve trees.
    Bits(String),
}

/// What the linker needs to know of an instance.
pub struct Description {
    /// The module for the machine's `tree` slot.
    pub module: Option<&'static str>,
    /// Among them is `input_bits`, the length of the instance on the input tape.
    pub parameters: Values,
}

/// An instance ready to run.
pub struct Encoded {
    pub tape: Bits,
    pub expected: Expected,
}

#[derive(Debug, thiserror::Error)]
enum InstanceError {
    #[error("character {position} is `{found}`, and an input is made of 0 and 1")]
    NotABit { position: usize, found: char },
    #[error(
        "a tree takes no --input; that is for circuits, Turing machines and machines with no `tree` slot"
    )]
    InputForTree,
    #[error("this machine has no `tree` slot, so it takes raw bits with --input, and no problem")]
    NotATreeMachine,
    #[error(
        "the height must be at most {MAX_PLANNED_SIZE}, and the bits from 1 to {MAX_PLANNED_SIZE}"
    )]
    Shape,
    #[error("this kind of problem has no tree module")]
    Unsupported,
}

impl From<Problem> for Instance {
    fn from(problem: Problem) -> Self {
        Self::Problem(Arc::new(problem), None)
    }
}

impl From<Tree> for Instance {
    fn from(tree: Tree) -> Self {
        Problem::Tree(tree).into()
    }
}

impl Instance {
    /// Replaces the example with what it stands for, and checks that the machine takes this kind.
    pub(super) fn for_machine(&self, machine: &Machine) -> Result<Self, Error> {
        match (self, machine.has_slot(TREE)) {
            (Self::Example, true) => Ok(Tree::example().into()),
            (Self::Example, false) => Ok(Self::Bits(String::new())),
            (Self::Bits(_), true) => Err(Error::about("--input", InstanceError::InputForTree)),
            (Self::Random { .. } | Self::Problem(..), false) => {
                Err(Error::about(machine.name(), InstanceError::NotATreeMachine))
            }
            _ => Ok(self.clone()),
        }
    }

    pub(super) fn describe(&self) -> Result<Description, Error> {
        match self {
            Self::Example => Self::from(Tree::example()).describe(),
            &Self::Random { height, bits, .. }
                if height > MAX_PLANNED_SIZE || !(1..=MAX_PLANNED_SIZE).contains(&bits) =>
            {
                Err(Error::about(format!("--height {height} --bits {bits}"), InstanceError::Shape))
            }
            &Self::Random { height, bits, .. } => {
                Ok(stored(height, bits, BigUint::from(1u8) << bits, false))
            }
            Self::Problem(problem, input) => match &**problem {
                Problem::Tree(_) if input.is_some() => {
                    Err(Error::about("--input", InstanceError::InputForTree))
                }
                Problem::Tree(tree) if tree.arity() == 2 => Ok(stored(
                    tree.height(),
                    tree.bits(),
                    tree.values().into(),
                    tree.shares_table(),
                )),
                _ => Err(Error::about("the problem", InstanceError::Unsupported)),
            },
            Self::Bits(text) => Ok(Description {
                module: None,
                parameters: [("input_bits".to_owned(), parse_bits(text)?.len().into())].into(),
            }),
        }
    }

    pub(super) fn encode(&self) -> Result<Encoded, Error> {
        let of_tree = |tree: &Tree| Encoded {
            tape: tree.tape().clone(),
            expected: Expected::Value { value: tree.evaluate().into(), bits: tree.bits() },
        };
        match self {
            Self::Example => Ok(of_tree(&Tree::example())),
            &Self::Random { height, bits, seed } => {
                let tree: Tree = Tree::random(height, bits, 2, seed).map_err(|cause| {
                    Error::about(format!("--height {height} --bits {bits}"), cause)
                })?;
                Ok(of_tree(&tree))
            }
            Self::Problem(problem, _) => match &**problem {
                Problem::Tree(tree) => Ok(of_tree(tree)),
                _ => Err(Error::about("the problem", InstanceError::Unsupported)),
            },
            Self::Bits(text) => {
                Ok(Encoded { tape: parse_bits(text)?, expected: Expected::Anything })
            }
        }
    }
}

fn parse_bits(text: &str) -> Result<Bits, Error> {
    let digits = text.chars().enumerate().filter(|(_, character)| !character.is_whitespace());
    digits
        .map(|(index, found)| match found {
            '0' | '1' => Ok(found == '1'),
            _ => {
                Err(Error::about("--input", InstanceError::NotABit { position: index + 1, found }))
            }
        })
        .collect()
}

/// A binary tree that is written out on the input tape.
fn stored(height: u32, bits: u32, values: BigUint, shared: bool) -> Description {
    let leaves: BigUint = BigUint::from(1u8) << height;
    let tables: BigUint = if shared { height.min(1).into() } else { &leaves - 1u8 };
    let input_bits: BigUint = (leaves + tables * &values * &values) * bits;
    let parameters: [(&str, BigUint); 5] = [
        ("h", height.into()),
        ("l", bits.into()),
        ("values", values),
        ("shared_table", shared.into()),
        ("input_bits", input_bits),
    ];
    Description {
        module: Some("stored"),
        parameters: parameters.map(|(name, value)| (name.to_owned(), value)).into(),
    }
}
