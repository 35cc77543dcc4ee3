//! What a short sample of a run shows about where it spends its time. It steers choices, and proves nothing.

use std::collections::HashMap;

use crate::vm::guest::Guest;
use crate::vm::reference::Interpreter;
use crate::vm::{Op, Pc, State};

/// An instruction is hot if the sample came to it this often.
const HOT: u32 = 24;
/// It is remote if the sample came to another more than this many times as often.
const REMOTE: u32 = 16;

#[derive(Clone, Copy, Debug, Default)]
struct Spot {
    visits: u32,
    /// The visits that jumped.
    jumps: u32,
    /// The least distance from the start of its frame's fields to the peak of the work tape.
    room: Option<u64>,
    /// Whether each of the last visits jumped, the latest lowest.
    history: u8,
    /// The visits with a history that had come before, and those that went another way than it then did.
    guesses: u32,
    surprises: u32,
    remote: bool,
}

#[derive(Clone, Debug, Default)]
pub struct Heat(Vec<Spot>);

impl Heat {
    /// Takes some steps on a copy of a state.
    pub fn sample(guest: Guest<'_>, state: &State, steps: u64) -> Self {
        let mut spots: Vec<Spot> = vec![Spot::default(); guest.program.instructions.len()];
        let (peak, mut state): (u64, State) = (state.counters.free_bits, state.clone());
        let mut outcomes: HashMap<(Pc, u8), bool> = HashMap::new();
        for _ in 0..steps {
            let pc: Pc = state.configuration.pc;
            let room: u64 = (peak + guest.layout.held_bits[pc])
                .saturating_sub(state.configuration.work.len() as u64);
            if pc == spots.len() || Interpreter::new(guest, &mut state, &mut ()).run(1).is_err() {
                break;
            }
            let spot: &mut Spot = &mut spots[pc];
            spot.visits += 1;
            let jumped: bool = state.configuration.pc != pc + 1;
            spot.jumps += u32::from(jumped);
            if let Op::Branch(..) = guest.program.instructions[pc].op {
                let guess: Option<bool> = outcomes.insert((pc, spot.history), jumped);
                spot.guesses += u32::from(guess.is_some());
                spot.surprises += u32::from(guess == Some(!jumped));
                spot.history = spot.history << 1 | u8::from(jumped);
            }
            spot.room = Some(spot.room.map_or(room, |least| least.min(room)));
        }
        let most: u32 = spots.iter().map(|spot| spot.visits).max().unwrap_or(0);
        spots.iter_mut().for_each(|spot| spot.remote = spot.visits.saturating_mul(REMOTE) < most);
        Self(spots)
    }

    pub fn visits(&self, pc: Pc) -> u32 {
        self.0.get(pc).map_or(0, |spot| spot.visits)
    }

    pub fn is_hot(&self, pc: Pc) -> bool {
        self.visits(pc) >= HOT
    }

    pub fn is_remote(&self, pc: Pc) -> bool {
        self.0.get(pc).is_some_and(|spot| spot.remote)
    }

    /// The share of the visits to a hot instruction that jumped.
    pub fn jump_share(&self, pc: Pc) -> Option<f32> {
        self.is_hot(pc).then(|| self.0[pc].jumps as f32 / self.0[pc].visits as f32)
    }

    /// The share of the visits to a hot branch that its own history did not foretell.
    pub fn surprise_share(&self, pc: Pc) -> Option<f32> {
        let spot: &Spot = self.0.get(pc).filter(|_| self.is_hot(pc))?;
        Some(if spot.guesses == 0 { 0.5 } else { spot.surprises as f32 / spot.guesses as f32 })
    }

    /// `None` if the sample did not come there.
    pub fn room(&self, pc: Pc) -> Option<u64> {
        self.0.get(pc)?.room
    }
}
