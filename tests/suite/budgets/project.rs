//! The budgets in `budgets/`.

use std::fs;
use std::path::{Path, PathBuf};

use catvm::Machine;

use super::{failures, repeat};
use crate::support::{Folder, catvm};

/// The files at or under a path in the project.
fn files(path: impl AsRef<Path>) -> Vec<PathBuf> {
    let path = path.as_ref();
    match Path::new(env!("CARGO_MANIFEST_DIR")).join(path).read_dir() {
        Ok(entries) => {
            entries.flat_map(|entry| files(path.join(entry.unwrap().file_name()))).collect()
        }
        Err(_) => vec![path.to_owned()],
    }
}

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

#[test]
fn every_budget_passes() {
    for file in files("budgets") {
        catvm(&format!("check {}", file.display())).exits(0);
    }
}

#[test]
fn every_built_in_machine_has_a_budget() {
    for machine in Machine::built_in_names() {
        let file = PathBuf::from(format!("budgets/{machine}.ron"));
        assert!(files("budgets").contains(&file), "{file:?} is missing");
        assert!(read(&file).contains(&format!("machine: \"{machine}\"")));
    }
}

#[test]
fn a_value_held_across_the_recursion_fails_the_budget_and_is_named() {
    let folder = Folder::new();
    for file in files("machines") {
        folder.write(file.to_str().unwrap(), read(&file));
    }
    let heading = "nests h {\n";
    let source = read("machines/mv/node.cat");
    assert_eq!(source.matches(heading).count(), 1);
    folder.write("machines/mv/node.cat", source.replace(heading, "nests h {\n    let hoard: l\n"));
    folder.write("budgets/mv.ron", read("budgets/mv.ron").replace("\"mv\"", "\"../machines/mv\""));

    let found = failures(&folder, "check budgets/mv.ron");
    let tall = found.iter().find(|failure| failure["case"].as_str().unwrap().contains("h=4 l=3"));
    let tall = tall.unwrap();
    assert_eq!(tall["counter"], "free_bits");
    let peak = tall["peak"].as_array().unwrap();
    let level = peak.iter().find(|share| share["part"] == "node_update").unwrap();
    assert_eq!(level["fields"]["hoard"], 4 * 3);
    assert_eq!(repeat(&folder, tall)["fault"]["bound"], "free_bits");
    assert!(folder.catvm("check budgets/mv.ron --shard 1/9").exits(1).stdout.contains("hoard"));
}
