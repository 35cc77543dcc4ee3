//! `check` and `merge`, the project's own budgets, and `--tape all`.

mod baselines;
mod every_tape;
mod outputs;
mod project;
mod reading;
mod shards;

use std::process::Command;

use quick_xml::events::Event;
use serde_json::{Value, json};

use crate::support::Folder;

/// Holds 40 bits, touches 8 catalytic bits, and takes some hundred steps.
const BUSY: &str = "view cell: 8 on catalytic
    proc main() { let wide: 33\n for i in 0..100 { wide += cell[0] } }";

/// Writes `budget.ron`, with one check for each list of keys.
fn budget<'a>(folder: &'a Folder, checks: &[&str]) -> &'a Folder {
    let checks: Vec<String> = checks.iter().map(|keys| format!("({keys})")).collect();
    folder.write("budget.ron", format!("(checks: [{}])", checks.join(",\n")))
}

fn failures(folder: &Folder, arguments: &str) -> Vec<Value> {
    let report = folder.catvm(&format!("{arguments} --format json")).exits(1).json();
    assert_eq!(report["status"], "failed");
    report["failures"].as_array().unwrap().clone()
}

/// Gives a failure's command to a shell, and returns the run's object. The command must fail.
fn repeat(folder: &Folder, failure: &Value) -> Value {
    let command = failure["command"].as_str().unwrap();
    let output = Command::new("sh")
        .args(["-c", &format!("catvm() {{ \"$CATVM\" \"$@\"; }}; {command} --format json")])
        .env("CATVM", env!("CARGO_BIN_EXE_catvm"))
        .current_dir(folder.path())
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1), "{command}: {output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

/// Each element of an XML file, with its attributes unescaped. The file must be well formed.
fn elements(xml: &[u8]) -> Vec<(String, Value)> {
    let mut reader = quick_xml::Reader::from_str(std::str::from_utf8(xml).unwrap());
    let mut found = Vec::new();
    loop {
        match reader.read_event().unwrap() {
            Event::Start(element) | Event::Empty(element) => {
                let attributes = element.attributes().map(Result::unwrap).map(|attribute| {
                    let value = quick_xml::escape::unescape(&attribute.value).unwrap();
                    (attribute.key.0.to_owned(), Value::from(value))
                });
                found.push((element.name().0.to_owned(), attributes.collect()));
            }
            Event::Eof => return found,
            _ => {}
        }
    }
}

#[test]
fn a_limit_that_is_met_passes_and_one_less_fails() {
    let folder = Folder::new();
    let run = folder.machine(BUSY).catvm("run --machine machine.ron --format json").exits(0).json();
    for counter in ["free_bits", "catalytic_bits", "steps"] {
        let measured = run["counters"][counter].as_u64().unwrap();
        let check = |limit: u64| format!(r#"machine: "machine.ron", {counter}: {limit}"#);
        budget(&folder, &[&check(measured)]).catvm("check budget.ron").exits(0);
        for limit in [measured - 1, 1] {
            let found = failures(budget(&folder, &[&check(limit)]), "check budget.ron");
            let [failure] = &found[..] else { panic!("{found:?}") };
            assert_eq!(
                [&failure["counter"], &failure["measured"], &failure["limit"]],
                [&json!(counter), &json!(measured), &json!(limit)]
            );
            assert_eq!(repeat(&folder, failure)["fault"]["bound"], counter);
        }
    }
}

#[test]
fn a_limit_that_is_left_out_is_the_machines_own_and_one_that_is_given_replaces_it() {
    let folder = Folder::new();
    folder.machine(BUSY).write(
        "machine.ron",
        r#"(name: "tiny", modules: ["main.cat"], tape: 8, bounds: (free_bits: 9, catalytic_bits: 4, steps: 50))"#,
    );
    let found = failures(budget(&folder, &[r#"machine: "machine.ron""#]), "check budget.ron");
    let limits: Vec<&Value> = found.iter().map(|failure| &failure["limit"]).collect();
    assert_eq!(limits, [9, 4, 50]);
    for failure in &found {
        assert_eq!(repeat(&folder, failure)["fault"]["bound"], failure["counter"]);
    }
    let generous = r#"machine: "machine.ron", free_bits: 99, catalytic_bits: 8, steps: "2^10""#;
    budget(&folder, &[generous]).catvm("check budget.ron").exits(0);
}

#[test]
fn a_trap_a_spoiled_tape_and_an_endless_loop_all_fail() {
    for (body, status, phrase) in [
        ("let small: 1 = cell[0]", "trap", "width overflow"),
        ("cell[1] = 0", "unrestored", "not restored"),
        ("while cell[0] != 0 {}", "bound", "steps is at least"),
    ] {
        let folder = Folder::new();
        folder.machine(&format!("view cell: 8 on catalytic\nproc main() {{ {body} }}"));
        budget(&folder, &[r#"machine: "machine.ron", tapes: ["zeros", "ones", "all"]"#]);
        let found = failures(&folder, "check budget.ron");
        let cases: Vec<&Value> = found.iter().map(|failure| &failure["case"]).collect();
        assert_eq!(cases, ["machine.ron tape=ones", "machine.ron tape=all"]);
        for failure in &found {
            assert!(failure["message"].as_str().unwrap().contains(phrase), "{failure}");
            assert_eq!(repeat(&folder, failure)["status"], status);
        }
    }
}

#[test]
fn a_wrong_answer_fails() {
    let folder = Folder::new();
    folder.machine("use tree\nproc main() { solve() }\nproc evaluate() -> 1 { return 0 }").write(
        "machine.ron",
        r#"(name: "zero", modules: ["main.cat"], slots: {"tree": (folder: "catvm:tree", default: "stored")},
            bounds: (free_bits: 99, catalytic_bits: 0, steps: 99))"#,
    );
    folder.write("one.ron", "(height: 1, bits: 1, leaves: [1, 0], tables: [[[0, 1], [1, 0]]])");
    budget(&folder, &[r#"machine: "machine.ron", problem: "one.ron", tapes: ["ones", "all"]"#]);
    let found = failures(&folder, "check budget.ron");
    assert_eq!(found.len(), 2);
    assert!(found.iter().all(|failure| repeat(&folder, failure)["status"] == "wrong"));
}

#[test]
fn paths_are_taken_from_the_budget_and_quoted_in_the_command() {
    let folder = Folder::new();
    folder.machine("param input_bits\nview cell: 8 on catalytic\nproc main() { if input_bits == 3 { cell[0] = 0 } }");
    folder.write("it's $HOME/a tape", [1, 0]).write(
        "it's $HOME/budget.ron",
        r#"(checks: [(machine: "../machine.ron", inputs: ["", "1 0 1"], tapes: ["a tape"])])"#,
    );
    let arguments = ["check", "it's $HOME/budget.ron", "--format", "json"];
    let report = crate::support::catvm_in(folder.path(), arguments, b"").exits(1).json();
    assert_eq!(report["cases"][0]["status"], "passed");
    assert_eq!(report["failures"][0]["case"], "../machine.ron input='1 0 1' tape='a tape'");
    assert_eq!(repeat(&folder, &report["failures"][0])["status"], "unrestored");
}

#[test]
fn a_case_that_is_too_large_is_not_a_pass() {
    for keys in [
        "heights: [0, 40], bits: [1]",
        r#"heights: [0, 40], bits: [1], steps: "10^100""#,
        r#"machine: "pebbling", heights: [0, 30], bits: [1]"#,
        r#"heights: [0], bits: [1], tapes: ["ones", "all"]"#,
    ] {
        let folder = Folder::new();
        let output =
            budget(&folder, &[keys]).catvm("check budget.ron --format json --junit out.xml");
        let report = output.refused(&["never a pass"]).json();
        assert_eq!(
            [&report["cases"][0]["status"], &report["cases"][1]["status"]],
            ["passed", "refused"]
        );
        assert_eq!(elements(&folder.read("out.xml"))[0].1["errors"], "1");
    }
}

#[test]
fn a_limit_on_steps_lets_a_machine_with_a_huge_bound_run() {
    let folder = Folder::new();
    folder.machine(BUSY).write(
        "machine.ron",
        r#"(name: "loose", modules: ["main.cat"], bounds: (free_bits: 99, catalytic_bits: 8, steps: "2^90"))"#,
    );
    budget(&folder, &[r#"machine: "machine.ron""#])
        .catvm("check budget.ron")
        .refused(&["too large"]);
    budget(&folder, &[r#"machine: "machine.ron", steps: 1000, free_bits: 20, tapes: ["all"]"#]);
    let found = failures(&folder, "check budget.ron");
    assert_eq!(repeat(&folder, &found[0])["fault"]["bound"], "free_bits");
}

#[test]
fn junit_has_a_test_for_each_case_and_keeps_names_as_text() {
    let folder = Folder::new();
    let checks = [
        r#"name: "<script>\"", machine: "machine.ron", tapes: ["zeros", "ones"]"#,
        r#"name: "a&b ]]> \u{1b}\u{ffff}", machine: "machine.ron", free_bits: "1 < 2""#,
    ];
    let output =
        budget(folder.machine(BUSY), &checks).catvm("check budget.ron --junit out.xml").exits(1);
    assert!(!output.stdout.contains('\u{1b}'));
    let found = elements(&folder.read("out.xml"));
    let tags: Vec<&str> = found.iter().map(|(tag, _)| tag.as_str()).collect();
    assert_eq!(
        tags,
        ["testsuites", "testsuite", "testcase", "testcase", "testsuite", "testcase", "failure"]
    );
    assert_eq!(
        found[0].1,
        json!({"name": "budget.ron", "tests": "3", "failures": "1", "errors": "0"})
    );
    assert_eq!(found[1].1["name"], "<script>\"");
    assert_eq!(found[5].1["classname"], "a&b ]]> \\u{1b}\u{fffd}");
    assert!(found[6].1["message"].as_str().unwrap().ends_with("above the limit of 1 (1 < 2)"));
    folder.catvm("check budget.ron --junit budget.ron").refused(&["also uses that file"]);
}

#[cfg(unix)]
#[test]
fn an_interrupted_check_is_not_a_pass_and_cannot_be_merged() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let folder = Folder::new();
    folder.machine("proc main() { while true {} }");
    budget(&folder, &[r#"machine: "machine.ron", steps: "10^12", tapes: ["ones", "all"]"#]);
    let mut child = Command::new(env!("CARGO_BIN_EXE_catvm"))
        .args(
            "check budget.ron --format json --junit out.xml --save-baseline saved.json".split(' '),
        )
        .current_dir(folder.path())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut line = String::new();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut line).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert!(line.starts_with("progress:") && line.contains("0 of 2 cases"), "{line}");
    assert_eq!(output.status.code(), Some(130));
    assert_eq!(elements(&folder.read("out.xml"))[0].1["errors"], "2");
    assert!(!folder.path().join("saved.json").exists());
    folder.write("report.json", output.stdout).catvm("merge report.json").refused(&["interrupted"]);
}
