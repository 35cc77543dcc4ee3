//! catvm against plain Rust that does the same work.

use std::hint::black_box;
use std::time::Instant;

use serde_json::Value;

use crate::families::{Digits, Grolmusz};
use crate::packed::StoredTree;
use crate::process::{Bench, Measure, median};
use crate::{cook_mertz, mv};

/// A shared machine is slow for many seconds at a time, so all the cases take turns for this long.
const SECONDS: u64 = 120;
const TARGET: f64 = 2.0;

struct Case {
    arguments: String,
    answer: u64,
    twin: Box<dyn Fn() -> u64>,
    steps: f64,
    /// For each round, catvm and then the twin's seconds.
    rounds: Vec<(Measure, f64)>,
}

/// Prints a row for each case. Returns whether every ratio is within the target.
pub fn run(bench: &Bench) -> bool {
    let mut cases: [Case; 4] = [
        Case::new("--set family=digits", 4, mv::solve::<Digits<2>, 2, 4>),
        Case::new("--set family=digits", 2, mv::solve::<Digits<16>, 8, 8>),
        Case::new("--set family=grolmusz", 3, mv::solve::<Grolmusz, 2, 8>),
        Case::new("--machine cook-mertz", 3, cook_mertz::solve::<6, 17, 2>),
    ];
    let begun: Instant = Instant::now();
    while begun.elapsed().as_secs() < SECONDS {
        cases.iter_mut().for_each(|case| case.take_turns(bench));
    }
    println!(
        "| `catvm run` | catvm, s | twin, s | ratio | median ratio | steps per second | peak memory, MB |"
    );
    println!("| --- | ---: | ---: | ---: | ---: | ---: | ---: |");
    cases.map(|case| case.report()).iter().all(|&ratio| ratio <= TARGET)
}

impl Case {
    fn new<const L: usize>(machine: &str, height: u32, twin: fn(&StoredTree<L>) -> u64) -> Self {
        let tree: StoredTree<L> = StoredTree::random(height);
        Self {
            arguments: format!("{machine} --height {height} --bits {L}"),
            answer: tree.answer,
            twin: Box::new(move || twin(black_box(&tree))),
            steps: 0.0,
            rounds: Vec::new(),
        }
    }

    fn take_turns(&mut self, bench: &Bench) {
        let catvm: Measure = bench.run(&format!("run {} --format json", self.arguments));
        let started: Instant = Instant::now();
        assert_eq!((self.twin)(), self.answer, "the twin's answer");
        self.rounds.push((catvm, started.elapsed().as_secs_f64()));
        let run: Value = bench.json();
        assert_eq!(run["value"], self.answer, "catvm ran another tree");
        self.steps = run["counters"]["steps"].as_f64().unwrap_or(f64::NAN);
    }

    /// Prints the case's row, and returns the ratio of the quickest times.
    fn report(self) -> f64 {
        let typical: f64 = median(self.rounds.iter().map(|(catvm, twin)| catvm.seconds / twin));
        let quickest = self.rounds.into_iter().reduce(|a, b| (a.0.quicker(b.0), a.1.min(b.1)));
        let (Measure { seconds, megabytes }, native): (Measure, f64) = quickest.expect("a round");
        let (arguments, ratio, rate): (String, f64, f64) =
            (self.arguments, seconds / native, self.steps / seconds);
        println!(
            "| `{arguments}` | {seconds:.2} | {native:.2} | {ratio:.2} | {typical:.2} | {rate:.1e} | {megabytes:.0} |"
        );
        ratio
    }
}
