//! Asserts a space bound from your own Rust. The body of `main` can stand in a `#[test]` as it is.

use catvm::{Error, Instance, Job, Machine, Run, Status, Tape};

fn main() -> Result<(), Error> {
    // A path to your own manifest works here too.
    let machine: Machine = Machine::load("mv-lean")?;
    for height in 1..=3 {
        let claimed: u64 = 20 * u64::from(height) + 125;
        let run: Run = Job::new(machine.clone())
            .instance(Instance::Random { height, bits: 2, seed: 1 })
            .set("family", "digits")
            .tape(Tape::Worst)
            .max_free_bits(claimed)
            .run()?;
        // `Ok` means within every bound, with the right answer and the tape restored.
        assert_eq!(run.status, Status::Ok, "{:?}", run.fault);
        assert_eq!(run.counters.catalytic_bits, 24);
        println!("h = {height}: {} free bits, of {claimed} claimed", run.counters.free_bits);
    }
    Ok(())
}
