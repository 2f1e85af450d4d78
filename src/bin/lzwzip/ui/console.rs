//! Standard error, which messages and the progress bar share.

use std::fmt::{Display, Write as _};
use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::failure;
use crate::fs as files;
use crate::sys;
use crate::task::CliMode;

pub(crate) struct Console {
    mode: CliMode,
    /// The length of the status line that is on the screen.
    status_len: Mutex<usize>,
    /// The input that the run has read, for the progress bar.
    bytes_read: AtomicU64,
}

impl Console {
    pub(crate) fn new(mode: CliMode) -> Self {
        Self { mode, status_len: Mutex::new(0), bytes_read: AtomicU64::new(0) }
    }

    pub(crate) fn count(&self, bytes: usize) {
        self.bytes_read.fetch_add(bytes as u64, Ordering::Relaxed);
    }

    pub(crate) fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    /// Shows a line of ASCII that whatever comes next replaces.
    pub(crate) fn status(&self, line: &str) {
        let mut len = self.lock();
        write(&format!("\r{line:0$}", *len));
        *len = line.len();
    }

    /// Takes the status line off the screen, and keeps it off until the guard is dropped.
    pub(crate) fn hold(&self) -> MutexGuard<'_, usize> {
        let mut len = self.lock();
        if *len > 0 {
            write(&format!("\r{:1$}\r", "", std::mem::take(&mut *len)));
        }
        len
    }

    pub(crate) fn print(&self, lines: &str) {
        if !lines.is_empty() {
            let _held = self.hold();
            write(lines);
        }
    }

    /// Reports `error` and returns its exit code. A closed pipe ends the program instead.
    pub(crate) fn fail(&self, error: &anyhow::Error) -> u8 {
        if failure::is_closed_pipe(error) {
            drop(self.hold());
            files::remove_temporaries();
            sys::end_as_by_closed_pipe();
        }
        self.print(&format!("{}: {}\n", self.mode, failure::message(error)));
        failure::exit_code(error, self.mode)
    }

    /// Asks a question, which needs [`can_ask`]. No is the default.
    pub(crate) fn confirms(&self, question: &str) -> bool {
        let mut answer = String::new();
        self.print(&format!("{}: {question} (y or n) ", self.mode));
        let _ = io::stdin().read_line(&mut answer);
        if !answer.ends_with('\n') {
            self.print("\n");
        }
        answer.trim_start().starts_with(['y', 'Y'])
    }

    fn lock(&self) -> MutexGuard<'_, usize> {
        self.status_len.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn can_ask() -> bool {
    io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// There is nowhere to report a failure of stderr.
fn write(text: &str) {
    let _ = io::stderr().write_all(text.as_bytes());
}

/// The messages about one file. They wait their turn unless the file has the run to itself.
pub(crate) struct Log {
    pub(crate) console: Arc<Console>,
    text: String,
    is_live: bool,
}

impl Log {
    pub(crate) fn new(console: &Arc<Console>, is_live: bool) -> Self {
        Self { console: Arc::clone(console), text: String::new(), is_live }
    }

    pub(crate) fn line(&mut self, line: impl Display) {
        let _ = writeln!(self.text, "{line}");
    }

    pub(crate) fn warn(&mut self, name: &str, warning: impl Display) {
        let mode = self.console.mode;
        self.line(format_args!("{mode}: {name}: warning: {warning}"));
    }

    pub(crate) fn release_if_live(&mut self) {
        if self.is_live {
            self.release();
        }
    }

    pub(crate) fn release(&mut self) {
        self.console.print(&self.text);
        self.text.clear();
    }
}
