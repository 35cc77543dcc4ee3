//! What a budget may say, and what is refused.

use super::{budget, failures, repeat};
use crate::support::Folder;

#[test]
fn the_grid_is_every_height_width_seed_and_tape_in_ron_or_json() {
    let folder = Folder::new();
    let keys = r#"name: "n", machine: "mv-lean", set: {"family": "digits", "t": 1}, heights: [0, 1],
        bits: [1, 2], seeds: [3, 4], tapes: ["ones", "random"], free_bits: "32*h + 10*l + 120""#;
    budget(&folder, &[keys]).write(
        "budget.json",
        r#"{"checks": [{"name": "n", "machine": "mv-lean", "set": {"family": "digits", "t": "1"}, "heights": [0, 1],
            "bits": [1, 2], "seeds": [3, 4], "tapes": ["ones", "random"], "free_bits": "32*h + 10*l + 120"}]}"#,
    );
    let cases = |file: &str| {
        folder.catvm(&format!("check {file} --format json")).exits(0).json()["cases"].take()
    };
    let found = cases("budget.ron");
    assert_eq!(found, cases("budget.json"));
    assert_eq!(found.as_array().unwrap().len(), 16);
    assert_eq!(found[15]["case"], "mv-lean family=digits t=1 h=1 l=2 seed=4 tape=random:0");
    assert_eq!(found[15]["limits"]["free_bits"], 172);
    let run = "run --machine mv-lean --set family=digits --set t=1 --height 1 --bits 2 --seed 4 --format json";
    let run = folder.catvm(run).exits(0).json();
    for counter in ["free_bits", "catalytic_bits", "steps"] {
        assert_eq!(found[15]["counters"][counter], run["counters"][counter]);
    }
}

#[test]
fn circuits_and_turing_machines_have_a_case_for_each_input() {
    let folder = Folder::new();
    folder.write("xor.bench", "INPUT(a)\nINPUT(b)\nOUTPUT(y)\nn = AND(a, b)\ny = XOR(a, n)\n");
    let checks = [
        r#"machine: "mv-lean", problem: "xor.bench", inputs: ["01", "10"], steps: "10 * block""#,
        r#"machine: "pebbling", problem: "1RB1LB_1LA1RZ", free_bits: 5"#,
    ];
    let found = failures(budget(&folder, &checks), "check budget.ron");
    let cases: Vec<&str> = found.iter().map(|failure| failure["case"].as_str().unwrap()).collect();
    assert_eq!(
        cases[1..],
        [
            "mv-lean problem=xor.bench input=10 tape=random:0",
            "pebbling problem=1RB1LB_1LA1RZ tape=random:0"
        ]
    );
    for failure in &found {
        assert_eq!(repeat(&folder, failure)["fault"]["bound"], failure["counter"]);
    }
}

#[test]
fn a_mistake_is_an_error_and_never_a_pass() {
    let folder = Folder::new();
    let many = format!("{:?}", Vec::from_iter(1..400));
    for (keys, phrase) in [
        (r#"free_bit: "3""#, "the nearest valid name is `free_bits`"),
        (r#"free_bits: "3 * hh""#, "unknown parameter or constant `hh`"),
        (r#"free_bits: "3 +""#, "expected"),
        (r#"free_bits: "1 / (h - 2)""#, "division by zero"),
        (r#"name: "n", machine: "mv-leen""#, "in the check `n`"),
        (r#"machine: "gone.ron""#, "cannot read"),
        (r#"set: {"famly": "digits"}"#, "unknown setting `famly`"),
        (r#"set: {"primes": "3,4"}"#, "4 is even"),
        (r#"tapes: ["wurst"]"#, "`worst`"),
        (r#"tapes: ["gone.bin"]"#, "cannot read"),
        (r#"problem: "gone.ron""#, "cannot read"),
        ("heights: [], bits: [1]", "`heights` is empty"),
        ("tapes: []", "`tapes` is empty"),
        ("heights: [1]", "`heights` needs `bits`"),
        ("bits: [1]", "`bits` needs `heights`"),
        ("seeds: [1]", "`seeds` needs `heights`"),
        (r#"heights: [1], bits: [1], problem: "t.ron""#, "cannot go with `problem`"),
        ("heights: [1], bits: [0]", "the bits from 1"),
        (&format!("heights: {many}, bits: {many}"), "limit of 100000 cases"),
    ] {
        budget(&folder, &[keys]).catvm("check budget.ron").refused(&["budget.ron", phrase]);
    }
    budget(&folder, &[]).catvm("check budget.ron").refused(&["budget.ron:1:2", "no cases"]);
    folder.write("budget.ron", "").catvm("check budget.ron").refused(&["budget.ron"]);
}
