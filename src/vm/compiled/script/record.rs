//! Makes a script: runs one call on its key alone, and writes down each action that needs the data.
//!
//! It refuses a call that would trap, or whose data would decide a jump or an address. So whatever
//! the data, a script is the call, unless one of its own checks fails.

use std::collections::BTreeMap;

use crate::vm::compiled::memory::{Memory, tape_index, view_start};
use crate::vm::compiled::plan::{Future, Key, Plan};
use crate::vm::compiled::range::Range;
use crate::vm::compiled::residue::{Action, Input, Residue};
use crate::vm::compiled::tally::{Count, Tally};
use crate::vm::guest::Guest;
use crate::vm::{Numbers, Op, Operand, Pc, Place, Program, Tape, View, max_of};

const MOST_STEPS: u64 = 1 << 16;
const MOST_ACTIONS: usize = 400;

pub struct Script {
    /// From the callee's first step to its return.
    pub steps: u64,
    pub tally: Tally,
    /// How far it takes the work tape above the start of its frame.
    pub height: u64,
    /// One more than the highest catalytic address that it touches.
    pub catalytic_bits: u64,
    pub residue: Residue,
    pub given: Vec<u64>,
}

#[derive(Clone, Copy)]
enum Datum {
    /// It follows from the key.
    Number(u64),
    /// The result of an action.
    Made(usize),
}

#[derive(Clone, Copy, Default)]
struct Frame {
    procedure: usize,
    /// The call, unless this is the first frame.
    site: Pc,
    first_slot: usize,
    /// Where its fields begin on the work tape.
    first_bit: u64,
    /// The step count as it began.
    opened: u64,
}

struct Recorder<'a> {
    guest: Guest<'a>,
    plan: &'a Plan,
    memory: &'a Memory,
    script: Script,
    /// For each action, the most that its result can be.
    maxima: Vec<u64>,
    slots: Vec<Datum>,
    frame: Frame,
    callers: Vec<Frame>,
    /// The entries of globals that are known, and whether each was written.
    entries: BTreeMap<(usize, u64), (Datum, bool)>,
    /// For each tape, the first and the last position touched.
    heads: [Option<(u64, u64)>; 2],
    /// The step count when the running procedure last changed.
    switched: u64,
}

/// The script of a call, unless it is refused, and the number of steps that were looked at.
pub fn record(
    guest: Guest<'_>,
    plan: &Plan,
    memory: &Memory,
    (procedure, form): (usize, &Key),
    mut key: u64,
) -> (Option<Script>, u64) {
    let mut slots: Vec<Datum> = Vec::new();
    for &width in &form.widths {
        slots.push(Datum::Number(key & max_of(width)));
        key >>= width;
    }
    let globals = slots.split_off(slots.len() - form.globals.len());
    let (entry, first_bit) =
        (guest.program.procedures[procedure].entry, guest.layout.return_width(procedure).into());
    let mut recorder: Recorder<'_> = Recorder {
        guest,
        plan,
        memory,
        script: Script {
            steps: 0,
            tally: Tally::default(),
            height: first_bit + guest.layout.held_bits[entry],
            catalytic_bits: 0,
            residue: Residue { actions: Vec::new(), result: Input::Fixed(0) },
            given: Vec::new(),
        },
        maxima: Vec::new(),
        slots,
        frame: Frame { procedure, first_bit, ..Frame::default() },
        callers: Vec::new(),
        entries: form
            .globals
            .iter()
            .zip(globals)
            .map(|(&global, value)| ((global, 0), (value, false)))
            .collect(),
        heads: [None; 2],
        switched: 0,
    };
    let (whole, steps) = (recorder.run(entry), recorder.script.steps);
    (whole.map(|()| recorder.script), steps)
}

/// Throughout, `None` refuses the call.
impl Recorder<'_> {
    fn run(&mut self, mut pc: Pc) -> Option<()> {
        let program: &Program = self.guest.program;
        while self.script.steps < MOST_STEPS && self.maxima.len() < MOST_ACTIONS {
            self.script.steps += 1;
            let mut next: Pc = pc + 1;
            match program.instructions[pc].op {
                Op::Read(..) | Op::Write(..) if self.plan.future[pc] == Future::Past => {
                    return None;
                }
                Op::Set(to, a) => {
                    let value: Datum = self.get(a);
                    self.assign(pc, to, value)?;
                }
                Op::Binary(to, op, a, b) => {
                    let value: Datum = match (self.get(a), self.get(b)) {
                        (Datum::Number(a), Datum::Number(b)) => {
                            Datum::Number(op.apply(a, b).ok()?.try_into().ok()?)
                        }
                        _ => {
                            let [a, b]: [Input; 2] = [a, b].map(|operand| self.input(operand));
                            let range: Range = Range::binary(op, self.range(a), self.range(b))?;
                            self.act(Action::Binary(op, a, b), range.fitted(u64::MAX)?.high as u64)
                        }
                    };
                    self.assign(pc, to, value)?;
                }
                Op::Modular(to, op, a, b, n) => {
                    let value: Datum = match (self.get(a), self.get(b), self.get(n)) {
                        (Datum::Number(a), Datum::Number(b), Datum::Number(n)) => {
                            Datum::Number(op.apply(a, b, n).ok()?)
                        }
                        _ => {
                            let [a, b, n]: [Input; 3] =
                                [a, b, n].map(|operand| self.input(operand));
                            let range: Range =
                                Range::modular(op, self.range(a), self.range(b), self.range(n))?;
                            self.act(Action::Modular(op, a, b, n), range.high as u64)
                        }
                    };
                    self.assign(pc, to, value)?;
                }
                Op::Load(to, array, index) => {
                    let index: u64 = self.index(array, index)?;
                    let value: Datum = self.entry(array, index);
                    self.assign(pc, to, value)?;
                }
                Op::Store(array, index, value) => {
                    let (index, value): (u64, Datum) = (self.index(array, index)?, self.get(value));
                    self.set_entry(array, index, value)?;
                }
                Op::Read(to, view, index) => {
                    let value: Datum = self.read(view, index)?;
                    self.assign(pc, to, value)?;
                }
                Op::Write(view, index, value) => self.write(view, index, value)?,
                Op::Emit(..) | Op::Fail(_) => return None,
                Op::Jump(target) => next = target,
                Op::Branch(compare, a, b, target) => {
                    if compare.holds(self.number(a)?, self.number(b)?) {
                        next = target;
                    }
                }
                Op::Next(counter, limit, target) => {
                    let following: u64 = self.number(Operand::Local(counter))?.saturating_add(1);
                    if following < self.number(limit)? {
                        self.assign(pc, Place::Local(counter), Datum::Number(following))?;
                        next = target;
                    }
                }
                Op::Call(_, callee, ref arguments) => next = self.call(pc, callee, arguments)?,
                Op::Return(value) => {
                    let (result, site): (Datum, Pc) = (self.close(value)?, self.frame.site);
                    let Some(caller) = self.callers.pop() else {
                        self.finish(result);
                        return Some(());
                    };
                    self.frame = caller;
                    if let Some(to) = program.instructions[site].op.result() {
                        self.assign(site, to, result)?;
                    }
                    next = site + 1;
                }
            }
            pc = next;
        }
        None
    }

    #[inline]
    fn get(&mut self, operand: Operand) -> Datum {
        match operand {
            Operand::Literal(value) => Datum::Number(value),
            Operand::Constant(constant) => {
                Datum::Number(self.guest.program.constants[constant].value)
            }
            Operand::Global(global) => self.entry(global, 0),
            Operand::Local(field) => {
                self.slots[self.frame.first_slot + self.guest.layout.depths[field]]
            }
        }
    }

    #[inline]
    fn number(&mut self, operand: Operand) -> Option<u64> {
        match self.get(operand) {
            Datum::Number(value) => Some(value),
            Datum::Made(_) => None,
        }
    }

    /// An operand as the input of an action.
    fn input(&mut self, operand: Operand) -> Input {
        let (program, value): (&Program, Datum) = (self.guest.program, self.get(operand));
        match (operand, value) {
            (Operand::Local(field), _) => self.give(value, program.fields[field].max),
            (Operand::Global(global), _) if self.plan.settled[global].is_none() => {
                self.give(value, program.globals[global].max)
            }
            (_, Datum::Number(value)) => Input::Fixed(value),
            (_, Datum::Made(action)) => Input::Made(action),
        }
    }

    /// Something that may differ from key to key, and is at most `max`, as the input of an action.
    fn give(&mut self, value: Datum, max: u64) -> Input {
        match value {
            Datum::Made(action) => Input::Made(action),
            Datum::Number(value) => {
                self.script.given.push(value);
                Input::Given { index: self.script.given.len() - 1, max }
            }
        }
    }

    fn range(&self, input: Input) -> Range {
        match input {
            Input::Fixed(value) => Range::exactly(value),
            Input::Given { max, .. } => Range::up_to(max),
            Input::Made(action) => Range::up_to(self.maxima[action]),
        }
    }

    fn act(&mut self, action: Action, max: u64) -> Datum {
        self.script.residue.actions.push(action);
        self.maxima.push(max);
        Datum::Made(self.maxima.len() - 1)
    }

    #[inline]
    fn fit(&mut self, value: Datum, max: u64) -> Option<Datum> {
        match value {
            Datum::Number(number) => (number <= max).then_some(value),
            Datum::Made(action) if self.maxima[action] <= max => Some(value),
            Datum::Made(action) => Some(self.act(Action::Fit(Input::Made(action), max), max)),
        }
    }

    #[inline]
    fn assign(&mut self, pc: Pc, to: Place, value: Datum) -> Option<()> {
        let Guest { program, layout, .. } = self.guest;
        self.script.height = self.script.height.max(self.frame.first_bit + layout.top_bits[pc]);
        match to {
            Place::Global(global) => self.set_entry(global, 0, value)?,
            Place::Local(field) => {
                let value: Datum = self.fit(value, program.fields[field].max)?;
                let slot: usize = self.frame.first_slot + layout.depths[field];
                match self.slots.get_mut(slot) {
                    Some(old) => *old = value,
                    None => self.slots.push(value),
                }
            }
        }
        Some(())
    }

    fn index(&mut self, array: usize, index: Operand) -> Option<u64> {
        let length: u64 = self.guest.program.globals[array].length?;
        self.number(index).filter(|&index| index < length)
    }

    fn index_input(&mut self, global: usize, index: u64) -> Input {
        match self.guest.program.globals[global].length {
            Some(length) => self.give(Datum::Number(index), length - 1),
            None => Input::Fixed(0),
        }
    }

    fn entry(&mut self, global: usize, index: u64) -> Datum {
        if let Some(entries) = &self.plan.settled[global] {
            return Datum::Number(entries[index as usize]);
        }
        if let Some(&(value, _)) = self.entries.get(&(global, index)) {
            return value;
        }
        let load: Action = Action::Load { global, index: self.index_input(global, index) };
        let value: Datum = self.act(load, self.guest.program.globals[global].max);
        self.entries.insert((global, index), (value, false));
        value
    }

    fn set_entry(&mut self, global: usize, index: u64, value: Datum) -> Option<()> {
        let value: Datum = self.fit(value, self.guest.program.globals[global].max)?;
        self.entries.insert((global, index), (value, true));
        self.plan.settled[global].is_none().then_some(())
    }

    fn note(&mut self, count: Count, amount: u64) {
        if self.plan.profiled {
            self.script.tally.add(count, amount as i64);
        }
    }

    /// Moves a head to a cell, and returns its address. The library checks a catalytic one.
    fn seek(&mut self, view: &View, index: Operand) -> Option<u64> {
        let (tape, width): (usize, u64) = (tape_index(view.tape), view.width.into());
        let address: u64 = self
            .number(index)?
            .checked_mul(width)?
            .checked_add(view_start(self.guest.program, view))?;
        let end: u64 = address.checked_add(width)?;
        match view.tape {
            Tape::Input if end > self.guest.input.len() as u64 => return None,
            Tape::Input => {}
            Tape::Catalytic => self.script.catalytic_bits = self.script.catalytic_bits.max(end),
        }
        if let Some((_, last)) = self.heads[tape] {
            let distance: u64 = last.abs_diff(address);
            self.script.tally.add(Count::Travel(tape), distance as i64);
            self.note(Count::Jump { tape, distance }, 1);
        }
        self.heads[tape] = Some((self.heads[tape].map_or(address, |(first, _)| first), address));
        Some(address)
    }

    fn position(&mut self, tape: usize, address: u64) -> Input {
        self.give(Datum::Number(address / self.memory.tapes[tape].unit), u64::MAX)
    }

    fn read(&mut self, id: usize, index: Operand) -> Option<Datum> {
        let view: &View = &self.guest.program.views[id];
        let address: u64 = self.seek(view, index)?;
        self.script.tally.add(Count::Read(tape_index(view.tape)), view.width.into());
        Some(match view.tape {
            Tape::Input => Datum::Number(self.guest.input.number(address, view.width)),
            Tape::Catalytic => {
                let position: Input = self.position(1, address);
                self.act(Action::Read { view: id, position }, max_of(view.width))
            }
        })
    }

    fn write(&mut self, id: usize, index: Operand, value: Operand) -> Option<()> {
        let view: &View =
            Some(&self.guest.program.views[id]).filter(|view| view.tape == Tape::Catalytic)?;
        let (address, value): (u64, Datum) = (self.seek(view, index)?, self.get(value));
        self.script.tally.add(Count::Written, view.width.into());
        let value: Datum = self.fit(value, max_of(view.width))?;
        let (position, value) = (self.position(1, address), self.give(value, max_of(view.width)));
        self.act(Action::Write { view: id, position, value }, 0);
        Some(())
    }

    /// Gives the running procedure the steps since the last call or return.
    fn switch(&mut self) {
        self.note(Count::OwnSteps(self.frame.procedure), self.script.steps - self.switched);
        self.switched = self.script.steps;
    }

    fn call(&mut self, site: Pc, callee: usize, arguments: &[Operand]) -> Option<Pc> {
        let Guest { program, layout, .. } = self.guest;
        let (entry, kept) = (program.procedures[callee].entry, layout.kept[site]);
        // The arguments go above all that is there, so that none is overwritten before it is read.
        let first_slot: usize = self.slots.len();
        self.slots.resize(first_slot + arguments.len(), Datum::Number(0));
        for parameter in program.downwards(program.instructions[entry].held) {
            let value: Datum = self.get(arguments[layout.depths[parameter]]);
            self.slots[first_slot + layout.depths[parameter]] =
                self.fit(value, program.fields[parameter].max)?;
        }
        self.switch();
        let first_bit: u64 =
            self.frame.first_bit + layout.extent(kept) + u64::from(layout.return_width(callee));
        self.callers.push(self.frame);
        self.frame =
            Frame { procedure: callee, site, first_slot, first_bit, opened: self.script.steps };
        let bits: u64 = first_bit + layout.held_bits[entry];
        self.script.height = self.script.height.max(bits);
        self.script.tally.add(Count::Calls(callee), 1);
        self.note(Count::Call { bits }, 1);
        Some(entry)
    }

    /// The callee's part of a return.
    fn close(&mut self, value: Option<Operand>) -> Option<Datum> {
        let Frame { procedure, first_slot, opened, .. } = self.frame;
        let value: Datum = value.map_or(Datum::Number(0), |value| self.get(value));
        self.switch();
        let (depth, steps): (usize, u64) = (self.callers.len(), self.script.steps - opened);
        self.note(Count::Return { procedure, depth, steps }, 1);
        self.slots.truncate(first_slot);
        self.fit(value, self.guest.program.procedures[procedure].result.unwrap_or(0))
    }

    fn finish(&mut self, result: Datum) {
        for ((global, index), (value, written)) in std::mem::take(&mut self.entries) {
            if written {
                let (index, value) = (self.index_input(global, index), self.give(value, u64::MAX));
                self.act(Action::Store { global, index, value }, 0);
            }
        }
        for tape in 0..2 {
            if let Some((first, last)) = self.heads[tape] {
                let (first, last) = (self.position(tape, first), self.position(tape, last));
                self.act(Action::Move { tape, first, last }, 0);
            }
        }
        self.script.residue.result = self.give(result, u64::MAX);
    }
}
