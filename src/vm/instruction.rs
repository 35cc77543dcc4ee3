//! The instruction set. Both engines, the validator and the printer match it exhaustively.
//!
//! Traces store these types, so a name or a meaning here never changes.

use serde::{Deserialize, Serialize};

/// The index of an instruction in its program.
pub type Pc = usize;

/// The index of a local field in its program.
pub type FieldId = usize;

/// The fields of one frame, named by the topmost. `None` is a frame with no fields.
pub type Scope = Option<FieldId>;

/// One step. It reads its operands, trims or extends its frame to `top`, and writes its result.
/// Whatever the next instruction does not hold is then given back.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instruction {
    pub op: Op,
    /// The frame as the step begins.
    pub held: Scope,
    /// The frame as the result is written: part of `held`, and perhaps a new field for the result.
    pub top: Scope,
    pub file: usize,
    pub line: usize,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Op {
    /// `to = a`
    Set(Place, Operand),
    /// `to = a ∘ b`, over the integers.
    Binary(Place, Binary, Operand, Operand),
    /// `to = (a ∘ b) mod n`, with no trap on the way.
    Modular(Place, Modular, Operand, Operand, Operand),
    /// `to = array[index]`, for a global array on the work tape.
    Load(Place, usize, Operand),
    /// `array[index] = value`
    Store(usize, Operand, Operand),
    /// `to = view[index]`, for a view of the input or the catalytic tape.
    Read(Place, usize, Operand),
    /// `view[index] = value`
    Write(usize, Operand, Operand),
    /// Appends a value to the output tape, in the given width.
    Emit(Operand, u32),
    Jump(Pc),
    /// Jumps if `a ∘ b` holds.
    Branch(Compare, Operand, Operand, Pc),
    /// The end of a counted loop: if `counter + 1 < limit`, adds one to the counter and jumps.
    Next(FieldId, Operand, Pc),
    /// Pushes a frame with the return address and the arguments. The result is written on return.
    Call(Option<Place>, usize, Vec<Operand>),
    /// Pops the frame. A return from the first procedure halts the machine.
    Return(Option<Operand>),
    /// Traps with a message.
    Fail(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Operand {
    /// A number in the program's text, the same at every size.
    Literal(u64),
    /// A scalar fixed by the linker, and charged to free space.
    Constant(usize),
    Global(usize),
    Local(FieldId),
}

/// A field that a result can be written to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Place {
    Global(usize),
    Local(FieldId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Binary {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    And,
    Or,
    Xor,
    Shl,
    Shr,
    /// 1 if the comparison holds, and 0 if not.
    Test(Compare),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Modular {
    Add,
    Sub,
    Mul,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Compare {
    Eq,
    Ne,
    Lt,
    Le,
    Gt,
    Ge,
}

impl From<Place> for Operand {
    fn from(place: Place) -> Self {
        match place {
            Place::Global(global) => Self::Global(global),
            Place::Local(field) => Self::Local(field),
        }
    }
}

impl Compare {
    pub fn holds<T: Ord>(self, a: T, b: T) -> bool {
        match self {
            Self::Eq => a == b,
            Self::Ne => a != b,
            Self::Lt => a < b,
            Self::Le => a <= b,
            Self::Gt => a > b,
            Self::Ge => a >= b,
        }
    }

    pub fn negated(self) -> Self {
        match self {
            Self::Eq => Self::Ne,
            Self::Ne => Self::Eq,
            Self::Lt => Self::Ge,
            Self::Le => Self::Gt,
            Self::Gt => Self::Le,
            Self::Ge => Self::Lt,
        }
    }
}

impl Op {
    /// What the instruction reads, in order.
    pub fn operands(&self) -> Vec<Operand> {
        match *self {
            Self::Set(_, a) | Self::Load(_, _, a) | Self::Read(_, _, a) | Self::Emit(a, _) => {
                vec![a]
            }
            Self::Binary(_, _, a, b)
            | Self::Store(_, a, b)
            | Self::Write(_, a, b)
            | Self::Branch(_, a, b, _) => vec![a, b],
            Self::Modular(_, _, a, b, n) => vec![a, b, n],
            Self::Next(counter, limit, _) => vec![Operand::Local(counter), limit],
            Self::Call(_, _, ref arguments) => arguments.clone(),
            Self::Return(value) => value.into_iter().collect(),
            Self::Jump(_) | Self::Fail(_) => Vec::new(),
        }
    }

    /// The field that the instruction writes.
    pub fn result(&self) -> Option<Place> {
        match *self {
            Self::Set(to, ..)
            | Self::Binary(to, ..)
            | Self::Modular(to, ..)
            | Self::Load(to, ..)
            | Self::Read(to, ..) => Some(to),
            Self::Call(to, ..) => to,
            Self::Next(counter, ..) => Some(Place::Local(counter)),
            Self::Store(..)
            | Self::Write(..)
            | Self::Emit(..)
            | Self::Jump(_)
            | Self::Branch(..)
            | Self::Return(_)
            | Self::Fail(_) => None,
        }
    }

    /// Where the instruction may jump.
    pub fn target(&self) -> Option<Pc> {
        match *self {
            Self::Jump(target) | Self::Branch(.., target) | Self::Next(.., target) => Some(target),
            _ => None,
        }
    }

    /// The view that it reads or writes.
    #[cfg(feature = "host")]
    pub(crate) fn view(&self) -> Option<usize> {
        match *self {
            Self::Read(_, view, _) | Self::Write(view, ..) => Some(view),
            _ => None,
        }
    }

    /// Whether the next instruction in the program can follow this one.
    pub fn falls_through(&self) -> bool {
        !matches!(self, Self::Jump(_) | Self::Return(_) | Self::Fail(_))
    }
}
