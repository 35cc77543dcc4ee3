//! catvm against plain Rust that does the same work.

use std::time::Instant;

use catvm::Tree;
use catvm_twins::{TREE_CASES, TreeCase, Twin, graph_question, graph_twins};
use serde_json::Value;

use crate::process::{Bench, Measure, ROUNDS, median};

const TARGET: f64 = 1.25;
const GRAPH_CASE: &str = "reach";

struct Case {
    arguments: String,
    answer: u64,
    /// The key of the answer in catvm's report, and what it must be.
    reported: (&'static str, Value),
    /// The packed form and the byte form.
    twins: [Twin; 2],
    steps: f64,
    /// For each round, catvm and then each twin's seconds.
    rounds: Vec<(Measure, [f64; 2])>,
}

pub fn names() -> impl Iterator<Item = &'static str> {
    TREE_CASES.iter().map(|case| case.name).chain([GRAPH_CASE])
}

/// Prints a row for each case that is wanted. Returns whether every ratio is within the target.
pub fn run(bench: &Bench, is_wanted: impl Fn(&str) -> bool) -> bool {
    let trees = TREE_CASES.iter().filter(|case| is_wanted(case.name));
    let mut cases: Vec<(&str, Case)> = trees.map(|case| (case.name, Case::on_tree(case))).collect();
    cases.extend(is_wanted(GRAPH_CASE).then(|| (GRAPH_CASE, Case::on_graph(bench))));
    if cases.is_empty() {
        return true;
    }
    // A shared machine is slow for many seconds at a time, so the cases take turns.
    for _ in 0..ROUNDS {
        cases.iter_mut().for_each(|(_, case)| case.take_turns(bench));
    }
    println!("\n## twins\n");
    println!(
        "| case | `catvm run` | catvm, s | packed twin, s | byte twin, s | ratio | steps per second |"
    );
    println!("| --- | --- | ---: | ---: | ---: | ---: | ---: |");
    cases.iter().filter(|(name, case)| case.report(name) > TARGET).count() == 0
}

impl Case {
    fn new(
        arguments: String,
        answer: u64,
        reported: (&'static str, Value),
        twins: [Twin; 2],
    ) -> Self {
        Self { arguments, answer, reported, twins, steps: 0.0, rounds: Vec::new() }
    }

    fn on_tree(&TreeCase { machine, height, bits, twins, .. }: &TreeCase) -> Self {
        let tree: Tree = Tree::random(height, bits, 2, 0).expect("a tree within the limits");
        let (arguments, answer) =
            (format!("{machine} --height {height} --bits {bits}"), tree.evaluate());
        Self::new(arguments, answer, ("value", answer.into()), twins(&tree.to_json()))
    }

    fn on_graph(bench: &Bench) -> Self {
        let (file, question): (String, String) = graph_question();
        bench.write("graph.gr", &file);
        let arguments: String = format!("graph.gr --machine reach {question}");
        Self::new(arguments, 0, ("reachable", false.into()), graph_twins())
    }

    fn take_turns(&mut self, bench: &Bench) {
        let catvm: Measure = bench.run(&format!("run {} --format json", self.arguments));
        let time = |twin: &Twin| {
            let started: Instant = Instant::now();
            assert_eq!(twin(), self.answer, "the twin's answer is wrong");
            started.elapsed().as_secs_f64()
        };
        self.rounds.push((catvm, self.twins.each_ref().map(time)));
        let run: Value = bench.json();
        assert_eq!(run[self.reported.0], self.reported.1, "catvm ran another instance");
        self.steps = run["counters"]["steps"].as_f64().unwrap_or(f64::NAN);
    }

    /// Prints the case's row, and returns the median of the rounds' ratios to the quicker twin.
    fn report(&self, name: &str) -> f64 {
        let catvm: f64 = median(self.rounds.iter().map(|(catvm, _)| catvm.seconds));
        let [packed, bytes]: [f64; 2] =
            [0, 1].map(|form| median(self.rounds.iter().map(|(_, twins)| twins[form])));
        let quicker: usize = usize::from(bytes < packed);
        let ratio: f64 =
            median(self.rounds.iter().map(|(catvm, twins)| catvm.seconds / twins[quicker]));
        let (arguments, rate, verdict) =
            (&self.arguments, self.steps / catvm, if ratio > TARGET { ", MISSED" } else { "" });
        println!(
            "| {name} | `{arguments}` | {catvm:.2} | {packed:.2} | {bytes:.2} | {ratio:.2}{verdict} | {rate:.1e} |"
        );
        ratio
    }
}
