//! Finds the first step at which two runs differ.

use std::mem::discriminant;

use super::scout::{Errand, Guard};
use super::search::next_walk;
use super::{Halt, Pace, Player, StepRecord, tape};
use crate::vm::{Bits, Program};

/// The first step that the runs do not share. A side is `None` if its run has ended.
pub struct Parting {
    pub step: u64,
    pub records: [Option<StepRecord>; 2],
}

/// How the two runs differ before their first steps, in words.
pub fn start_differences(one: &Player, other: &Player) -> Vec<String> {
    let mut found: Vec<String> = Vec::new();
    if !same_code(one.program(), other.program()) {
        found.push("the step programs differ".to_owned());
    }
    for (name, (a, b)) in ["input", "first catalytic"].into_iter().zip(tapes(one, other)) {
        if a.len() != b.len() {
            found.push(format!("the {name} tapes have {} and {} bits", a.len(), b.len()));
        } else if let Some(address) = tape::changes(a, b).first_one() {
            found.push(format!("the {name} tapes differ, first at address {address}"));
        }
    }
    found
}

fn tapes<'a>(one: &'a Player, other: &'a Player) -> [(&'a Bits, &'a Bits); 2] {
    [(one.vm.input(), other.vm.input()), (one.vm.first_tape(), other.vm.first_tape())]
}

/// Whether two programs differ only in their source text.
fn same_code(one: &Program, other: &Program) -> bool {
    let bare = |program: &Program| {
        let mut bare: Program = Program { files: Vec::new(), ..program.clone() };
        bare.instructions.iter_mut().for_each(|step| (step.file, step.line) = (0, 0));
        bare
    };
    bare(one) == bare(other)
}

/// Two steps are the same if they are of one kind, and read and write the same values under the
/// same names. So an edit that only moves instructions does not part two runs.
pub fn first_parting(
    one: &mut Player,
    other: &mut Player,
    pace: Pace,
) -> Result<Option<Parting>, Halt> {
    let shared: u64 = one.end().min(other.end());
    // One program acts alike in both runs until it reads a bit in which their tapes differ.
    let guards: Option<Vec<Guard>> = same_code(one.program(), other.program()).then(|| {
        let guard = |(input, (a, b)): (bool, (&Bits, &Bits))| {
            let changes: Bits = tape::changes(a, b);
            let (first, last): (usize, usize) = changes.first_one().zip(changes.last_one())?;
            Some(Guard::Read { input, first: first as u64, last: last as u64 })
        };
        [true, false].into_iter().zip(tapes(one, other)).filter_map(guard).collect()
    });
    let (mut next, mut walk): (u64, u64) = (0, next_walk(0, 0));
    loop {
        one.seek(next, pace)?;
        other.seek(next, pace)?;
        one.pause(pace)?;
        for _ in 0..walk {
            let step: u64 = one.position().saturating_add(1);
            let records: [Option<StepRecord>; 2] = [next_record(one)?, next_record(other)?];
            match &records {
                [None, None] => return Ok(None),
                [Some(a), Some(b)] if alike((one.program(), a), (other.program(), b)) => {}
                _ => return Ok(Some(Parting { step, records })),
            }
        }
        let left: u64 = shared - one.position();
        let clear: u64 = match guards.clone() {
            Some(guards) if guards.is_empty() => left,
            Some(guards) => {
                let reach: u64 = left.min(one.slice());
                one.scouts.clear_steps(&one.vm, Errand { guards, open: 0, reach, walked: walk })
            }
            None => 0,
        };
        (next, walk) = (one.position() + clear, next_walk(walk, clear));
    }
}

fn next_record(player: &mut Player) -> Result<Option<StepRecord>, Halt> {
    Ok((player.position() < player.end()).then(|| player.record_step()).transpose()?)
}

fn alike(one: (&Program, &StepRecord), other: (&Program, &StepRecord)) -> bool {
    let kind = |(program, record): (&Program, &StepRecord)| {
        discriminant(&program.instructions[record.pc].op)
    };
    kind(one) == kind(other) && one.1.read == other.1.read && one.1.wrote == other.1.wrote
}
