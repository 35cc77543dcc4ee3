//! Takes over the terminal, reads keys, and gives the terminal back however the debugger ends.

use std::collections::VecDeque;
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use ratatui::DefaultTerminal;
use ratatui::buffer::Buffer;
use ratatui::crossterm::event::{self, Event, KeyCode, KeyEvent, KeyModifiers};

use super::debugger::Debugger;
use super::draw::{draw, draw_progress};
use crate::cli::Exit;
use crate::files::InputError;

/// The time between two looks for a signal, and between two redraws during a long move.
const TICK: Duration = Duration::from_millis(100);

#[derive(Debug, thiserror::Error)]
enum TerminalError {
    #[error(
        "the debugger needs a terminal, and its output is not one; `catvm replay --at` and `--steps` print the same facts"
    )]
    Missing,
    #[error("cannot use the terminal: {0}")]
    Io(io::Error),
}

pub fn require() -> Result<(), InputError> {
    if io::stdout().is_terminal() {
        Ok(())
    } else {
        Err(InputError::new("catvm debug", TerminalError::Missing))
    }
}

/// Leaves raw mode and the alternate screen when dropped. For a panic, ratatui's hook does so first,
/// so that the message can be read.
struct Restore;

impl Drop for Restore {
    fn drop(&mut self) {
        ratatui::try_restore().ok();
    }
}

/// Reading from a terminal that has gone may never return, so a hangup cannot wait for the main loop.
#[cfg(unix)]
fn restore_on_hangup() -> io::Result<()> {
    use ratatui::crossterm::{cursor, execute};
    use signal_hook::iterator::Signals;

    let mut signals: Signals = Signals::new([signal_hook::consts::SIGHUP])?;
    std::thread::Builder::new().spawn(move || {
        for signal in signals.forever() {
            ratatui::try_restore().and_then(|()| execute!(io::stdout(), cursor::Show)).ok();
            signal_hook::low_level::emulate_default_handler(signal).ok();
        }
    })?;
    Ok(())
}

/// Runs the debugger until the user quits or a signal ends it.
pub fn interact(debugger: &mut Debugger) -> Result<Exit, InputError> {
    let mut session = || {
        let signalled: Arc<AtomicBool> = Arc::default();
        for &signal in signal_hook::consts::TERM_SIGNALS {
            signal_hook::flag::register(signal, Arc::clone(&signalled))?;
        }
        #[cfg(unix)]
        restore_on_hangup()?;
        let _restore: Restore = Restore;
        let terminal: DefaultTerminal = ratatui::try_init()?;
        Console { terminal, signalled, typed_ahead: VecDeque::new() }.run(debugger)
    };
    session().map_err(|cause| InputError::new("catvm debug", TerminalError::Io(cause)))
}

struct Console {
    terminal: DefaultTerminal,
    signalled: Arc<AtomicBool>,
    /// Keys that were pressed during a long move.
    typed_ahead: VecDeque<KeyEvent>,
}

fn is_control_c(key: KeyEvent) -> bool {
    key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL)
}

/// The next key, unless the time runs out or something else happens first, such as a resize.
fn read_key(wait: Duration) -> io::Result<Option<KeyEvent>> {
    let event: Option<Event> = event::poll(wait)?.then(event::read).transpose()?;
    Ok(event.and_then(|event| event.as_key_press_event()))
}

impl Console {
    fn run(mut self, debugger: &mut Debugger) -> io::Result<Exit> {
        loop {
            let shown: Buffer = self.terminal.draw(|screen| draw(screen, debugger))?.buffer.clone();
            while self.typed_ahead.is_empty() && !self.is_signalled() && !event::poll(TICK)? {}
            if self.is_signalled() {
                return Ok(Exit::Interrupted);
            }
            let key: Option<KeyEvent> = match self.typed_ahead.pop_front() {
                None => read_key(Duration::ZERO)?,
                waiting => waiting,
            };
            let Some(key) = key else { continue };
            if is_control_c(key) {
                return Ok(Exit::Interrupted);
            }
            let mut last_look: Instant = Instant::now();
            let mut pace = |step: u64| {
                if last_look.elapsed() < TICK {
                    return ControlFlow::Continue(());
                }
                last_look = Instant::now();
                // A terminal that has failed fails again at the next draw, which reports it.
                self.keep_waiting(&shown, step).unwrap_or(ControlFlow::Break(()))
            };
            let is_plain: bool = !key.modifiers.contains(KeyModifiers::CONTROL);
            if is_plain && debugger.press(key.code, &mut pace).is_break() {
                return Ok(Exit::Success);
            }
        }
    }

    fn is_signalled(&self) -> bool {
        self.signalled.load(Ordering::Relaxed)
    }

    /// Shows how far a long move has got. Esc, Ctrl-C and `q` give it up, and `q` then quits.
    fn keep_waiting(&mut self, shown: &Buffer, step: u64) -> io::Result<ControlFlow<()>> {
        self.terminal.draw(|screen| {
            if screen.area() == shown.area {
                screen.buffer_mut().clone_from(shown);
            }
            draw_progress(screen, step);
        })?;
        while let Some(key) = read_key(Duration::ZERO)? {
            let quits: bool = key.code == KeyCode::Char('q');
            if quits || key.code == KeyCode::Esc || is_control_c(key) {
                self.typed_ahead = quits.then_some(key).into_iter().collect();
                return Ok(ControlFlow::Break(()));
            }
            self.typed_ahead.push_back(key);
        }
        Ok(if self.is_signalled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
    }
}
