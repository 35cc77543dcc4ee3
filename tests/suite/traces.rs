//! `run --record`, `replay` and `debug`, through the real binary.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::support::{Folder, Output, catvm, catvm_in};

const SMALL: &str = "run --height 1 --bits 1 --set family=digits";

fn traces() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("traces")
}

fn mv_trace() -> String {
    std::fs::read_to_string(traces().join("mv.ron")).unwrap()
}

fn replay(bytes: impl AsRef<[u8]>, options: &str) -> Output {
    Folder::new().write("t.ron", bytes).catvm(&format!("replay t.ron {options}"))
}

/// The text with `from` replaced where it first comes after `anchor`.
fn edited(text: &str, anchor: &str, from: &str, to: &str) -> String {
    let (head, tail) = text.split_at(text.find(anchor).unwrap());
    assert!(tail.contains(from), "no `{from}` after `{anchor}`");
    head.to_owned() + &tail.replacen(from, to, 1)
}

/// The text with one bit changed in the first tape named `key` after `anchor`.
fn flipped(text: &str, anchor: &str, key: &str, address: usize) -> Vec<u8> {
    let (start, opening) = (text.find(anchor).unwrap(), format!(" {key}: \""));
    let mut bytes = text.as_bytes().to_vec();
    bytes[start + text[start..].find(&opening).unwrap() + opening.len() + address] ^= 1;
    bytes
}

#[track_caller]
fn assert_diverges(output: Output, place: &str, cause: &str) {
    let Output { stderr, .. } = output.exits(1);
    assert!(stderr.contains(place) && stderr.contains(cause), "{stderr}");
}

#[test]
fn every_stored_trace_replays_on_both_engines() {
    let mut statuses = Vec::new();
    for entry in traces().read_dir().unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let [compiled, reference] = ["compiled", "reference"].map(|engine| {
            catvm(&format!("replay traces/{name} --engine {engine} --format json")).exits(0).json()
        });
        assert_eq!(compiled, reference);
        assert_eq!(compiled["status"] != "ok", name.starts_with("failure"), "{name}");
        statuses.push((compiled["machine"].clone(), compiled["status"].clone()));
    }
    for machine in catvm::Machine::built_in_names() {
        assert!(statuses.contains(&(json!(machine), json!("ok"))), "no trace of {machine}");
    }
}

#[test]
fn a_run_recorded_on_one_engine_replays_on_the_other() {
    let folder = Folder::new();
    let mut texts = Vec::new();
    for (one, other) in [("compiled", "reference"), ("reference", "compiled")] {
        let record = format!("{SMALL} --engine {one} --record t.ron --record-steps 2000..2100");
        let run = folder.catvm(&format!("{record} --format json")).exits(0).json();
        let again = folder.catvm(&format!("replay t.ron --engine {other} --format json"));
        assert_eq!(again.exits(0).json(), run);
        assert!(folder.catvm("replay t.ron").stdout.contains("101 stored steps"));
        texts.push(String::from_utf8(folder.read("t.ron")).unwrap().replacen(one, "", 1));
    }
    assert_eq!(texts[0], texts[1]);
}

#[test]
fn a_failed_run_replays_without_its_machine() {
    for (body, options, status) in [
        ("cell[0] = 1 - cell[0]", "", "unrestored"),
        ("let zero: 1\nemit 1 / zero: 1", "", "trap"),
        ("let x: 1\nwhile true { x = 1 - x }", "", "bound"),
        ("let x: 9 = 1", "--max-steps 0", "bound"),
    ] {
        let folder = Folder::new();
        folder.machine(&format!("view cell: 1 on catalytic\nproc main() {{\n{body}\n}}"));
        let record = "run --machine machine.ron --record t.gz --record-steps all --format json";
        let run = folder.catvm(&format!("{record} {options}")).exits(1).json();
        assert_eq!(run["status"], status);
        assert!(folder.read("t.gz").starts_with(&[0x1f, 0x8b]));
        assert_eq!(replay(folder.read("t.gz"), "--format json").exits(0).json(), run);
    }
}

#[cfg(unix)]
#[test]
fn an_interrupted_run_is_recorded() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let folder = Folder::new();
    folder.machine("proc main() {\nlet x: 1\nwhile true { x = 1 - x }\n}");
    let arguments = "run --machine machine.ron --max-steps 99999999999 --engine reference --record t.ron --format json";
    let mut child = Command::new(env!("CARGO_BIN_EXE_catvm"))
        .args(arguments.split(' '))
        .current_dir(folder.path())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // The first line of progress shows that the run has begun.
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    let run: Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &run["status"]), (Some(130), &json!("interrupted")));
    assert_eq!(folder.catvm("replay t.ron --format json").exits(0).json(), run);
}

#[test]
fn a_changed_bit_is_named_by_its_tape_and_address() {
    let text = mv_trace();
    for (anchor, key, address, place, tape) in [
        ("step: 4096,", "work", 0, "checkpoint 2 (step 4,096)", "work"),
        ("step: 4096,", "work", 90, "checkpoint 2 (step 4,096)", "work"),
        ("step: 6144,", "catalytic", 17, "checkpoint 3 (step 6,144)", "catalytic"),
        ("step: 20237,", "output", 0, "checkpoint 10 (step 20,237)", "output"),
        ("input: (", "bits", 4, "the start", "input"),
        ("first_tape: (", "bits", 23, "the start", "first catalytic"),
    ] {
        let changed = flipped(&text, anchor, key, address);
        let cause = format!("the {tape} tape at address {address} ");
        for options in ["", "--engine reference", "--at end"] {
            assert_diverges(replay(&changed, options), place, &cause);
        }
        let report = replay(&changed, "--format json").json();
        assert_eq!(report["status"], "diverged");
        assert_eq!((&report["tape"], &report["address"]), (&json!(tape), &json!(address)));
    }
    let changed = flipped(&text, "step: 4096,", "catalytic", 1);
    assert_diverges(replay(&changed, "--at 4096"), "checkpoint 2", "address 1 ");
    replay(&changed, "--at 4095").exits(0);
}

#[test]
fn a_changed_step_counter_or_outcome_is_reported_with_its_place() {
    let text = mv_trace();
    let (second, third) = ("step: 4096,", "(step: 3,");
    for (anchor, from, to, place, cause) in [
        (second, "input_read: ", "input_read: 9", "checkpoint 2", "counter `input_read` is 9"),
        (second, "calls: [1", "calls: [2", "checkpoint 2", "`calls` of `main` is 2 in the trace"),
        (second, "calls: [1, ", "calls: [", "checkpoint 2", "length of the counter `calls`"),
        (second, "steps: 4096", "steps: 4097", "checkpoint 2", "counter `steps` is 4097"),
        (second, "pc: ", "pc: 9", "checkpoint 2", "the program counter"),
        (second, "input_head: ", "input_head: 9", "checkpoint 2", "`input_head`"),
        (second, "work: \"", "work: \"1", "checkpoint 2", "the work tape"),
        (third, "15)", "14)", "a stored step (step 3)", "what it wrote"),
        (third, "free_bits: ", "free_bits: 1", "a stored step (step 3)", "`free_bits`"),
        (third, "pc: ", "pc: 1", "a stored step (step 3)", "the program counter"),
        (third, "3", "4", "a stored step (step 3)", "its number is 4"),
        ("after: 0", "0", "99999", "a stored step", "no such step"),
        ("status:", "ok", "trap", "the outcome", "the status is trap in the trace, and ok"),
        ("status:", "value: 1", "value: 0", "the outcome", "the value is 0"),
        ("bounds:", "156", "100", "checkpoint 1", "no such step"),
    ] {
        assert_diverges(replay(edited(&text, anchor, from, to), ""), place, cause);
    }
    assert_diverges(replay(edited(&text, third, "15)", "14)"), "--steps 1..9"), "step 3", "wrote");
    let late = text.replace("step: 4096", "step: 7000").replace("steps: 4096", "steps: 7000");
    assert_diverges(replay(late, ""), "checkpoint 2", "does not come before the next");
    let last = text.find("    (\n      step: 20237").unwrap();
    let short = text[..last].to_owned() + &text[last + text[last..].find("  ],\n").unwrap()..];
    assert_diverges(replay(short, ""), "the outcome (step 18,432)", "the machine goes on");
}

#[test]
fn each_kind_of_unusable_file_has_its_own_message() {
    let text = mv_trace();
    let packed = std::fs::read(traces().join("bckls.ron.gz")).unwrap();
    for length in [1, 9, 20, 500, text.len() / 2, text.len() - 2] {
        replay(&text.as_bytes()[..length], "").refused(&["t.ron", "cut off"]);
    }
    for length in [2, 11, packed.len() / 2, packed.len() - 1] {
        replay(&packed[..length], "").refused(&["cut off"]);
    }
    replay("(catvm_trace: 2, anything: [])", "").refused(&["version 2", "newer"]);
    replay(edited(&text, "(", "cost_model: 1", "cost_model: 7"), "").refused(&["cost model 7"]);
    for other in [&b""[..], b"hello", b"(height: 1, bits: 1", b"\x89PNG\r\n\x1a\n\0\0"] {
        replay(other, "").refused(&["not a trace"]);
    }
    let mut damaged = packed.clone();
    damaged[packed.len() - 6] ^= 1;
    replay(damaged, "").refused(&["compressed data is damaged"]);
    replay(edited(&text, "input: (", "bits: \"", "bits: \"2"), "")
        .refused(&["t.ron:19:", "0 and 1"]);
    replay(edited(&text, "input: (", "),", ","), "").refused(&["t.ron:23:"]);
    catvm("replay traces/absent.ron").refused(&["cannot read it"]);
}

#[test]
fn a_program_is_validated_before_it_runs() {
    let text = mv_trace();
    let wild = edited(&text, "instructions: [", "Jump(", "Jump(9999");
    replay(wild, "").refused(&["program is not valid", "leads out of its procedure"]);
    let long = edited(&text, "procedures: [", "main", &"m".repeat(2000));
    replay(long, "").refused(&["names of 1024 bytes"]);
    let (start, end) = (text.find("  checkpoints: [").unwrap(), text.find("  steps: (\n").unwrap());
    replay(format!("{}checkpoints: [],{}", &text[..start], &text[end..]), "")
        .refused(&["no checkpoint"]);
}

#[test]
fn a_trace_reads_the_same_however_it_was_saved() {
    let text = mv_trace();
    let expected = replay(&text, "--format json").exits(0).stdout;
    let utf16: Vec<u8> =
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [format!("\u{feff}{text}").into(), text.replace('\n', "\r\n").into(), utf16] {
        assert_eq!(replay(&bytes, "--format json").stdout, expected);
        assert_eq!(catvm_in(&traces(), ["replay", "-", "--format=json"], &bytes).stdout, expected);
    }
}

#[test]
fn at_shows_the_configuration_of_a_run_that_stopped_there() {
    let folder = Folder::new();
    folder.catvm(&format!("{SMALL} --record t.ron")).exits(0);
    for step in [0, 1, 2048, 7777] {
        let stopped = format!("{SMALL} --max-steps {step} --dump-tape tape --format json");
        let stopped = folder.catvm(&stopped).exits(1).json();
        let at = folder.catvm(&format!("replay t.ron --at {step} --format json")).exits(0).json();
        let bit = |at: usize| char::from(b'0' + (folder.read("tape")[at / 8] >> (at % 8) & 1));
        assert_eq!(at["step"], step);
        assert_eq!(at["catalytic"], (0..24).map(bit).collect::<String>());
        assert_eq!(at["stack"], stopped["fault"]["stack"]);
        assert_eq!(at["pc"], at["stack"].as_array().unwrap().last().unwrap()["pc"]);
        assert_eq!(at["counters"], stopped["counters"]);
    }
    let peak = catvm("replay traces/mv.ron --at peak --format json").json();
    assert_eq!((&peak["step"], peak["work"].as_str().unwrap().len()), (&json!(974), 139));
    catvm("replay traces/mv.ron --at 20238").refused(&["--at", "ends after 20,237"]);
}

#[test]
fn steps_and_configurations_as_text() {
    let shown = |options: &str| {
        catvm(&format!("replay traces/failure-unrestored.ron {options}")).exits(0).stdout
    };
    insta::assert_snapshot!(shown("--steps 0..10") + "\n" + &shown("--at 9"));
    let listed = catvm("replay traces/failure-unrestored.ron --steps 1 --format json").json();
    assert_eq!(listed["steps"][0]["source"], "let before = cell[1]");
    assert_eq!(listed["steps"][0]["read"][0]["name"], "catalytic[4..8]");
}

#[test]
fn two_traces_are_compared_step_by_step() {
    let folder = Folder::new();
    let source = |last: u32| {
        format!(
            "view cell: 4 on catalytic\nproc main() {{\nlet x: 4 = 1\nx = cell[2]\nx = {last}\n}}"
        )
    };
    let record = |name: &str, options: &str| {
        folder.catvm(&format!("run --machine machine.ron --record {name} {options}"))
    };
    folder.machine(&source(5));
    record("a", "--tape zeros");
    record("same", "--tape zeros --engine reference");
    record("short", "--tape zeros --max-steps 1");
    record("ones", "--tape ones");
    folder.write("unread.bin", [1, 0]);
    record("unread", "--tape unread.bin");
    folder.machine(&format!("// Moved down.\n{}", source(6)));
    record("edited", "--tape zeros");
    for (other, code, step, start) in [
        ("same", 0, json!(null), json!([])),
        ("short", 1, json!(2), json!([])),
        ("ones", 1, json!(2), json!(["the first catalytic tapes differ, first at address 0"])),
        ("unread", 1, json!(null), json!(["the first catalytic tapes differ, first at address 0"])),
        ("edited", 1, json!(3), json!(["the step programs differ"])),
    ] {
        let found = folder.catvm(&format!("replay a --against {other} --format json"));
        let found = found.exits(code).json();
        assert_eq!((&found["step"], &found["start"]), (&step, &start), "{other}");
    }
    assert!(folder.catvm("replay a --against short").stdout.contains("(the run has ended)"));
    folder.write("changed", flipped(&mv_trace(), "step: 4096,", "work", 3));
    assert_diverges(folder.catvm("replay a --against changed"), "error: changed:", "address 3");
}

#[test]
fn the_chrome_export_has_a_span_for_each_call() {
    let folder = Folder::new();
    folder.write("t.ron", mv_trace());
    let export = |options: &str| {
        folder.catvm(&format!("replay t.ron --chrome out.json {options}")).exits(0);
        let file: Value = serde_json::from_slice(&folder.read("out.json")).unwrap();
        file["traceEvents"].as_array().unwrap().clone()
    };
    let events = export("");
    let run = folder.catvm("replay t.ron --format json").json();
    for (name, calls) in run["counters"]["calls"].as_object().unwrap() {
        let spans = events.iter().filter(|event| event["ph"] == "X" && event["name"] == **name);
        assert_eq!(*calls, spans.count(), "{name}");
    }
    let changed: Vec<f64> =
        (events.iter().filter(|event| event["name"] == "catalytic bits changed"))
            .map(|event| event["args"]["bits"].as_f64().unwrap())
            .collect();
    assert!(changed[0] == 0.0 && changed[changed.len() / 2] > 0.0 && changed.ends_with(&[0.0]));
    let events = export("--depth 1 --steps 1001..1100");
    let spans: Vec<Value> = (events.iter().filter(|event| event["ph"] == "X"))
        .map(|event| json!([event["name"], event["ts"], event["dur"]]))
        .collect();
    assert_eq!(spans, [json!(["main", 1000, 100]), json!(["solve", 1000, 100])]);
    folder.catvm("replay t.ron --chrome t.ron").refused(&["also uses that file"]);
}

#[test]
fn what_cannot_be_done_is_refused() {
    let folder = Folder::new();
    folder.catvm("run --record t --tape all").refused(&["one --tape"]);
    folder.catvm("run --record t --record-steps 1..500001").refused(&["at most 500,000"]);
    folder.catvm("run --record absent/t").refused(&["folder does not exist"]);
    let late = folder.catvm("run --height 2 --bits 1 --record t --record-steps 999999999..");
    assert!(late.exits(0).stderr.contains("no steps were stored"));
    folder.catvm("replay t --steps 1..100001").refused(&["at most 100,000"]);
    folder.catvm("replay t --steps 999999999..").refused(&["has no step 999,999,999"]);
    folder.catvm("debug t").refused(&["needs a terminal"]);
}
