//! Checks a step program before either engine may run it.

use super::{Instruction, Op, Operand, Pc, Program, Scope, width_of};

/// The most instructions in one program.
pub const MAX_INSTRUCTIONS: usize = 50_000;
/// The most fields that one frame holds at once.
pub const MAX_FRAME_FIELDS: usize = 200;
/// The most parameters of a procedure, which keeps a call a small step.
pub const MAX_PARAMETERS: usize = 12;
/// The length of the work tape in bits.
pub const MAX_WORK_BITS: u64 = 1 << 20;

/// Why a step program cannot be run.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InvalidProgram {
    #[error("the program has more than the limit of {MAX_INSTRUCTIONS} instructions")]
    TooLong,
    #[error("the constants and globals need more than the work tape's {MAX_WORK_BITS} bits")]
    GlobalsTooLarge,
    #[error("the procedures do not divide the instructions among them in order")]
    Procedures,
    #[error("the first procedure has parameters or a result")]
    Main,
    #[error(
        "field {0} does not rest on an earlier field, or lies more than {MAX_FRAME_FIELDS} deep"
    )]
    Field(usize),
    #[error("view {0} needs a width of 1 to 64 bits, and a literal or a constant as its start")]
    View(usize),
    #[error("instruction {0} {1}")]
    Instruction(Pc, Flaw),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Flaw {
    #[error("names something that does not exist")]
    Dangling,
    #[error("uses a field that it does not hold")]
    NotHeld,
    #[error("leads to an instruction that holds fields which it has not made")]
    Unmade,
    #[error("leads out of its procedure")]
    Escapes,
    #[error("does not fit the parameters or the result of its procedure")]
    Signature,
    #[error("emits more than 64 bits")]
    Width,
}

pub fn validate(program: &Program) -> Result<(), InvalidProgram> {
    if program.instructions.len() > MAX_INSTRUCTIONS {
        return Err(InvalidProgram::TooLong);
    }
    validate_declarations(program)?;
    let exists = |scope: Scope| scope.is_none_or(|field| field < program.fields.len());
    let dangles = |step: &Instruction| {
        !exists(step.held) || !exists(step.top) || step.file >= program.files.len()
    };
    if let Some(pc) = program.instructions.iter().position(dangles) {
        return Err(InvalidProgram::Instruction(pc, Flaw::Dangling));
    }
    if program.instructions[0].held.is_some() || program.procedures[0].result.is_some() {
        return Err(InvalidProgram::Main);
    }
    for procedure in 0..program.procedures.len() {
        for pc in program.body(procedure) {
            validate_instruction(program, procedure, pc)
                .map_err(|flaw| InvalidProgram::Instruction(pc, flaw))?;
        }
    }
    Ok(())
}

fn validate_declarations(program: &Program) -> Result<(), InvalidProgram> {
    // Entries of width 0 count as one bit here, since the compiled engine stores each of them.
    let global_bits = program.globals.iter().map(|global| {
        u128::from(global.length.unwrap_or(1)) * u128::from(width_of(global.max).max(1))
    });
    if global_bits.sum::<u128>() + 64 * program.constants.len() as u128 > u128::from(MAX_WORK_BITS)
    {
        return Err(InvalidProgram::GlobalsTooLarge);
    }
    let starts_at_zero: bool = program.procedures.first().is_some_and(|main| main.entry == 0);
    if !starts_at_zero
        || (0..program.procedures.len()).any(|procedure| program.body(procedure).is_empty())
    {
        return Err(InvalidProgram::Procedures);
    }
    let mut depths: Vec<usize> = Vec::with_capacity(program.fields.len());
    for (id, field) in program.fields.iter().enumerate() {
        match field.below.map_or(Some(0), |below| depths.get(below).copied()) {
            Some(under) if under < MAX_FRAME_FIELDS => depths.push(under + 1),
            _ => return Err(InvalidProgram::Field(id)),
        }
    }
    for (id, view) in program.views.iter().enumerate() {
        let fixed: bool = match view.start {
            Operand::Literal(_) => true,
            Operand::Constant(constant) => constant < program.constants.len(),
            Operand::Global(_) | Operand::Local(_) => false,
        };
        if !fixed || !(1..=64).contains(&view.width) {
            return Err(InvalidProgram::View(id));
        }
    }
    Ok(())
}

fn require(condition: bool, flaw: Flaw) -> Result<(), Flaw> {
    if condition { Ok(()) } else { Err(flaw) }
}

fn validate_instruction(program: &Program, procedure: usize, pc: Pc) -> Result<(), Flaw> {
    let instruction: &Instruction = &program.instructions[pc];
    let op: &Op = &instruction.op;
    for operand in op.operands() {
        validate_operand(program, operand, instruction.held)?;
    }
    if let Some(result) = op.result() {
        validate_operand(program, result.into(), instruction.top)?;
    }
    let kept: Scope = program.kept(instruction);
    let makes_result: bool = op.result() == instruction.top.map(super::Place::Local);
    require(
        program.extends(instruction.held, kept) && (kept == instruction.top || makes_result),
        Flaw::NotHeld,
    )?;
    for next in op.target().into_iter().chain(op.falls_through().then_some(pc + 1)) {
        require(program.body(procedure).contains(&next), Flaw::Escapes)?;
        require(program.extends(instruction.top, program.instructions[next].held), Flaw::Unmade)?;
    }
    match *op {
        Op::Load(_, array, _) | Op::Store(array, ..) => require(
            program.globals.get(array).is_some_and(|global| global.length.is_some()),
            Flaw::Dangling,
        ),
        Op::Read(_, view, _) | Op::Write(view, ..) => {
            require(view < program.views.len(), Flaw::Dangling)
        }
        Op::Emit(_, width) => require(width <= 64, Flaw::Width),
        Op::Call(to, callee, ref arguments) => {
            require((1..program.procedures.len()).contains(&callee), Flaw::Dangling)?;
            let callee: &super::Procedure = &program.procedures[callee];
            let parameters: usize =
                program.downwards(program.instructions[callee.entry].held).count();
            let fits: bool = arguments.len() == parameters && parameters <= MAX_PARAMETERS;
            require(fits && (to.is_none() || callee.result.is_some()), Flaw::Signature)
        }
        Op::Return(value) => require(
            value.is_some() == program.procedures[procedure].result.is_some(),
            Flaw::Signature,
        ),
        Op::Set(..)
        | Op::Binary(..)
        | Op::Modular(..)
        | Op::Jump(_)
        | Op::Branch(..)
        | Op::Next(..)
        | Op::Fail(_) => Ok(()),
    }
}

fn validate_operand(program: &Program, operand: Operand, scope: Scope) -> Result<(), Flaw> {
    match operand {
        Operand::Literal(_) => Ok(()),
        Operand::Constant(constant) => require(constant < program.constants.len(), Flaw::Dangling),
        Operand::Global(global) => require(
            program.globals.get(global).is_some_and(|global| global.length.is_none()),
            Flaw::Dangling,
        ),
        Operand::Local(field) => require(program.extends(scope, Some(field)), Flaw::NotHeld),
    }
}
