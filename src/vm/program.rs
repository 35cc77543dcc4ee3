//! A flat step program, as the linker makes it and as a trace stores it.

use std::fmt;
use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::{FieldId, Instruction, Op, Operand, Pc, Place, Scope};

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Program {
    pub files: Vec<SourceFile>,
    /// The bottom of the work tape.
    pub constants: Vec<Constant>,
    /// On the work tape above the constants, and zero at the start.
    pub globals: Vec<Global>,
    pub views: Vec<View>,
    pub fields: Vec<Field>,
    /// In the order of their instructions. The machine starts in the first.
    pub procedures: Vec<Procedure>,
    pub instructions: Vec<Instruction>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Constant {
    pub name: String,
    pub value: u64,
}

/// A global variable, or an array if it has a length.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Global {
    pub name: String,
    pub max: u64,
    pub length: Option<u64>,
}

/// A tape cut into cells of one width. Cell `i` is at the bit address `start + i * width`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct View {
    pub name: String,
    pub tape: Tape,
    /// A literal or a constant.
    pub start: Operand,
    pub width: u32,
}

/// The tapes that are read by address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tape {
    Input,
    Catalytic,
}

/// A parameter, variable or temporary. It takes the bits that `max` needs.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Field {
    pub name: String,
    pub max: u64,
    /// The fields under this one in its frame.
    pub below: Scope,
}

/// Its parameters are the fields that its first instruction holds.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Procedure {
    pub name: String,
    pub entry: Pc,
    /// The largest result, if it returns one.
    pub result: Option<u64>,
}

impl Program {
    /// The instructions of a procedure.
    pub fn body(&self, procedure: usize) -> Range<Pc> {
        let end: Pc =
            self.procedures.get(procedure + 1).map_or(self.instructions.len(), |next| next.entry);
        self.procedures[procedure].entry..end
    }

    /// The name of a field and the largest value that it holds.
    pub fn declaration(&self, place: Place) -> (&str, u64) {
        match place {
            Place::Global(global) => (&self.globals[global].name, self.globals[global].max),
            Place::Local(field) => (&self.fields[field].name, self.fields[field].max),
        }
    }

    /// The value of a literal or a constant.
    pub fn fixed_value(&self, operand: Operand) -> Option<u64> {
        match operand {
            Operand::Literal(value) => Some(value),
            Operand::Constant(constant) => Some(self.constants[constant].value),
            Operand::Global(_) | Operand::Local(_) => None,
        }
    }

    /// The fields of a scope, from the top down.
    pub fn downwards(&self, scope: Scope) -> impl Iterator<Item = FieldId> {
        std::iter::successors(scope, |&field| self.fields[field].below)
    }

    /// The fields of a scope, from the bottom up.
    pub fn fields_of(&self, scope: Scope) -> Vec<FieldId> {
        let mut fields: Vec<FieldId> = self.downwards(scope).collect();
        fields.reverse();
        fields
    }

    /// Whether `scope` is `part`, or `part` with more fields on top.
    pub fn extends(&self, scope: Scope, part: Scope) -> bool {
        part.is_none_or(|part| self.downwards(scope).any(|field| field == part))
    }

    /// The fields that an instruction holds both before and after. For a call, they wait under it.
    pub fn kept(&self, instruction: &Instruction) -> Scope {
        match instruction.top {
            Some(new) if !self.extends(instruction.held, instruction.top) => self.fields[new].below,
            top => top,
        }
    }

    /// For each procedure, the calls to it. A return address is a position in that list.
    pub fn call_sites(&self) -> Vec<Vec<Pc>> {
        let mut sites: Vec<Vec<Pc>> = vec![Vec::new(); self.procedures.len()];
        for (pc, instruction) in self.instructions.iter().enumerate() {
            if let Op::Call(_, callee, _) = instruction.op {
                sites[callee].push(pc);
            }
        }
        sites
    }
}

/// The bits of a return address that chooses among `sites` calls.
pub fn return_width(sites: usize) -> u32 {
    super::width_of(sites.saturating_sub(1) as u64)
}

/// The bits charged for a constant whose value has `significant` bits.
pub fn constant_width(significant: u64) -> u64 {
    significant.max(1)
}

impl fmt::Display for Tape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Input => "input",
            Self::Catalytic => "catalytic",
        })
    }
}
