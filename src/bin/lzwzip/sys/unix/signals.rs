//! Signals. None is handled until there is something to clean up.

use std::io::{self, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock, Mutex, Once, PoisonError};
use std::{fs, process, thread};

use signal_hook::consts::signal::*;
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use super::system::further_fatal_signals;

/// The signals that end a process unless it handles them, without those that report its own faults.
const FATAL: [i32; 13] = [
    SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGXCPU, SIGALRM, SIGUSR1, SIGUSR2, SIGVTALRM, SIGPROF, SIGABRT, SIGTRAP, SIGSYS,
];

/// The handler of a fatal signal sets this, before the thread that acts on the signal has woken.
static IS_ENDING: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static CLEAN_UPS: Mutex<Vec<fn()>> = Mutex::new(Vec::new());

/// Runs `clean_up` when a signal is about to end the process, and then lets the signal end it.
pub(crate) fn before_fatal_signal(clean_up: fn()) {
    static WATCH: Once = Once::new();
    CLEAN_UPS.lock().unwrap_or_else(PoisonError::into_inner).push(clean_up);
    WATCH.call_once(watch);
}

fn watch() {
    let ignored = ignored_signals();
    let Ok(mut signals) = Signals::new([0; 0]) else { return };
    let handle = signals.handle();
    let act = move || {
        if let Some(signal) = signals.forever().next() {
            let clean_ups = CLEAN_UPS.lock().unwrap_or_else(PoisonError::into_inner);
            clean_ups.iter().for_each(|clean_up| clean_up());
            end_by(signal);
        }
    };
    // With no thread to act on them, the signals are better left as they are.
    if thread::Builder::new().spawn(act).is_ok() {
        for signal in FATAL.into_iter().chain(further_fatal_signals()).filter(|signal| ignored >> (signal - 1) & 1 == 0)
        {
            let _ = handle.add_signal(signal).and_then(|()| signal_hook::flag::register(signal, IS_ENDING.clone()));
        }
    }
}

/// Never returns if a signal is about to end the process.
pub(crate) fn yield_to_fatal_signal() {
    while IS_ENDING.load(Ordering::SeqCst) {
        thread::park();
    }
}

/// The signals that the parent told this process to ignore, a bit each.
///
/// Safe Rust can learn that only from Linux's `/proc`. Elsewhere `nohup` is recognised by its other
/// effect: it leaves neither stdout nor stderr on a terminal.
fn ignored_signals() -> u128 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|mask| u128::from_str_radix(mask.trim(), 16).ok())
        .unwrap_or_else(|| u128::from(!io::stdout().is_terminal() && !io::stderr().is_terminal()) << (SIGHUP - 1))
}

/// Makes a write past `ulimit -f` an error like a full disk, where it would kill the process.
pub(crate) fn survive_file_size_limit() {
    static HANDLE: Once = Once::new();
    HANDLE.call_once(|| _ = signal_hook::flag::register(SIGXFSZ, Arc::default()));
}

/// Dies of SIGPIPE, which shells and tar expect and do not report.
pub(crate) fn end_as_by_closed_pipe() -> ! {
    end_by(SIGPIPE)
}

fn end_by(signal: i32) -> ! {
    let _ = emulate_default_handler(signal);
    process::exit(128 + signal)
}
