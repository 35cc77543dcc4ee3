//! `--shard` and `merge`.

use super::{BUSY, budget};
use crate::support::Folder;

const TREES: &str =
    r#"machine: "pebbling", heights: [1, 2, 3], bits: [1, 2], tapes: ["zeros", "ones"]"#;

/// Writes the reports of all the shards as files named 1, 2 and so on.
fn write_shards(folder: &Folder, count: usize, flags: &str) {
    for index in 1..=count {
        let output = folder.catvm(&format!("check budget.ron --shard {index}/{count} {flags}"));
        folder.write(&index.to_string(), output.stdout);
    }
}

#[test]
fn shards_merge_to_the_report_of_a_whole_run() {
    let folder = Folder::new();
    let failing = format!("{TREES}, free_bits: 27");
    for (checks, code) in [
        (vec![TREES], 0),
        (vec![TREES, &failing], 1),
        (vec![&failing, "heights: [40], bits: [1]"], 2),
    ] {
        budget(&folder, &checks);
        for (written, printed) in [("json", "text"), ("ron", "json")] {
            write_shards(&folder, 3, &format!("--format {written}"));
            let whole =
                folder.catvm(&format!("check budget.ron --format {printed} --junit whole.xml"));
            let merged =
                folder.catvm(&format!("merge 3 1 2 --format {printed} --junit merged.xml"));
            assert_eq!(merged.exits(code).stdout, whole.exits(code).stdout);
            assert_eq!(folder.read("merged.xml"), folder.read("whole.xml"));
        }
    }
}

#[test]
fn shards_are_even_and_may_be_empty() {
    let folder = Folder::new();
    let size = |shard: &str| {
        let report =
            folder.catvm(&format!("check budget.ron --format json --shard {shard}")).exits(0);
        report.json()["cases"].as_array().unwrap().len()
    };
    budget(&folder, &[TREES]);
    assert_eq!(["1/5", "2/5", "3/5", "5/5", "13/13"].map(size), [3, 3, 2, 2, 0]);
    write_shards(&folder, 2, "--format json");
    folder.catvm("merge 1 2 --save-baseline merged.json").exits(0);
    folder.catvm("check budget.ron --save-baseline whole.json").exits(0);
    assert_eq!(folder.read("merged.json"), folder.read("whole.json"));
    for shard in ["0/3", "4/3", "1/0", "3", "a/b"] {
        folder.catvm(&format!("check budget.ron --shard {shard}")).refused(&["I from 1 to N"]);
    }
}

#[test]
fn a_missing_repeated_or_foreign_shard_is_noticed() {
    let folder = Folder::new();
    let check = r#"machine: "machine.ron", tapes: ["zeros", "ones", "worst"]"#;
    write_shards(budget(folder.machine(BUSY), &[check]), 3, "--format json");
    folder.catvm("merge 1 2 3").exits(0);
    folder.catvm("merge 1 3").refused(&["missing shard 2/3"]);
    folder.catvm("merge 1 2 3 2").refused(&["shard 2/3 is repeated"]);

    let instead_of_third = |contents: &str, phrase: &str| {
        folder.write("other", contents).catvm("merge 1 2 other").refused(&[phrase]);
    };
    let third = String::from_utf8(folder.read("3")).unwrap();
    instead_of_third("", "not a report");
    instead_of_third(&third[..third.len() / 2], "other:");
    instead_of_third(&third.replace("\"number\": 3", "\"number\": 2"), "altered");
    instead_of_third(&third.replace("\"cost_model\": 1", "\"cost_model\": 9"), "another version");
    let shard = |flags: &str| folder.catvm(&format!("check budget.ron --shard {flags}")).stdout;
    instead_of_third(&shard("3/3"), "--format json");
    instead_of_third(&shard("3/4 --format json"), "this is shard 3/4");
    folder.catvm("check budget.ron --save-baseline saved.json").exits(0);
    instead_of_third(&shard("3/3 --format json --baseline saved.json"), "does not belong");
    budget(&folder, &[&format!("{check}, free_bits: 400")]);
    instead_of_third(&shard("3/3 --format json"), "does not belong");
    budget(folder.machine(&BUSY.replace("33", "34")), &[check]);
    instead_of_third(&shard("3/3 --format json"), "does not belong");
}
