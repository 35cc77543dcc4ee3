//! The compiled engine divides by a global with a reciprocal. Random programs seldom meet its worst cases.

use std::sync::Arc;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::vm::*;

const PAIRS: u64 = 300;

/// Reads pairs of cells, and emits each first over each second. The divisor is a global.
fn divider(widths: [u32; 2]) -> Program {
    let step = |op, held, top| Instruction { op, held, top, file: 0, line: 1 };
    let view = |start, width| View {
        name: "view".into(),
        tape: Tape::Input,
        start: Operand::Literal(start),
        width,
    };
    let (pair, number) = (Operand::Local(0), Operand::Local(1));
    let quotient = Op::Binary(Place::Local(1), Binary::Div, number, Operand::Global(0));
    Program {
        files: vec![SourceFile { name: "divider".into(), text: String::new() }],
        globals: vec![Global { name: "divisor".into(), max: max_of(widths[1]), length: None }],
        views: vec![view(0, widths[0]), view(PAIRS * u64::from(widths[0]), widths[1])],
        fields: vec![
            Field { name: "pair".into(), max: PAIRS, below: None },
            Field { name: "number".into(), max: max_of(widths[0]), below: Some(0) },
        ],
        procedures: vec![Procedure { name: "main".into(), entry: 0, result: None }],
        instructions: vec![
            step(Op::Set(Place::Local(0), Operand::Literal(0)), None, Some(0)),
            step(Op::Read(Place::Global(0), 1, pair), Some(0), Some(0)),
            step(Op::Read(Place::Local(1), 0, pair), Some(0), Some(1)),
            step(quotient, Some(1), Some(1)),
            step(Op::Emit(number, 64), Some(1), Some(1)),
            step(Op::Next(0, Operand::Literal(PAIRS), 1), Some(0), Some(0)),
            step(Op::Return(None), None, None),
        ],
        ..Program::default()
    }
}

#[test]
fn quotients_are_exact_at_the_largest_multiples() {
    let random = &mut ChaCha8Rng::seed_from_u64(0);
    for widths in [[24, 14], [24, 17], [25, 11], [21, 17], [19, 19], [24, 22], [41, 22], [42, 22]] {
        let pairs: Vec<[u64; 2]> = (0..PAIRS)
            .map(|pair| {
                let divisor = (random.random_range(0..=max_of(widths[1])) >> (pair % 5 * 5)).max(1);
                [max_of(widths[0]) / divisor * divisor - pair % 2, divisor]
            })
            .collect();
        let mut input = Bits::new();
        for side in 0..2 {
            pairs.iter().for_each(|pair| input.push_number(widths[side], pair[side]));
        }
        let executable = Arc::new(Executable::new(divider(widths), Engine::Compiled).unwrap());
        let limits = Limits { free_bits: 200, catalytic_bits: 0, steps: 1 << 20 };
        let mut vm = Vm::new(executable, Arc::new(input), &Bits::new(), limits);
        assert_eq!(vm.run(), Stop::Halted);
        let quotients = bits_from_words(pairs.iter().map(|[number, divisor]| number / divisor));
        assert!(vm.state().configuration.output == quotients, "{widths:?}");
    }
}
