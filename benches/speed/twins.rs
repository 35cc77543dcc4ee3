//! catvm against plain Rust that does the same work.

use std::hint::black_box;
use std::time::Instant;

use serde_json::Value;

use crate::families::{Digits, Grolmusz};
use crate::packed::StoredTree;
use crate::process::{Bench, Measure, median};
use crate::{cook_mertz, mv};

/// Each case takes turns for this long, since a shared machine is slow for seconds at a time.
const SECONDS: u64 = 30;
const TARGET: f64 = 2.0;

/// Prints a row for each case. Returns whether every ratio is within the target.
pub fn run(bench: &Bench) -> bool {
    println!(
        "| machine | h | ℓ | catvm, s | twin, s | ratio | median ratio | steps per second | peak memory, MB |"
    );
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |");
    let ratios: [f64; 4] = [
        case(bench, "mv --set family=digits", 4, mv::solve::<Digits<2>, 2, 4>),
        case(bench, "mv --set family=digits", 2, mv::solve::<Digits<16>, 8, 8>),
        case(bench, "mv --set family=grolmusz", 3, mv::solve::<Grolmusz, 2, 8>),
        case(bench, "cook-mertz", 3, cook_mertz::solve::<6, 17, 2>),
    ];
    ratios.iter().all(|&ratio| ratio <= TARGET)
}

/// The two take turns, and the quickest time of each counts.
fn case<const L: usize>(
    bench: &Bench,
    machine: &str,
    height: u32,
    twin: fn(&StoredTree<L>) -> u64,
) -> f64 {
    let tree: StoredTree<L> = StoredTree::random(height);
    let command: String =
        format!("run --machine {machine} --height {height} --bits {L} --format json");
    let begun: Instant = Instant::now();
    let round = |_| {
        let (catvm, started): (Measure, Instant) = (bench.run(&command), Instant::now());
        assert_eq!(twin(black_box(&tree)), tree.answer, "the twin's answer");
        (catvm, started.elapsed().as_secs_f64())
    };
    let rounds: Vec<(Measure, f64)> =
        (0..).take_while(|_| begun.elapsed().as_secs() < SECONDS).map(round).collect();
    let typical: f64 = median(rounds.iter().map(|(catvm, twin)| catvm.seconds / twin));
    let (Measure { seconds, megabytes }, native) =
        rounds.into_iter().reduce(|a, b| (a.0.quicker(b.0), a.1.min(b.1))).expect("a round");
    let run: Value = bench.json();
    assert_eq!(run["value"], tree.answer, "catvm ran another tree");
    let rate: f64 = run["counters"]["steps"].as_f64().unwrap_or(f64::NAN) / seconds;
    println!(
        "| `{machine}` | {height} | {L} | {seconds:.2} | {native:.2} | {:.2} | {typical:.2} | {rate:.1e} | {megabytes:.0} |",
        seconds / native
    );
    seconds / native
}
