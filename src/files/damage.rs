//! Seeded fuzzing, for the tests of every reader.

use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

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

/// Counts up to `least`, and on for as many seconds as `CATVM_FUZZ_SECONDS` says.
pub fn rounds(least: usize) -> impl Iterator<Item = usize> {
    let seconds = std::env::var("CATVM_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(seconds);
    (0..).take_while(move |&round| round < least || Instant::now() < deadline)
}

/// Feeds damaged examples to a reader, which tells whether it accepted each.
pub fn survives_damage(least: usize, examples: &[String], exercise: fn(&str) -> bool) {
    let mut random = ChaCha8Rng::seed_from_u64(1);
    let (mut tried, mut accepted) = (0, 0);
    for round in rounds(least) {
        let mut text = examples[round % examples.len()].clone();
        for _ in 0..random.random_range(1..=4) {
            mutate(&mut text, &examples[random.random_range(0..examples.len())], &mut random);
        }
        let outcome = std::panic::catch_unwind(|| exercise(&text));
        accepted += usize::from(outcome.unwrap_or_else(|_| panic!("round {round}: {text:?}")));
        tried += 1;
    }
    println!("{accepted} of {tried} damaged files were accepted");
    assert!((tried / 50..tried / 2).contains(&accepted));
}
