//! Damaged traces, through the reader, each kind of replay and the debugger.

use std::ops::{ControlFlow, Range};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::tests::{recording, stored, tour};
use crate::report::Report;
use crate::report::replay::{Snapshot, chrome_trace};
use crate::trace::{Halt, Timeline, first_parting};
use crate::vm::Engine;

const NUMBERS: [u64; 10] = [0, 1, 2, 3, 7, 64, 65, 1 << 22, 1 << 32, u64::MAX];
const SPLINTERS: [&str; 10] = ["", "(", ")", "]", "\"", ",", ":", "é", "\\u{1b}", "None"];

/// The first run of digits at or after an offset.
fn digits_from(text: &str, offset: usize) -> Option<Range<usize>> {
    let start = offset + text[offset..].find(|c: char| c.is_ascii_digit())?;
    Some(start..start + text[start..].find(|c: char| !c.is_ascii_digit())?)
}

/// Most changes keep the syntax, so that they reach what lies behind the parser.
fn mutate(text: &mut String, random: &mut ChaCha8Rng) -> Option<()> {
    let mut lines: Vec<String> = text.lines().map(str::to_owned).collect();
    let index = random.random_range(0..lines.len());
    let near = (index + random.random_range(1..8)).min(lines.len() - 1);
    let line = &mut lines[index];
    let offset = line.floor_char_boundary(random.random_range(0..=line.len()));
    match random.random_range(0..10) {
        0..4 => {
            line.replace_range(digits_from(line, offset)?, &NUMBERS.choose(random)?.to_string())
        }
        4..6 => {
            let last = digits_from(line, offset)?.end - 1;
            line.replace_range(last..=last, ["0", "1"].choose(random)?);
        }
        6 => line.insert_str(offset, SPLINTERS.choose(random)?),
        7 => line.clear(),
        8 => lines.swap(index, near),
        _ => lines[index] = lines[near].clone(),
    }
    *text = lines.join("\n");
    Some(())
}

/// Returns all that a user would be shown, and how the plain replay ended.
fn exercise(text: &str, original: &str, engine: Engine) -> (String, Result<(), Halt>) {
    let mut recording = match recording(text.into(), engine) {
        Ok(recording) => recording,
        Err(halt) => return (String::new(), Err(halt)),
    };
    // Long work must ask whether to go on, and this is what ends a program that was made to loop.
    let mut pace =
        |step| if step < 1 << 16 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
    let replayed = recording.replay(&mut pace);
    let mut shown = replayed.as_ref().map(Report::text).unwrap_or_default();
    let player = &mut recording.player;
    if player.seek(player.end() / 2, &mut pace).is_ok() {
        shown += &Snapshot::new(player.vm(), player.end()).text();
    }
    if let Ok(timeline) = Timeline::of(player, 1..=player.end().min(60), Some(1), &mut pace) {
        shown += &chrome_trace("t", player.program(), &timeline);
    }
    let mut other = self::recording(original.into(), Engine::Reference).unwrap();
    first_parting(player, &mut other.player, &mut pace).ok();
    (shown + &tour(recording, &mut pace), replayed.map(drop))
}

#[test]
fn damaged_traces_never_cause_a_panic() {
    let read = |name: &str| String::from_utf8(stored(name)).unwrap();
    let small = ["failure-unrestored.ron", "pebbling.ron"].map(read);
    let large = read("mv.ron");
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let (mut rounds, mut matched, mut diverged, mut refused) = (0, 0, 0, 0);
    for _ in crate::files::damage::rounds(600) {
        let original = if rounds % 25 == 0 { &large } else { &small[rounds % 2] };
        let mut text = original.clone();
        for _ in 0..random.random_range(1..=3) {
            mutate(&mut text, &mut random);
        }
        let engine = if rounds % 7 == 0 { Engine::Compiled } else { Engine::Reference };
        let (shown, outcome) = std::panic::catch_unwind(|| exercise(&text, original, engine))
            .unwrap_or_else(|_| panic!("round {rounds}, on the {engine} engine:\n{text}"));
        assert!(!shown.contains('\u{1b}'), "round {rounds}");
        match outcome {
            Ok(()) => matched += 1,
            Err(Halt::Refused(_)) => refused += 1,
            Err(Halt::Diverged(_) | Halt::Interrupted) => diverged += 1,
        }
        rounds += 1;
    }
    println!(
        "of {rounds} damaged traces, {matched} matched, {diverged} diverged and {refused} were refused"
    );
    assert!([matched, diverged, refused].iter().all(|&count| count > rounds / 20));
}
