//! Rebuilds the crate when a built-in machine changes, since their files are embedded in it.

fn main() {
    println!("cargo::rerun-if-changed=machines");
}
