//! Tests that hold for every format, and helpers for the tests of each.

use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

/// An example of each format, its comment mark, and the words whose case does not matter.
const EXAMPLES: [(&str, Option<&str>, &[&str]); 9] = [
    ("tree.ron", Some("//"), &["height", "bits", "leaves", "tables"]),
    ("majority.json", None, &["height", "bits", "arity", "leaves", "table"]),
    ("tournament.txt", Some("#"), &[]),
    ("full-adder.bench", Some("#"), &["INPUT", "OUTPUT", "XOR", "AND", " OR"]),
    ("multiplexer.aag", Some("c\n"), &["aag"]),
    ("adder2.bristol", Some("#"), &["XOR", "AND"]),
    ("beaver.txt", Some("#"), &["1RB1LB_1LA1RZ"]),
    ("increment.tm", Some(";"), &[" l ", " r ", "INITIAL_TAPE"]),
    ("even-ones.tm", Some("//"), &["name:", "init:", "accept:"]),
];

pub fn example(name: &str) -> String {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/problems");
    Source::read(&folder.join(name)).unwrap().text
}

pub fn parse(text: &str) -> Problem {
    Problem::parse(&Source::new("t", text)).unwrap_or_else(|error| panic!("{error}"))
}

/// Each text must be refused at its place, `line:column`, or at none, with a message that says this.
pub fn assert_refused(cases: &[(&str, &str, &str)]) {
    let mut misses = Vec::new();
    for (text, place, says) in cases {
        let message = match Problem::parse(&Source::new("t", *text)) {
            Ok(_) => "accepted".to_owned(),
            Err(error) => error.to_string().lines().next().unwrap().to_owned(),
        };
        let start = if place.is_empty() { "t: ".to_owned() } else { format!("t:{place}: ") };
        if !message.starts_with(&start) || !message.contains(says) {
            misses.push(format!("wanted {start}…{says}…, got {message}"));
        }
    }
    assert!(misses.is_empty(), "{}", misses.join("\n"));
}

fn swap_case(word: &str) -> String {
    word.chars()
        .map(|c| if c.is_uppercase() { c.to_ascii_lowercase() } else { c.to_ascii_uppercase() })
        .collect()
}

#[test]
fn every_format_reads_the_same_however_it_was_saved() {
    let folder = tempfile::tempdir().unwrap();
    for (name, comment, keywords) in EXAMPLES {
        let text = example(name);
        let utf16 = |mark: &str, bytes: fn(u16) -> [u8; 2]| -> Vec<u8> {
            mark.encode_utf16().chain(text.encode_utf16()).flat_map(bytes).collect()
        };
        let recased =
            keywords.iter().fold(text.clone(), |text, word| text.replace(word, &swap_case(word)));
        assert_eq!(recased == text, keywords.is_empty());
        let mut forms: Vec<(&str, Vec<u8>)> = vec![
            ("byte-order mark", format!("\u{feff}{text}").into()),
            ("UTF-16LE", utf16("\u{feff}", u16::to_le_bytes)),
            ("UTF-16BE", utf16("\u{feff}", u16::to_be_bytes)),
            ("UTF-16 without a mark", utf16("", u16::to_le_bytes)),
            ("CRLF", text.replace('\n', "\r\n").into()),
            ("CR", text.replace('\n', "\r").into()),
            ("tabs", text.replace(' ', "\t").into()),
            ("blank lines", format!("\n{}", text.replace('\n', "\n\n \n")).into()),
            ("padded lines", text.replace('\n', " \n  ").into()),
            ("no final newline", text.trim_end().into()),
            ("letter case", recased.into()),
        ];
        if let Some(mark) = comment {
            let bytes = [text.as_bytes(), mark.as_bytes(), b" \x93G\xf6del\x94\n"].concat();
            forms.push(("Windows-1252", bytes));
        }
        for (form, bytes) in forms {
            for file in ["no-extension", "wrong.json", "wrong.bench"] {
                let path = folder.path().join(file);
                std::fs::write(&path, &bytes).unwrap();
                let read = Problem::read(&path).unwrap_or_else(|e| panic!("{name}, {form}: {e}"));
                assert_eq!(read, parse(&text), "{name}, {form}");
            }
        }
    }
}

#[test]
fn a_busy_beaver_line_can_stand_for_a_path() {
    assert_eq!(Problem::read(Path::new("1RB1LB_1LA1RZ")).unwrap(), parse(&example("beaver.txt")));
    let message = |path: &str| Problem::read(Path::new(path)).unwrap_err().to_string();
    assert!(message("1RB1LB_1LA1XZ").starts_with("the argument:1:11: expected `---`"));
    assert!(message("1RB1LB_1LA1RZ.txt").contains("cannot read it"));
    assert!(message("2levels").contains("cannot read it"));
}

#[test]
fn a_message_stays_short_however_long_a_name_is() {
    let source = Source::new("t", format!("OUTPUT({})", "x".repeat(100_000)));
    let message = Problem::parse(&source).unwrap_err().to_string();
    assert!(message.len() < 2000 && message.contains("…") && message.contains("never defined"));
}

#[test]
fn a_file_of_no_known_kind_is_refused() {
    assert_refused(&[
        ("", "", "empty"),
        ("# nothing\n\n", "", "empty"),
        ("module adder;\nendmodule", "", "this is not a tree"),
    ]);
}

const SPLINTERS: [&str; 32] = [
    "0",
    "1",
    "9",
    "24",
    "4294967296",
    "18446744073709551615",
    "99999999999999999999",
    "-",
    " ",
    "\n",
    ",",
    ":",
    ";",
    "(",
    ")",
    "[",
    "]",
    "[]",
    "{",
    "\"",
    "\\",
    "*",
    "_",
    "#",
    "//",
    "/*",
    "=",
    "é",
    "\u{2003}",
    "\u{1b}",
    "MAND",
    "---",
];

fn mutate(text: &mut String, donor: &str, random: &mut ChaCha8Rng) {
    let mut part = |text: &str| {
        let start = text.floor_char_boundary(random.random_range(0..=text.len()));
        let longest = [0, 1, 4, 40][random.random_range(0..4)];
        start..text.floor_char_boundary(start + random.random_range(0..=longest))
    };
    let (target, own, foreign) = (part(text), part(text), part(donor));
    let patch = match random.random_range(0..6) {
        0 => String::new(),
        1 => text[own].to_owned(),
        2 => donor[foreign].to_owned(),
        3 => text[target.clone()].to_uppercase(),
        _ => SPLINTERS[random.random_range(0..SPLINTERS.len())].to_owned(),
    };
    text.replace_range(target, &patch);
}

/// Reads a text and uses what it gives. Tells whether it was accepted.
fn exercise(text: &str) -> bool {
    match Problem::parse(&Source::new("t", text)) {
        Ok(Problem::Tree(tree)) => {
            assert!(tree.evaluate() < tree.values());
            assert_eq!(parse(&tree.to_ron()), Problem::Tree(tree));
        }
        Ok(Problem::Circuit(circuit)) => {
            let outputs = circuit.evaluate(&vec![true; circuit.inputs() as usize]);
            assert_eq!(outputs.len(), circuit.outputs().len());
        }
        Ok(Problem::TuringMachine(machine)) => {
            assert!(machine.with_input("1 é").unwrap_or(machine).simulate(50).steps <= 50);
        }
        Err(error) => {
            assert!(!error.to_string().contains('\u{1b}'));
            return false;
        }
    }
    true
}

#[test]
fn damaged_files_never_cause_a_panic() {
    survives_damage(&EXAMPLES.map(|(name, ..)| example(name)), exercise);
}

/// Feeds damaged examples to a reader. `CATVM_FUZZ_SECONDS` keeps this going for that long.
pub fn survives_damage(examples: &[String], exercise: fn(&str) -> bool) {
    const ROUNDS: usize = 20_000;
    let seconds = std::env::var("CATVM_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(seconds);
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let (mut rounds, mut accepted) = (0, 0);
    while rounds < ROUNDS || Instant::now() < deadline {
        let mut text = examples[rounds % examples.len()].clone();
        for _ in 0..random.random_range(1..=4) {
            mutate(&mut text, &examples[random.random_range(0..examples.len())], &mut random);
        }
        let outcome = std::panic::catch_unwind(|| exercise(&text));
        accepted += usize::from(outcome.unwrap_or_else(|_| panic!("round {rounds}: {text:?}")));
        rounds += 1;
    }
    println!("{accepted} of {rounds} damaged files were accepted");
    assert!((rounds / 50..rounds / 2).contains(&accepted));
}
