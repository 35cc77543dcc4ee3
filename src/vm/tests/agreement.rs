//! The two engines against each other. Runs are tuned far sooner than usual, and with little room.

use std::collections::BTreeMap;
use std::sync::Arc;

use rand::seq::IndexedRandom;
use rand::{Rng, RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::maker::TAPE_BITS;
use super::random_program::random_program;
use crate::vm::compiled::{Runner, Tuning, WITNESSED};
use crate::vm::*;
use crate::{Instance, Job, Machine};

fn random_bits(random: &mut ChaCha8Rng, usual: usize) -> Bits {
    let mut bits = bits_from_words((0..10).map(|_| random.next_u64()));
    bits.truncate(if random.random_bool(0.85) {
        usual
    } else {
        *[640, 577, 100, 0].choose(random).unwrap()
    });
    bits
}

/// A sieve needs a sample, unpacked tapes and the grace to finish its loop. A program that is `sampled` always gets them.
fn random_tuning(random: &mut ChaCha8Rng, sampled: bool) -> Tuning {
    let first = usize::from(sampled);
    Tuning {
        warm_up: random.random_range(20..400),
        sample: *[0, 600, 1500][first..].choose(random).unwrap(),
        shortest_burst: random.random_range(1..100),
        grace: *[10, 300, 5000][2 * first..].choose(random).unwrap(),
        index_bits: random.random_range(1..12),
        script_words: *[60, 4000, 4000].choose(random).unwrap(),
        least_saving: 0,
        least_surprise: 0.0,
        least_idle_turns: 0.0,
        most_unpacked_cells: *[0, 640, 640][first..].choose(random).unwrap(),
        context_words: *[1, 1 << 14].choose(random).unwrap(),
    }
}

/// Runs two machines to their end, and compares them at random pauses. Unless it keeps a profile,
/// the compiled one is sometimes sent back to an earlier state.
fn lock_step(
    compiled: &mut Vm,
    reference: &mut Vm,
    random: &mut ChaCha8Rng,
    stride: u64,
    name: &str,
) -> Stop {
    let mut earlier = Some(reference.state().clone()).filter(|_| compiled.census().is_none());
    loop {
        let stop = match random.random_range(0..9) {
            0..4 => compiled.run_to(compiled.steps() + random.random_range(1..stride)),
            4..8 => compiled.run_for(random.random_range(1..stride)),
            _ => Some(compiled.run()),
        };
        let expected =
            if stop.is_some() { Some(reference.run()) } else { reference.run_to(compiled.steps()) };
        assert_eq!((&stop, compiled.state()), (&expected, reference.state()), "{name}");
        // Every state of a real run passes the checks on a foreign one.
        reference.at(reference.state().clone());
        if stop.is_some() || random.random_bool(0.1) {
            assert_eq!(compiled.census(), reference.census(), "{name}");
        }
        match (stop, random.random_range(0..12), &mut earlier) {
            (_, 0, Some(state)) => {
                compiled.resume(state.clone()).unwrap();
                reference.resume(earlier.take().unwrap()).unwrap();
            }
            (Some(stop), ..) => return stop,
            (None, 1, Some(state)) => *state = reference.state().clone(),
            _ => {}
        }
    }
}

/// The words that describe how a random program stopped, and what the compiled engine did with it.
fn random_run(seed: u64) -> String {
    let random = &mut ChaCha8Rng::seed_from_u64(seed);
    let (program, reach, sampled) = random_program(random);
    let (input, tape) = (Arc::new(random_bits(random, TAPE_BITS)), random_bits(random, reach));
    let mut limits = Limits {
        free_bits: 300_000,
        catalytic_bits: if random.random_bool(0.1) { random.random_range(0..400) } else { 640 },
        steps: *[30, 2000, 6000, 6000].choose(random).unwrap() + random.random_range(0..100),
    };
    let scale = if sampled { 2 } else { 1 };
    limits.steps *= scale;
    let [native, plain] = [Engine::Compiled, Engine::Reference].map(|engine| {
        let executable = Executable::new(program.clone(), engine)
            .unwrap_or_else(|flaw| panic!("seed {seed}: {flaw}"));
        assert_eq!(executable.engine(), engine, "seed {seed}");
        Arc::new(executable)
    });
    if random.random_bool(0.15) {
        let mut trial = Vm::new(Arc::clone(&plain), Arc::clone(&input), &tape, limits);
        trial.run();
        limits.free_bits =
            trial.state().counters.free_bits.saturating_sub(random.random_range(0..3));
    }
    let [mut compiled, mut reference] =
        [native, plain].map(|code| Vm::new(code, Arc::clone(&input), &tape, limits));
    compiled.runner = Runner::with(random_tuning(random, sampled));
    let profiled = random.random_bool(0.2);
    if profiled {
        compiled.start_profile();
        reference.start_profile();
    }
    let stop = lock_step(
        &mut compiled,
        &mut reference,
        random,
        1500 * scale * scale,
        &format!("seed {seed}"),
    );
    WITNESSED.take().into_iter().fold(format!("{stop:?}"), |words, event| words + " " + event)
}

/// `CATVM_FUZZ_SEED` gives the first seed, so that a long search can be made in parts.
#[test]
fn the_engines_agree_on_random_programs() {
    let first = std::env::var("CATVM_FUZZ_SEED").map_or(0, |text| text.parse().unwrap());
    let (mut kinds, mut runs) = (BTreeMap::<String, u64>::new(), 0);
    for round in crate::files::damage::rounds(2000) {
        let words = random_run(first + round as u64);
        let words: std::collections::BTreeSet<_> =
            words.split(|c: char| !c.is_alphabetic()).collect();
        words.into_iter().for_each(|word| *kinds.entry(word.to_owned()).or_default() += 1);
        runs += 1;
    }
    let stops = "Halted Unrestored FreeBits CatalyticBits Steps Overflow ShiftOverflow Negative DivisionByZero OffTape OffArray WriteToInput Assertion";
    let bursts = "Ran Faulted TooFar Overran Played PlayedInProfile PlaysUndone TrapInScript Tabled Unpacked BothArms ChargedOnce TravelInRegister KeptReciprocal Sifted WriteNearWindow Swept Detoured Strode StrodeUnevenly Coarsened ChoseDividend NegatedDividend CountedBits MetLate ParkedFuel";
    let counts: Vec<_> = stops
        .split(' ')
        .chain(bursts.split(' '))
        .map(|kind| (kind, kinds.get(kind).copied().unwrap_or(0)))
        .collect();
    let rare = ["Timid", "Refined"].map(|kind| (kind, kinds.get(kind).copied().unwrap_or(0)));
    println!("{runs} programs: {counts:?}, and {rare:?}");
    assert!(counts.iter().all(|&(_, count)| count > 0), "something never happened");
    assert!(kinds["Played"] > runs / 10);
}

fn on_both_engines(job: &Job, tuning: Tuning) -> [Vm; 2] {
    let [mut compiled, reference] = [Engine::Compiled, Engine::Reference].map(|engine| {
        let prepared = job.clone().engine(engine).prepare().unwrap();
        prepared.vm(&prepared.tape(&job.tape).unwrap())
    });
    compiled.runner = Runner::with(tuning);
    [compiled, reference]
}

#[test]
fn the_engines_agree_on_real_machines_once_they_are_tuned() {
    let random = &mut ChaCha8Rng::seed_from_u64(0);
    let cases = [
        ("mv", "grolmusz", true),
        ("mv", "digits", false),
        ("cook-mertz", "", true),
        ("bckls", "", false),
        ("one-hot", "", true),
        ("one-hot", "", false),
        ("cook-mertz", "", false),
        ("mv-small", "digits", true),
    ];
    for (name, family, profiled) in cases {
        let job = Job::new(Machine::load(name).unwrap()).instance(Instance::Random {
            height: 5,
            bits: 2,
            seed: 1,
        });
        let job =
            if family.is_empty() { job } else { job.set("family", family) }.max_steps(400_000);
        let tuning = Tuning { warm_up: 20_000, shortest_burst: 1000, ..Tuning::default() };
        let [mut compiled, mut reference] = on_both_engines(&job, tuning);
        if profiled {
            compiled.start_profile();
            reference.start_profile();
        }
        lock_step(&mut compiled, &mut reference, random, 100_000, name);
        let seen = WITNESSED.take();
        assert!(
            seen.contains("Ran") && (family != "grolmusz" || seen.contains("Played")),
            "{name}: {seen:?}"
        );
    }
}

#[test]
fn a_view_that_the_sample_missed_gets_its_units_back() {
    let folder = tempfile::tempdir().unwrap();
    let manifest = folder.path().join("halves.ron");
    std::fs::write(&manifest, r#"(name: "halves", modules: ["halves.cat"], tape: 64)"#).unwrap();
    // The half is read now and then, or else once, which leaves the head off the grid for good.
    // A burst may end in the call that is about to read it, and that call must get no script.
    for (whole, half) in [("1", "round % 64 == 63"), ("round < 63", "round == 63")] {
        let source = format!(
            "view wholes: 16 on catalytic
            view halves: 8 on catalytic
            var sum: 16
            proc look(whole: 1, half: 1) {{
                for row in 0..1 + 8 * half {{
                    for k in 0..20 {{
                        if whole {{ sum = sum xor wholes[k % 4] }}
                    }}
                }}
                if half {{ sum = sum xor halves[3] }}
            }}
            proc main() {{
                for round in 0..1000 {{ look({whole}, {half}) }}
            }}"
        );
        std::fs::write(folder.path().join("halves.cat"), source).unwrap();
        let job = Job::new(Machine::load(manifest.to_str().unwrap()).unwrap());
        for least_saving in [0, 1000] {
            let tuning = Tuning {
                warm_up: 500,
                sample: 500,
                shortest_burst: 200,
                least_saving,
                ..Tuning::default()
            };
            let [mut compiled, mut reference] = on_both_engines(&job, tuning);
            while compiled.run_for(700).is_none() {}
            assert_eq!((Stop::Halted, compiled.state()), (reference.run(), reference.state()));
            let seen = WITNESSED.take();
            assert!(seen.contains("Coarsened") && seen.contains("Refined"), "{half}: {seen:?}");
            assert_eq!(seen.contains("Played"), least_saving == 0);
        }
    }
}
