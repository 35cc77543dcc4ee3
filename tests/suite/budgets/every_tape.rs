//! `--tape all`, and the shrinking of a tape that is not restored.

use serde_json::Value;

use super::{budget, failures};
use crate::support::{Folder, catvm};

const RUN: &str = "run --machine machine.ron --format json";

/// A machine whose whole catalytic tape is `bits` bits, seen as `bit` and as cells of up to 12.
fn borrowing(bits: u32, body: &str) -> Folder {
    let folder = Folder::new();
    let cell = bits.clamp(1, 12);
    folder.machine(&format!(
        "view cell: {cell} on catalytic\nview bit: 1 on catalytic\nproc main() {{\n{body}\n}}"
    ));
    let bounds = format!("(free_bits: 200, catalytic_bits: {bits}, steps: 100000)");
    folder.write(
        "machine.ron",
        format!(r#"(name: "tiny", modules: ["main.cat"], bounds: {bounds})"#),
    );
    folder
}

#[test]
fn a_machine_that_spoils_one_tape_in_4096_is_caught() {
    for spoiled in [0u16, 2748, 4095] {
        let folder = borrowing(12, &format!("if cell[0] == {spoiled} {{ cell[0] = 1 }}"));
        folder.catvm(RUN).exits(0);
        let report = folder.catvm(&format!("{RUN} --tape all")).exits(1).json();
        assert_eq!(report["status"], "unrestored");
        assert_eq!([&report["tapes"], &report["tapes_passed"]], [4096, spoiled]);
        let low_bit_first: String = format!("{spoiled:012b}").chars().rev().collect();
        assert_eq!(report["failing_tape"], low_bit_first);
        assert_eq!(folder.path().read_dir().unwrap().count(), 2, "a file that nobody asked for");

        folder.catvm(&format!("{RUN} --tape all --save-failing-tape bad.bin")).exits(1);
        assert_eq!(folder.read("bad.bin"), spoiled.to_le_bytes());
        assert_eq!(
            folder.catvm(&format!("{RUN} --tape bad.bin")).exits(1).json()["status"],
            "unrestored"
        );
        budget(&folder, &[r#"machine: "machine.ron", tapes: ["random:1", "all"]"#]);
        assert_eq!(failures(&folder, "check budget.ron")[0]["case"], "machine.ron tape=all");
    }
}

#[test]
fn the_least_failing_tape_is_reported_though_later_ones_fail_sooner() {
    let body = "if cell[0] < 40 { for i in 0..90000 {} }\n assert cell[0] < 31, \"too high\"";
    let folder = borrowing(12, body);
    let report =
        folder.catvm(&format!("{RUN} --tape all --save-failing-tape bad.bin")).exits(1).json();
    assert_eq!(
        (report["status"].as_str(), report["tapes_passed"].as_u64()),
        (Some("trap"), Some(31))
    );
    assert_eq!(folder.read("bad.bin"), [31, 0]);
}

#[test]
fn each_counter_is_the_greatest_of_the_single_runs() {
    let body =
        "if cell[0] == 2 { let wide: 50 }\n if cell[0] == 5 { for i in 0..30 { emit 1: 1 } }";
    let folder = borrowing(3, body);
    let singles: Vec<Value> = (0..8u8)
        .map(|tape| {
            folder.write("tape.bin", [tape]).catvm(&format!("{RUN} --tape tape.bin")).json()
        })
        .collect();
    let report = folder.catvm(&format!("{RUN} --tape all")).exits(0).json();
    for counter in
        ["free_bits", "catalytic_bits", "steps", "catalytic_bits_read", "output_bits_written"]
    {
        let greatest = singles.iter().map(|run| run["counters"][counter].as_u64().unwrap()).max();
        assert_eq!(report["counters"][counter].as_u64(), greatest, "{counter}");
    }
    assert_eq!(report["peak"], singles[2]["peak"]);
    assert_eq!(report["output_varies"], true);
    assert_eq!(report["tapes_passed"], 8);
    let held = folder.catvm(&format!("{RUN} --tape all --max-free 49")).exits(1).json();
    assert_eq!([&held["status"], &held["failing_tape"]], ["bound", "010"]);
}

#[test]
fn both_engines_agree_on_every_tape_of_a_real_machine() {
    let on = |engine: &str| {
        let run = format!(
            "run --machine bckls --height 1 --bits 1 --tape all --format json --engine {engine}"
        );
        catvm(&run).exits(0).json()
    };
    let (compiled, reference) = (on("compiled"), on("reference"));
    assert_eq!(compiled["tapes"], 1 << compiled["counters"]["catalytic_bits"].as_u64().unwrap());
    assert_eq!(compiled["counters"], reference["counters"]);
}

#[test]
fn no_bits_are_one_tape_and_more_than_24_are_refused() {
    assert_eq!(
        catvm("run --machine pebbling --tape all --format json").exits(0).json()["tapes"],
        1
    );
    let fails_at_once = "assert cell[0] != 0, \"zero\"";
    borrowing(24, fails_at_once).catvm(&format!("{RUN} --tape all")).exits(1);
    borrowing(25, fails_at_once)
        .catvm(&format!("{RUN} --tape all"))
        .refused(&["25 catalytic bits", "up to 24"]);
    catvm("run --height 5 --bits 1 --set family=digits --tape all")
        .refused(&["too large", "--max-steps"]);
}

#[test]
fn an_ordinary_tape_shrinks_to_the_ones_that_matter() {
    let folder = borrowing(5000, "if bit[17] && bit[4321] { bit[3] = 1 - bit[3] }");
    let output = folder.catvm(&format!("{RUN} --tape ones --save-failing-tape bad.bin")).exits(1);
    assert!(
        output.stderr.contains("simple tape that is not restored: 2 ones, at addresses 17, 4321")
    );
    assert_eq!(output.json()["tape"], "ones");
    assert_eq!(folder.read("bad.bin").iter().map(|byte| byte.count_ones()).sum::<u32>(), 2);
    folder.catvm(&format!("{RUN} --tape bad.bin")).exits(1);
    folder
        .catvm(&format!("{RUN} --tape bad.bin --save-failing-tape bad.bin"))
        .refused(&["also uses"]);
    folder.catvm(&format!("{RUN} --tape zeros --save-failing-tape none.bin")).exits(0);
    assert!(!folder.path().join("none.bin").exists());
}

#[test]
fn shrinking_gives_up_on_a_tape_that_needs_all_its_ones() {
    let body = "for i in 0..20000 { if bit[i] == 0 { return } }\n bit[0] = 0";
    let output =
        borrowing(20_000, body).catvm(&format!("{RUN} --tape ones --engine reference")).exits(1);
    assert!(output.stderr.contains("stopped early): 20,000 ones"), "{}", output.stderr);
}
