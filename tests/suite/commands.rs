//! `run`, `gen`, `list` and `show` as scripts and people use them.

use std::process::{Command, Stdio};

use serde_json::json;

use crate::support::{Folder, catvm, catvm_in};

#[test]
fn the_default_run_solves_the_example_with_the_papers_algorithm() {
    let run = catvm("run --format json").exits(0).json();
    for (key, value) in [
        ("schema", json!(1)),
        ("machine", json!("mv")),
        ("status", json!("ok")),
        ("value", json!(3)),
        ("engine", json!("compiled")),
    ] {
        assert_eq!(run[key], value);
    }
    assert_eq!(
        (&run["modules"]["family"], &run["params"]["d"], &run["counters"]["calls"]["leaf"]),
        (&json!("grolmusz"), &json!(57), &json!(9248))
    );
    let shares: u64 =
        run["peak"].as_array().unwrap().iter().map(|share| share["bits"].as_u64().unwrap()).sum();
    assert_eq!(run["counters"]["free_bits"], shares);
    assert!(ron::from_str::<ron::Value>(&catvm("run --format ron").exits(0).stdout).is_ok());
}

#[test]
fn a_generated_tree_is_the_one_that_the_same_seed_runs() {
    let folder = Folder::new();
    let direct = catvm("run --height 2 --bits 2 --seed 9 --format json").json();
    for format in ["ron", "json"] {
        let tree =
            catvm(&format!("gen --height 2 --bits 2 --seed 9 --format {format}")).exits(0).stdout;
        assert_eq!(
            catvm_in(folder.path(), ["run", "-", "--format", "json"], tree.as_bytes())
                .exits(0)
                .json(),
            direct
        );
    }
}

#[test]
fn a_tape_file_comes_back_bit_for_bit_and_is_never_written() {
    let folder = Folder::new();
    let command = "run --height 1 --bits 1 --set family=digits --tape tape";
    folder
        .write("tape", [0xff, 0x01, 0x7e, 0xaa])
        .catvm(&format!("{command} --dump-tape after"))
        .exits(0);
    assert_eq!(folder.read("after"), [0xff, 0x01, 0x7e]);
    folder.catvm(&format!("{command} --dump-tape ./tape")).refused(&["also uses that file"]);
    folder
        .catvm(&format!("{command} --dump-tape nowhere/tape"))
        .refused(&["folder does not exist"]);
    assert_eq!(folder.read("tape").len(), 4);
    folder.write("tape", [1, 2]).catvm(command).refused(&["tape", "too short", "3 bytes"]);
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let folder = Folder::new();
    folder.write("short.ron", "(height: 1, bits: 1, leaves: [1, 0], tables: [[[0, 1], [1]]])");
    folder.write("large.ron", "(height: 1, bits: 1, leaves: [1, 2], tables: [[[0, 1], [1, 0]]])");
    let cases: [(&str, &[&str]); 12] = [
        ("run short.ron", &["short.ron:1:"]),
        ("run large.ron", &["large.ron:1:"]),
        ("run missing.ron", &["missing.ron", "cannot read"]),
        ("run --set primes=2,3", &["2 is even"]),
        ("run --set primes=3,5,3", &["3 is repeated"]),
        ("run --set primes=9", &["9 is not a prime"]),
        ("run --set t=0", &["from 1 to 64"]),
        ("run --set t=2 --set primes=3", &["only one of them"]),
        ("run --set famly=digits", &["`family`"]),
        ("run --set family=digit", &["`digits`"]),
        ("run --machine mv-laen", &["`mv-lean`"]),
        ("run --tape zeroes", &["`zeros`"]),
    ];
    for (command, phrases) in cases {
        folder.catvm(command).refused(phrases);
    }
}

#[test]
fn a_job_of_days_is_refused_unless_its_steps_are_capped() {
    catvm("run --height 9 --bits 2").refused(&[
        "too large",
        "steps",
        "\ncatvm run --height 9 --bits 2 --machine ",
        "--max-steps",
    ]);
    catvm("run --height 500 --bits 500").refused(&["too large"]);
    assert_eq!(
        catvm("run --height 9 --bits 2 --max-steps 1000 --format json").exits(1).json()["status"],
        "bound"
    );
}

#[test]
fn integers_above_two_to_the_53_are_strings() {
    let shown = catvm("show mv --height 12 --bits 2 --format json").exits(0).json();
    assert!(shown["bounds"]["steps"].is_string() && shown["bounds"]["free_bits"].is_u64());
}

#[test]
fn list_and_show_describe_the_machines() {
    assert!(catvm("list").exits(0).stdout.contains("family=digits|grolmusz|FILE"));
    let shown = catvm("show mv --height 3 --bits 4").exits(0).stdout;
    for phrase in
        ["d=57", "3 * d * log2(3 * d * m)", "proc inner_products", "g1:4 g2:4", "call oracle("]
    {
        assert!(shown.contains(phrase), "{phrase}");
    }
    assert!(catvm("completions bash").exits(0).stdout.contains("--max-catalytic"));
}

fn spawn(arguments: &str) -> std::process::Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_catvm"));
    command
        .args(arguments.split(' '))
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap()
}

#[test]
fn a_closed_pipe_is_quiet() {
    let mut child = spawn("gen --height 4 --bits 7");
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[cfg(unix)]
#[test]
fn a_long_run_logs_its_progress_and_ctrl_c_prints_the_counters_so_far() {
    use std::io::{BufRead, BufReader};

    let mut child = spawn("run --height 6 --bits 2 --set family=digits --format json");
    let mut log = BufReader::new(child.stderr.as_mut().unwrap()).lines().map(Result::unwrap);
    let progress = log.find(|line| line.starts_with("progress:")).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    let run: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert!(progress.ends_with(" left"), "{progress}");
    assert_eq!((output.status.code(), &run["status"]), (Some(130), &json!("interrupted")));
    assert!(run["counters"]["steps"].as_u64().unwrap() > 0);
}

#[test]
fn no_output_replaces_a_file_that_the_command_reads() {
    let folder = Folder::new();
    folder.machine("proc main() {}").write("budget.ron", r#"(checks: [(machine: "machine.ron")])"#);
    folder.write("family.ron", catvm("family export --bits 2 --set family=digits").stdout);
    let before = ["main.cat", "machine.ron", "family.ron"].map(|name| folder.read(name));
    for command in [
        "run --machine . --html main.cat",
        "run --machine . --record machine.ron",
        "run --set family=family.ron --dump-tape family.ron",
        "plan --machine . --html main.cat",
        "check budget.ron --junit machine.ron",
    ] {
        folder.catvm(command).refused(&["also uses that file"]);
    }
    assert_eq!(before, ["main.cat", "machine.ron", "family.ron"].map(|name| folder.read(name)));
}

#[test]
fn ordinary_slips_are_refused_in_plain_words() {
    let folder = Folder::new();
    folder
        .machine("proc main() { if 1 = 1 {} }")
        .write("records", "1,000 2,000")
        .write("idle.tm", "init: q9\nq0,_\nqa,1,>");
    folder
        .write("twice.ron", r#"(checks: [(set: {"t": 1, "t": 2})])"#)
        .write("product.ron", r#"(checks: [(steps: "32h")])"#);
    let cases = [
        ("run --set family=digits --set family=grolmusz", "set twice"),
        ("check twice.ron", "`t` is given twice"),
        ("check product.ron", "needs its `*`"),
        ("pir records --index 0", "group thousands"),
        ("run idle.tm", "no rule is for this start state"),
        ("run twice.ron", "this file is a budget"),
        ("check machine.ron", "this file is a machine's manifest"),
        ("run --machine main.cat", "expected RON or JSON"),
        ("run --machine .", "`==` compares"),
        ("run --set block=2", "for circuits"),
        ("run --max-steps 1.5", "whole number"),
    ];
    for (command, phrase) in cases {
        folder.catvm(command).refused(&[phrase]);
    }
    assert_eq!(
        catvm("run --max-steps 1.5e3 --max-free 1,000 --format json").json()["counters"]["steps"],
        1500
    );
}
