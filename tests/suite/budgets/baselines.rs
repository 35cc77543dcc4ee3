//! Saved counters.

use super::{budget, failures, repeat};
use crate::support::Folder;

const FORMAT_1: &str = include_str!("../../fixtures/baseline-1.json");

/// A machine whose free bits are one variable, with a budget that has no limits of its own.
fn holding(folder: &Folder, bits: u32) -> &Folder {
    folder.machine(&format!("proc main() {{ let held: {bits} = 1 }}"));
    budget(folder, &[r#"machine: "machine.ron", tapes: ["zeros"]"#])
}

#[test]
fn growth_fails_unless_it_is_within_the_tolerance() {
    let folder = Folder::new();
    holding(&folder, 40).catvm("check budget.ron --save-baseline saved.json").exits(0);
    let check = "check budget.ron --baseline saved.json";
    folder.catvm(check).exits(0);
    holding(&folder, 39).catvm(check).exits(0);

    let found = failures(holding(&folder, 41), check);
    assert_eq!([&found[0]["measured"], &found[0]["limit"]], [41, 40]);
    assert_eq!(found[0]["peak"][0]["fields"]["held"], 41);
    assert_eq!(repeat(&folder, &found[0])["fault"]["bound"], "free_bits");
    folder.catvm(&format!("{check} --tolerance 2.5%")).exits(0);
    folder.catvm(&format!("{check} --tolerance 2.4")).exits(1);
    folder.catvm(&format!("{check} --tolerance NaN")).refused(&["a percentage"]);
}

#[test]
fn a_stored_baseline_still_opens() {
    let folder = Folder::new();
    folder.write("saved.json", FORMAT_1);
    holding(&folder, 40).catvm("check budget.ron --baseline saved.json").exits(0);
    holding(&folder, 41).catvm("check budget.ron --baseline saved.json").exits(1);
}

#[test]
fn a_baseline_that_does_not_apply_is_not_a_pass() {
    let folder = Folder::new();
    let check = "check budget.ron --baseline saved.json";
    holding(&folder, 40).write("saved.json", FORMAT_1.replace("zeros", "ones"));
    let found = failures(&folder, check);
    assert!(found[0]["message"].as_str().unwrap().contains("not in the baseline"));
    assert_eq!(repeat(&folder, &found[0])["status"], "failed");
    for (text, phrase) in [
        (FORMAT_1.replace("\"cost_model\": 1", "\"cost_model\": 0"), "cost model 0"),
        (
            FORMAT_1.replace("\"baseline_format\": 1", "\"baseline_format\": 2, \"new\": 0"),
            "format 2",
        ),
        (FORMAT_1.replace("steps", "step"), "unknown key `step`"),
        (FORMAT_1[..100].to_owned(), "saved.json:"),
        ("{}".to_owned(), "not a baseline"),
    ] {
        folder.write("saved.json", text).catvm(check).refused(&[phrase]);
    }
}

#[test]
fn a_check_that_fails_or_is_partial_saves_nothing() {
    let folder = Folder::new();
    budget(holding(&folder, 40), &[r#"machine: "machine.ron", free_bits: 3"#]);
    folder.catvm("check budget.ron --save-baseline saved.json").exits(1);
    folder.catvm("check budget.ron --save-baseline saved.json --shard 1/2").exits(2);
    assert!(!folder.path().join("saved.json").exists());
}
