//! What a machine is given: a problem, or raw bits.

use std::sync::Arc;

use num_bigint::BigUint;

use super::answer::Expected;
use super::reduction::{circuit, fan_in, turing};
use super::settings::{TREE, Values};
use super::{Error, Settings};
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
}

impl Description {
    pub(super) fn of<const N: usize>(
        module: &'static str,
        parameters: [(&str, BigUint); N],
    ) -> Self {
        let parameters: Values = parameters.map(|(name, value)| (name.to_owned(), value)).into();
        Self { module: Some(module), parameters }
    }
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

    /// Writes a block and a cap that are left to their defaults into `settings`.
    pub(super) fn describe(&self, settings: &mut Settings) -> Result<Description, Error> {
        match self {
            Self::Example => Self::from(Tree::example()).describe(settings),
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
                Problem::Tree(tree) if tree.arity() == 2 || tree.height() == 0 => Ok(stored(
                    tree.height(),
                    tree.bits(),
                    tree.values().into(),
                    tree.shares_table(),
                )),
                Problem::Tree(tree) => Ok(fan_in::describe(tree)),
                Problem::Circuit(it) => circuit::describe(it, input.as_deref(), settings),
                Problem::TuringMachine(it) => turing::describe(it, input.as_deref(), settings),
            },
            Self::Bits(text) => Ok(Description {
                module: None,
                parameters: [("input_bits".to_owned(), parse_bits(text)?.len().into())].into(),
            }),
        }
    }

    pub(super) fn encode(&self, settings: &Settings) -> Result<Encoded, Error> {
        let of_tree = |tree: &Tree| Encoded {
            tape: tree.tape().clone(),
            expected: Expected::Value { value: tree.evaluate().into(), bits: tree.bits() },
        };
        match self {
            Self::Example => Ok(of_tree(&Tree::example())),
            &Self::Random { height, bits, seed } => {
                let tree: Tree = Tree::random(height, bits, 2, seed)?;
                Ok(of_tree(&tree))
            }
            Self::Problem(problem, input) => match &**problem {
                Problem::Tree(tree) => Ok(of_tree(tree)),
                Problem::Circuit(it) => circuit::encode(it, input.as_deref()),
                Problem::TuringMachine(it) => turing::encode(it, input.as_deref(), settings),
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
    Description::of(
        "stored",
        [
            ("h", height.into()),
            ("l", bits.into()),
            ("values", values),
            ("shared_table", shared.into()),
            ("input_bits", input_bits),
        ],
    )
}
