//! The checks on programs and states from outside.

#[cfg(feature = "host")]
mod agreement;
#[cfg(feature = "host")]
mod choices;
#[cfg(feature = "host")]
mod division;
#[cfg(feature = "host")]
mod maker;
#[cfg(feature = "host")]
mod random_program;
#[cfg(feature = "host")]
mod scanning;

use std::sync::Arc;

use super::validate::Flaw;
use super::*;

/// `main` keeps a number below 10 while it calls a procedure, from two places.
fn small_program() -> Program {
    let step = |op, held, top| Instruction { op, held, top, file: 0, line: 1 };
    Program {
        files: vec![SourceFile { name: "small".into(), text: String::new() }],
        constants: vec![Constant { name: "seven".into(), value: 7 }],
        fields: vec![Field { name: "x".into(), max: 9, below: None }],
        procedures: vec![
            Procedure { name: "main".into(), entry: 0, result: None },
            Procedure { name: "other".into(), entry: 4, result: None },
        ],
        instructions: vec![
            step(Op::Set(Place::Local(0), Operand::Constant(0)), None, Some(0)),
            step(Op::Call(None, 1, vec![]), Some(0), Some(0)),
            step(Op::Call(None, 1, vec![]), Some(0), Some(0)),
            step(Op::Return(None), None, None),
            step(Op::Return(None), None, None),
        ],
        ..Program::default()
    }
}

#[test]
fn a_damaged_program_is_refused() {
    let refusal = |damage: fn(&mut Program)| {
        let mut program = small_program();
        damage(&mut program);
        Executable::new(program, Engine::Compiled).err()
    };
    let at = |pc, flaw| Some(InvalidProgram::Instruction(pc, flaw));
    assert_eq!(refusal(|_| {}), None);
    assert_eq!(refusal(|p| p.constants.clear()), at(0, Flaw::Dangling));
    assert_eq!(
        refusal(|p| p.instructions[3].op = Op::Emit(Operand::Local(0), 4)),
        at(3, Flaw::NotHeld)
    );
    assert_eq!(refusal(|p| p.instructions[3].op = Op::Jump(1)), at(3, Flaw::Unmade));
    assert_eq!(refusal(|p| p.instructions[3].op = Op::Jump(4)), at(3, Flaw::Escapes));
    assert_eq!(
        refusal(|p| p.instructions[1].op = Op::Call(None, 0, vec![])),
        at(1, Flaw::Dangling)
    );
    assert_eq!(
        refusal(|p| p.instructions[1].op = Op::Call(None, 1, vec![Operand::Literal(1)])),
        at(1, Flaw::Signature)
    );
    assert_eq!(
        refusal(|p| p.instructions[1].op = Op::Emit(Operand::Literal(1), 65)),
        at(1, Flaw::Width)
    );
    assert_eq!(refusal(|p| p.fields[0].below = Some(0)), Some(InvalidProgram::Field(0)));
    assert_eq!(refusal(|p| p.procedures[1].entry = 9), Some(InvalidProgram::Procedures));
    assert_eq!(refusal(|p| p.procedures[0].result = Some(1)), Some(InvalidProgram::Main));
    assert_eq!(
        refusal(|p| p.globals.push(Global { name: "g".into(), max: 0, length: Some(u64::MAX) })),
        Some(InvalidProgram::GlobalsTooLarge)
    );
    assert_eq!(
        refusal(|p| p.views.push(View {
            name: "v".into(),
            tape: Tape::Input,
            start: Operand::Literal(0),
            width: 0
        })),
        Some(InvalidProgram::View(0))
    );
    assert_eq!(
        refusal(|p| p.instructions = vec![p.instructions[3].clone(); MAX_INSTRUCTIONS + 1]),
        Some(InvalidProgram::TooLong)
    );
}

#[test]
fn the_work_tape_holds_constants_fields_and_return_addresses_and_no_other_state_is_accepted() {
    let executable = Arc::new(Executable::new(small_program(), Engine::Reference).unwrap());
    let limits = Limits { free_bits: 8, catalytic_bits: 0, steps: 6 };
    let mut vm = Vm::new(executable, Arc::default(), &Bits::new(), limits);
    vm.run_to(4);
    let state = vm.state().clone();
    assert_eq!(bit_string(&state.configuration.work), "111".to_owned() + "1110" + "1");
    let mut refusal = |damage: fn(&mut State)| {
        let mut state = state.clone();
        damage(&mut state);
        vm.resume(state).err()
    };
    assert_eq!(refusal(|s| s.configuration.pc = 6), Some(InvalidState::Pc));
    assert_eq!(refusal(|s| s.configuration.work.push(false)), Some(InvalidState::Stack));
    assert_eq!(
        refusal(|s| s.configuration.work.set(0, false)),
        Some(InvalidState::Field("seven".into()))
    );
    assert_eq!(
        refusal(|s| s.configuration.work.set(6, true)),
        Some(InvalidState::Field("x".into()))
    );
    assert_eq!(refusal(|s| s.configuration.catalytic.push(true)), Some(InvalidState::Tapes));
    assert_eq!(refusal(|s| s.counters.free_bits = 2), Some(InvalidState::Counters));
    assert_eq!(refusal(|_| {}), None);
    assert_eq!(vm.run(), Stop::Halted);
}
