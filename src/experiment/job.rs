//! One run: a machine, an instance, settings, a tape and limits.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Instant;

use num_bigint::BigUint;

use super::drive::{Finish, Watcher, drive};
use super::family::{self, Advice};
use super::instance::{Description, Encoded};
use super::outcome::Heading;
use super::reduction::defaults;
use super::refusal::Refusal;
use super::settings::{Settings, TREE, Values};
use super::{Error, Instance, Run, Tape};
use crate::files::{Integer, Unknown};
use crate::lang::{Assembly, Bounds, Linked, Machine};
use crate::vm::{Bits, Engine, Executable, Program, Vm};

/// A run that has been described but not started.
///
/// ```
/// use catvm::{Instance, Job, Machine, Status};
///
/// let run = Job::new(Machine::load("mv")?)
///     .instance(Instance::Random { height: 1, bits: 2, seed: 7 })
///     .set("family", "digits")
///     .run()?;
/// assert_eq!(run.status, Status::Ok);
/// assert_eq!(run.counters.catalytic_bits, 24);
/// # Ok::<(), catvm::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Job {
    pub(crate) machine: Machine,
    pub(crate) instance: Instance,
    pub(crate) settings: Settings,
    pub(crate) tape: Tape,
    pub(crate) engine: Engine,
    /// Each one given replaces the machine's own bound.
    pub(crate) limits: Bounds<Option<u64>>,
}

/// One machine's parsed modules, kept so that it can be linked at many sizes. Parsing is most of a link.
#[derive(Default)]
pub struct Assemblies(Mutex<BTreeMap<Choices, Arc<Assembly>>>);

/// The module for each slot.
type Choices = BTreeMap<String, String>;

impl Assemblies {
    fn get(&self, machine: &Machine, choices: Choices) -> Result<Arc<Assembly>, Error> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(&choices) {
            known.insert(choices.clone(), Arc::new(Assembly::new(machine, &choices)?));
        }
        Ok(Arc::clone(&known[&choices]))
    }
}

/// A job with its modules loaded.
struct Assembled {
    assembly: Arc<Assembly>,
    settings: Settings,
    /// The parameters that the instance and the advice give.
    given: Values,
    advice: Option<Advice>,
}

impl Assembled {
    fn link(&self) -> Result<Linked, Error> {
        Ok(Linked::new(&self.assembly, &self.settings.values(&self.assembly, &self.given)?)?)
    }
}

/// A job that is compiled and has its input, and can run on any number of tapes.
pub struct Prepared {
    pub linked: Linked,
    pub executable: Arc<Executable>,
    pub input: Arc<Bits>,
    pub heading: Heading,
    /// A procedure, and how often a whole run calls it.
    pub progress: Option<(usize, u64)>,
}

impl Job {
    /// A job on the built-in example, with a seeded random tape and the machine's own bounds.
    pub fn new(machine: Machine) -> Self {
        Self {
            machine,
            instance: Instance::default(),
            settings: Settings::default(),
            tape: Tape::default(),
            engine: Engine::default(),
            limits: Bounds::default(),
        }
    }

    /// Chooses the input.
    pub fn instance(self, instance: impl Into<Instance>) -> Self {
        Self { instance: instance.into(), ..self }
    }

    /// Does what `--set KEY=VALUE` does.
    pub fn set(mut self, key: &str, value: &str) -> Self {
        self.settings.set(key, value);
        self
    }

    /// Chooses the first contents of the catalytic tape.
    pub fn tape(self, tape: Tape) -> Self {
        Self { tape, ..self }
    }

    /// Chooses the engine.
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Replaces the machine's bound on free bits.
    pub fn max_free_bits(mut self, bits: u64) -> Self {
        self.limits.free_bits = Some(bits);
        self
    }

    /// Replaces the machine's bound on catalytic bits.
    pub fn max_catalytic_bits(mut self, bits: u64) -> Self {
        self.limits.catalytic_bits = Some(bits);
        self
    }

    /// Replaces the machine's bound on steps. A job with this is never refused for its length.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.limits.steps = Some(steps);
        self
    }

    /// Runs the machine until it stops. A machine that fails still gives a [`Run`], with its [`Status`](super::Status).
    ///
    /// # Errors
    /// If the machine's source, a setting, the instance or the tape is not valid, or if the job is too large.
    pub fn run(&self) -> Result<Run, Error> {
        let prepared: Prepared = self.prepare()?;
        let mut vm: Vm = prepared.vm(&prepared.tape(&self.tape)?);
        Ok(prepared.run(&mut vm, &self.tape.to_string(), &mut []))
    }

    /// Works out the settings in force, and loads the modules that they choose.
    fn assemble(&self, assemblies: &Assemblies) -> Result<Assembled, Error> {
        let mut settings: Settings = self.settings.clone();
        let mut description: Description =
            self.instance.for_machine(&self.machine)?.describe(&mut settings)?;
        let advice: Option<Advice> =
            family::resolve(self, &mut settings, &mut description.parameters)?;
        let mut choices: BTreeMap<String, String> = settings.choices(&self.machine);
        choices.extend(description.module.map(|module| (TREE.to_owned(), module.to_owned())));
        defaults::choose_family(&description, &self.machine, &mut choices);
        let assembly: Arc<Assembly> = assemblies.get(&self.machine, choices)?;
        defaults::choose_primes(&description, &assembly, &mut settings);
        Ok(Assembled { assembly, settings, given: description.parameters, advice })
    }

    /// The keys that `set` takes for this machine and instance.
    pub(crate) fn keys(&self) -> Result<Vec<String>, Error> {
        let Assembled { assembly, given, .. } = self.assemble(&Assemblies::default())?;
        Ok(Settings::keys(&assembly, &given))
    }

    /// Links the machine at the instance's size, which may be too large to run. So a block that
    /// is left to its default is the square root here, where `prepare` may take a smaller one.
    pub(crate) fn link(&self) -> Result<Linked, Error> {
        self.link_reusing(&Assemblies::default())
    }

    /// As `link`. `assemblies` must have served no other machine.
    pub(crate) fn link_reusing(&self, assemblies: &Assemblies) -> Result<Linked, Error> {
        self.assemble(assemblies)?.link()
    }

    pub(crate) fn prepare(&self) -> Result<Prepared, Error> {
        let assembled: Assembled =
            defaults::with_runnable_block(self)?.assemble(&Assemblies::default())?;
        let linked: Linked = assembled.link()?;
        Refusal::check(&linked, self.engine, self.limits.steps.is_some())?;
        let program: Program = linked.program()?.clone();
        let Encoded { mut tape, expected } =
            self.instance.for_machine(&self.machine)?.encode(&assembled.settings)?;
        tape.extend(assembled.advice.map(|advice| advice.tape).unwrap_or_default());
        let progress: Option<(usize, u64)> = self.progress(&linked, &program)?;
        let executable: Executable = Executable::new(program, self.engine)
            .map_err(|cause| Error::about(self.machine.name(), cause))?;
        let in_force = |limit: Option<u64>, own: &BigUint| {
            limit.map_or_else(|| Integer(own.clone()), Integer::from)
        };
        let heading: Heading = Heading {
            machine: self.machine.name().to_owned(),
            modules: linked.assembly().filled_slots().to_vec(),
            params: linked.reported(),
            bounds: Bounds {
                free_bits: in_force(self.limits.free_bits, &linked.bounds.free_bits),
                catalytic_bits: in_force(self.limits.catalytic_bits, &linked.bounds.catalytic_bits),
                steps: in_force(self.limits.steps, &linked.bounds.steps),
            },
            expected,
        };
        Ok(Prepared {
            linked,
            executable: Arc::new(executable),
            input: Arc::new(tape),
            heading,
            progress,
        })
    }

    fn progress(&self, linked: &Linked, program: &Program) -> Result<Option<(usize, u64)>, Error> {
        let Some((name, total)) = &self.machine.progress else { return Ok(None) };
        let names = || program.procedures.iter().map(|procedure| &procedure.name);
        let unknown = || {
            Error::about(
                format!("{} (progress)", self.machine.name()),
                Unknown::new("procedure", name, names()),
            )
        };
        let procedure: usize =
            names().position(|procedure| procedure == name).ok_or_else(unknown)?;
        Ok(Some((procedure, linked.evaluate(total)?.try_into().unwrap_or(u64::MAX))))
    }
}

impl Prepared {
    /// The number of bits that the machine borrows.
    pub fn tape_length(&self) -> usize {
        (&self.linked.tape_bits).try_into().unwrap_or(usize::MAX)
    }

    pub fn tape(&self, tape: &Tape) -> Result<Bits, Error> {
        Ok(tape.bits(&self.linked, self.tape_length())?)
    }

    /// The machine before its first step.
    pub fn vm(&self, tape: &Bits) -> Vm {
        Vm::new(Arc::clone(&self.executable), Arc::clone(&self.input), tape, self.heading.limits())
    }

    /// Runs until the machine stops or a watcher breaks off. `tape` is the tape's name, for the report.
    pub fn run(&self, vm: &mut Vm, tape: &str, watchers: &mut [&mut dyn Watcher]) -> Run {
        let started: Instant = Instant::now();
        let finish: Finish = drive(vm, watchers);
        Run::new(&self.heading, tape, vm, finish, started.elapsed())
    }
}
