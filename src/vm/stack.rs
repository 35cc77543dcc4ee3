//! Reads the work tape as frames with named fields.

use serde::Serialize;

use super::layout::{Layout, Span};
use super::{Bits, Executable, Numbers, Pc, Program, Scope};

/// One open call, as positions on the work tape.
#[derive(Clone, Copy, Debug)]
pub struct Activation {
    /// The next instruction in the top frame, and the waiting call in the others.
    pub pc: Pc,
    pub scope: Scope,
    /// Where its fields begin.
    pub base: u64,
}

/// One open call, for people to read.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Frame {
    pub procedure: String,
    pub pc: Pc,
    pub file: String,
    pub line: usize,
    pub return_bits: u32,
    pub variables: Vec<Variable>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Variable {
    pub name: String,
    pub bits: u32,
    #[serde(serialize_with = "crate::files::serialize_integer")]
    pub value: u64,
}

/// The whole work tape by name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct WorkTape {
    pub constants: Vec<Variable>,
    /// An array appears as one variable for each entry: `name[0]`, `name[1]` and so on.
    pub globals: Vec<Variable>,
    /// From the first procedure to the innermost call.
    pub frames: Vec<Frame>,
}

/// The open calls from the outermost in, found by following return addresses down from the top frame.
/// `None` if the bits are not such a stack.
pub fn activations(
    layout: &Layout,
    work: &Bits,
    mut pc: Pc,
    mut scope: Scope,
) -> Option<Vec<Activation>> {
    let mut found: Vec<Activation> = Vec::new();
    let mut top: u64 = work.len() as u64;
    // Only calls that the first procedure cannot reach can cycle without using up bits.
    let mut since_last_bit: usize = 0;
    while let Some(&procedure) = layout.procedure_of.get(pc) {
        let base: u64 = top.checked_sub(layout.extent(scope))?;
        found.push(Activation { pc, scope, base });
        let width: u32 = layout.return_width(procedure);
        top = base.checked_sub(width.into())?;
        since_last_bit = if width == 0 { since_last_bit + 1 } else { 0 };
        if procedure == 0 || since_last_bit > layout.call_sites.len() {
            found.reverse();
            return (procedure == 0 && top == layout.fixed_bits).then_some(found);
        }
        pc = *layout.call_sites[procedure].get(work.number(top, width) as usize)?;
        scope = layout.kept[pc];
    }
    (top == layout.fixed_bits).then_some(found)
}

impl WorkTape {
    /// Names the bits of a work tape whose top frame is at `pc` and holds `scope`.
    pub(super) fn read(executable: &Executable, work: &Bits, pc: Pc, scope: Scope) -> Self {
        let (program, layout): (&Program, &Layout) = (executable.program(), executable.layout());
        let variable = |name: String, base: u64, span: Span| Variable {
            name,
            bits: span.width,
            value: work.number(base + span.offset, span.width),
        };
        let mut globals: Vec<Variable> = Vec::new();
        for (id, global) in program.globals.iter().enumerate() {
            match global.length {
                None => globals.push(variable(global.name.clone(), 0, layout.globals[id])),
                Some(length) => globals.extend((0..length).map(|index| {
                    variable(format!("{}[{index}]", global.name), 0, layout.entry(id, index))
                })),
            }
        }
        let frame = |Activation { pc, scope, base }: Activation| Frame {
            procedure: program.procedures[layout.procedure_of[pc]].name.clone(),
            pc,
            file: program.files[program.instructions[pc].file].name.clone(),
            line: program.instructions[pc].line,
            return_bits: layout.return_width(layout.procedure_of[pc]),
            variables: program
                .fields_of(scope)
                .into_iter()
                .map(|field| {
                    variable(program.fields[field].name.clone(), base, layout.fields[field])
                })
                .collect(),
        };
        Self {
            constants: program
                .constants
                .iter()
                .zip(&layout.constants)
                .map(|(constant, &span)| variable(constant.name.clone(), 0, span))
                .collect(),
            globals,
            frames: activations(layout, work, pc, scope)
                .unwrap_or_default()
                .into_iter()
                .map(frame)
                .collect(),
        }
    }
}
