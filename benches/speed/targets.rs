//! The speed and memory targets that need no twin.

use std::fs;
use std::path::Path;

use crate::process::{Bench, Measure};

const LEAN: &str = "run --machine mv-lean --set family=digits";
/// A run of 10^10 steps.
const LONG_RUN: &str = "run --height 4 --bits 2 --set family=digits";

/// A table of figures against their targets.
struct Sheet {
    met: bool,
}

impl Sheet {
    fn new() -> Self {
        println!("| what | measured | target |\n| --- | ---: | ---: |");
        Self { met: true }
    }

    fn row(&mut self, what: &str, figure: f64, unit: &str, target: String, met: bool) {
        let places: usize = if figure < 0.1 {
            3
        } else if figure < 10.0 {
            2
        } else {
            0
        };
        println!(
            "| {what} | {figure:.places$} {unit} | {target} {unit}{} |",
            if met { "" } else { ", MISSED" }
        );
        self.met &= met;
    }

    fn under(&mut self, what: &str, figure: f64, target: f64, unit: &str) {
        self.row(what, figure, unit, format!("under {target}"), figure < target);
    }

    /// Takes the best of three runs, unless one is long.
    fn time(&mut self, bench: &Bench, command: &str, target: f64) -> Measure {
        let first: Measure = bench.run(command);
        let best: Measure =
            if first.seconds < 1.0 { first.quicker(bench.best(2, command)) } else { first };
        self.under(&format!("`{command}`"), best.seconds, target, "s");
        best
    }
}

pub fn runs(bench: &Bench) -> bool {
    let mut sheet: Sheet = Sheet::new();
    sheet.time(bench, "run --height 0 --bits 1", 0.05);
    sheet.time(bench, "run", 2.0);
    sheet.time(bench, "compare", 5.0);
    sheet.time(bench, "plan --height 1000 --bits 1000", 2.0);
    sheet.time(bench, "run --machine cook-mertz --height 3 --bits 4", 0.25);
    let middling: Measure = sheet.time(bench, "run --height 3 --bits 4 --set family=digits", 5.0);
    sheet.under("its peak memory", middling.megabytes, 100.0, "MB");
    sheet.time(bench, &format!("{LEAN} --height 2 --bits 11"), 60.0);
    let long: Measure = sheet.time(bench, &format!("{LEAN} --height 6 --bits 2"), 60.0);
    let short: Measure = bench.run(&format!("{LEAN} --height 2 --bits 2"));
    sheet.under(
        "its peak memory, over that at height 2",
        long.megabytes / short.megabytes,
        1.1,
        "times",
    );
    sheet.met
}

/// Profiles, and a recursion that runs to the end of the work tape.
pub fn profiles(bench: &Bench) -> bool {
    let mut sheet: Sheet = Sheet::new();
    for command in [
        "run --height 2 --bits 6",
        "run --height 3 --bits 4 --set family=digits",
        "run --machine cook-mertz --height 3 --bits 6",
        "run --machine one-hot --height 8 --bits 6",
    ] {
        let cost: f64 = bench.ratio(&format!("{command} --profile"), command);
        sheet.under(&format!("`{command}`, with `--profile` over without"), cost, 3.0, "times");
    }
    bench.write("endless.cat", "proc f() { f() }\nproc main() { f() }");
    bench.write("endless.ron", r#"(name: "endless", modules: ["endless.cat"], tape: 0)"#);
    let command: &str = "run --machine endless.ron --max-free 9999999";
    let cost: f64 = bench.ratio(command, &format!("{command} --engine reference"));
    sheet.under("a recursion a million calls deep, over the reference engine", cost, 1.1, "times");
    sheet.met
}

pub fn reductions(bench: &Bench) -> bool {
    for name in ["tangle.bench", "zigzag.tm"] {
        fs::copy(
            Path::new(env!("CARGO_MANIFEST_DIR")).join("examples/problems").join(name),
            bench.folder().join(name),
        )
        .expect("an example");
    }
    let gates: String = (1..=40_000u64)
        .map(|gate| format!("{gate} = NAND({}, {})\n", gate - 1, gate * 618_033 % 1_000_003 % gate))
        .collect();
    fs::write(
        bench.folder().join("40000-gates.bench"),
        format!("INPUT(0)\nOUTPUT(40000)\n{gates}"),
    )
    .expect("a scratch file");
    let mut sheet: Sheet = Sheet::new();
    sheet.time(bench, "run tangle.bench --input 1011 --machine mv-lean --set block=4", 60.0);
    sheet.time(bench, "run 1RB1LB_1LA1RZ --machine mv-lean --set block=2", 60.0);
    sheet.time(bench, "run zigzag.tm --machine mv-lean --set block=1", 60.0);
    sheet.time(bench, "plan 40000-gates.bench", 2.0);
    sheet.met
}

/// One table of 1,280 by 1,280 entries, and one of 4,096 by 4,096: ten times as many.
pub fn loading(bench: &Bench) -> bool {
    let load = |values: u64| {
        let row: String = (0..values).map(|value| format!("{},", value * 7 % values)).collect();
        let mut file: fs::File =
            fs::File::create(bench.folder().join("tree.ron")).expect("a scratch file");
        let rows = (0..values).map(|_| format!("[{row}],\n"));
        // Written a row at a time, since a child's peak memory starts from its parent's.
        for text in [format!("(height: 1, values: {values}, leaves: [1, 2], table: [")]
            .into_iter()
            .chain(rows)
            .chain(["])".to_owned()])
        {
            std::io::Write::write_all(&mut file, text.as_bytes()).expect("room for a scratch file");
        }
        bench.best(2, "run tree.ron --machine pebbling")
    };
    let (small, large): (Measure, Measure) = (load(1280), load(4096));
    let mut sheet: Sheet = Sheet::new();
    sheet.under("a RON tree of 16.8 million entries", large.seconds, 5.0, "s");
    sheet.under("its peak memory", large.megabytes, 500.0, "MB");
    sheet.under(
        "its time, over that for a tenth of the entries",
        large.seconds / small.seconds,
        13.0,
        "times",
    );
    sheet.met
}

/// These need two idle cores.
pub fn cores(bench: &Bench) -> bool {
    let budget: &str = r#"(checks: [(set: {"family": "digits"}, heights: [3], bits: [4], seeds: [0, 1, 2, 3, 4, 5, 6, 7])])"#;
    fs::write(bench.folder().join("budget.ron"), budget).expect("a scratch file");
    let gain: f64 =
        bench.ratio("RAYON_NUM_THREADS=1 check budget.ron", "RAYON_NUM_THREADS=2 check budget.ron");
    let mut sheet: Sheet = Sheet::new();
    sheet.row(
        "`check` on eight even cases, two cores over one",
        gain,
        "times",
        "at least 1.7".to_owned(),
        gain >= 1.7,
    );
    sheet.time(bench, &format!("{LEAN} --height 1 --bits 1 --tape all"), 120.0);
    sheet.met
}

pub fn traces(bench: &Bench) -> bool {
    let overhead: f64 = bench.ratio(&format!("{LONG_RUN} --record run.ron"), LONG_RUN);
    let bytes: u64 = fs::metadata(bench.folder().join("run.ron")).expect("the trace").len();
    let seek =
        |part: u64| bench.best(2, &format!("replay run.ron --at {}", part * 499_999_999)).seconds;
    let slowest: f64 = (1..=20).map(seek).fold(0.0, f64::max);
    let mut sheet: Sheet = Sheet::new();
    sheet.under(&format!("`{LONG_RUN}`, with `--record` over without"), overhead, 1.1, "times");
    sheet.under("its trace, not gzipped", bytes as f64 / 1e6, 2.0, "MB");
    sheet.under("the slowest of 20 `replay --at`", slowest, 1.0, "s");
    sheet.under(
        "the same, which is a step back in the debugger with nothing cached",
        slowest,
        0.1,
        "s",
    );
    sheet.met
}
