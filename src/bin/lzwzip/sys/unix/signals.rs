//! Fatal signals. None is handled until there is work to protect or something to clean up.
//!
//! The handler notes the signal, and then one of three ends the process:
//!
//! | When the signal comes | Who ends the process |
//! |---|---|
//! | A [`Deferral`] exists | The thread that drops the last one |
//! | Otherwise, if there is a clean-up to run | The watcher thread, since a handler may run almost no code |
//! | Otherwise | The handler |
//!
//! The watcher is started only for a clean-up, because glibc gives every thread 64 MiB of address space.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, Once, PoisonError, mpsc};
use std::{fs, process, thread};

use signal_hook::consts::signal::*;
use signal_hook::flag;
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::system::further_fatal_signals;

/// The signals that end a process unless it handles them, without those that report its own faults.
const FATAL: [i32; 13] = [
    SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGALRM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGPROF, SIGABRT, SIGTRAP, SIGSYS,
];

// The handler writes PENDING and then reads HANDLER_ENDS. `defer_signals` writes and reads them the other way round.
// So at least one of the two sees what the other did, and the handler never cuts deferred work short.

/// The number of the signal that has come, or 0.
static PENDING: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);
/// Whether the handler itself ends the process.
static HANDLER_ENDS: LazyLock<Arc<AtomicBool>> = LazyLock::new(|| Arc::new(AtomicBool::new(true)));

static STATE: Mutex<State> = Mutex::new(State { deferrals: 0, clean_ups: Vec::new(), has_watcher: false });

struct State {
    deferrals: usize,
    clean_ups: Vec<fn()>,
    has_watcher: bool,
}

fn lock_state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

impl State {
    /// Follows every change. It ends the process if a signal has come and nothing defers it.
    fn update(&self) {
        HANDLER_ENDS.store(self.deferrals == 0 && !self.has_watcher, Ordering::SeqCst);
        let signal = PENDING.load(Ordering::SeqCst) as i32;
        if signal != 0 && self.deferrals == 0 {
            for clean_up in &self.clean_ups {
                clean_up();
            }
            let _ = emulate_default_handler(signal);
            process::exit(exit_code_for(signal));
        }
    }
}

/// While one of these exists, a fatal signal waits.
pub(crate) struct Deferral(());

/// Makes fatal signals wait until the result is dropped. It never returns if one has come already.
pub(crate) fn defer_signals() -> Deferral {
    LazyLock::force(&HANDLED);
    let mut state = lock_state();
    state.deferrals += 1;
    state.update();
    drop(state);
    let deferral = Deferral(());
    if PENDING.load(Ordering::SeqCst) != 0 {
        drop(deferral);
        await_end();
    }
    deferral
}

impl Drop for Deferral {
    fn drop(&mut self) {
        let mut state = lock_state();
        state.deferrals -= 1;
        state.update();
    }
}

/// Never returns if a signal has come. The thread must not hold a [`Deferral`].
pub(crate) fn yield_to_fatal_signal() {
    if PENDING.load(Ordering::SeqCst) != 0 {
        await_end();
    }
}

/// Ends the process, or waits for the thread that will.
fn await_end() -> ! {
    lock_state().update();
    loop {
        thread::park();
    }
}

/// Runs `clean_up` when a signal or a closed pipe is about to end the process.
pub(crate) fn before_fatal_signal(clean_up: fn()) {
    let mut state = lock_state();
    state.clean_ups.push(clean_up);
    if !state.has_watcher {
        state.has_watcher = start_watcher().is_ok();
    }
    state.update();
}

fn start_watcher() -> io::Result<()> {
    let mut signals = Signals::new(HANDLED.iter())?;
    let (started, has_started) = mpsc::sync_channel(1);
    thread::Builder::new().spawn(move || {
        let _ = started.send(());
        signals.forever().next();
        await_end();
    })?;
    // A thread takes its address space as it starts. Later checks of the free memory have to see that.
    let _ = has_started.recv();
    Ok(())
}

/// The signals that have a handler. The first use installs those.
static HANDLED: LazyLock<Vec<i32>> = LazyLock::new(|| {
    let ignored = ignored_signals();
    let fatal = FATAL.into_iter().chain(further_fatal_signals());
    fatal.filter(|&signal| ignored & bit_of(signal) == 0 && install_handler(signal).is_ok()).collect()
});

fn install_handler(signal: i32) -> io::Result<()> {
    flag::register_usize(signal, PENDING.clone(), signal as usize)?;
    if FATAL.contains(&signal) {
        flag::register_conditional_default(signal, HANDLER_ENDS.clone())?;
    } else {
        // The crate cannot raise the other signals again.
        flag::register_conditional_shutdown(signal, exit_code_for(signal), HANDLER_ENDS.clone())?;
    }
    Ok(())
}

/// How a shell reports that this signal ended a process.
fn exit_code_for(signal: i32) -> i32 {
    128 + signal
}

fn bit_of(signal: i32) -> u128 {
    1 << (signal - 1)
}

/// The signals that the parent told this process to ignore, a bit each.
///
/// Safe Rust can learn that only from Linux's `/proc`. Elsewhere `nohup` is recognised by its other
/// effect: it leaves neither stdout nor stderr on a terminal.
fn ignored_signals() -> u128 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    if let Some(mask) = mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok()) {
        return mask;
    }
    let has_terminal = io::stdout().is_terminal() || io::stderr().is_terminal();
    if has_terminal { 0 } else { bit_of(SIGHUP) }
}

/// Makes a write past `ulimit -f` an error like a full disk, where it would kill the process.
pub(crate) fn survive_file_size_limit() {
    static HANDLE: Once = Once::new();
    HANDLE.call_once(|| {
        // Any handler will do, so nothing reads the flag.
        let _ = flag::register(SIGXFSZ, Arc::default());
    });
}

/// Dies of SIGPIPE, which shells and tar expect and do not report.
pub(crate) fn end_as_by_closed_pipe() -> ! {
    PENDING.store(SIGPIPE as usize, Ordering::SeqCst);
    await_end()
}
