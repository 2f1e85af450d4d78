//! Standard error, which messages and the progress bar share.

use std::fmt::{Display, Write as _};
use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use crate::failure::{self, Kind};
use crate::fs::write_stderr;
use crate::program::Program;
use crate::sys;
use crate::task::Task;

/// A terminal echoes Ctrl-C as `^C`.
pub(super) const CTRL_C_ECHO_LEN: usize = 2;

/// The length of the status line that is on the screen.
static STATUS_LEN: Mutex<usize> = Mutex::new(0);

fn lock_status() -> MutexGuard<'static, usize> {
    STATUS_LEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows a line of ASCII, which the next message or a fatal signal erases.
pub(super) fn show_status(line: &str) {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| sys::before_fatal_signal(erase_status_for_good));
    let mut len = lock_status();
    write_stderr(&format!("\r{line:old_len$}", old_len = *len));
    *len = line.len();
}

fn erase_status_for_good() {
    let len = lock_status();
    if *len > 0 {
        erase(*len + CTRL_C_ECHO_LEN);
    }
    std::mem::forget(len);
}

/// Takes the status line off the screen, and keeps it off until the guard is dropped.
pub(crate) fn hide_status() -> MutexGuard<'static, usize> {
    let mut len = lock_status();
    if *len > 0 {
        erase(*len);
        *len = 0;
    }
    len
}

fn erase(columns: usize) {
    write_stderr(&format!("\r{}\r", " ".repeat(columns)));
}

pub(crate) fn print(lines: &str) {
    if !lines.is_empty() {
        let _hidden = hide_status();
        write_stderr(lines);
    }
}

/// Prints `error`, and returns its exit code. A closed pipe ends the program instead.
pub(crate) fn report_error(program: Program, error: &anyhow::Error) -> u8 {
    if failure::is_closed_pipe(error) {
        sys::end_as_by_closed_pipe();
    }
    print(&format!("{}: {}\n", program.name(), failure::message(error)));
    Kind::of(error).exit_code(program)
}

/// Whether the user is asked before a file is overwritten.
pub(crate) fn may_ask(task: &Task) -> bool {
    task.behaviour().asks_before_overwriting && !task.force && io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// Asks a question, if [`may_ask`] allows it. The default answer is no.
pub(crate) fn confirms(program: Program, question: &str) -> bool {
    let mut answer = String::new();
    print(&format!("{}: {question} (y or n) ", program.name()));
    let _ = io::stdin().read_line(&mut answer);
    if !answer.ends_with('\n') {
        print("\n");
    }
    answer.trim_start().starts_with(['y', 'Y'])
}

/// The messages about one file. They are held back, so that files are reported in the order given.
pub(crate) struct Log {
    program: Program,
    is_quiet: bool,
    lines: String,
}

impl Log {
    pub(crate) fn new(task: &Task) -> Self {
        Self { program: task.program, is_quiet: task.reports.quiet, lines: String::new() }
    }

    pub(crate) fn line(&mut self, line: impl Display) {
        let _ = writeln!(self.lines, "{line}");
    }

    /// Adds a line about the file with this `name`.
    pub(crate) fn tell(&mut self, name: &str, message: impl Display) {
        self.line(format_args!("{}: {name}: {message}", self.program.name()));
    }

    pub(crate) fn warn(&mut self, name: &str, warning: impl Display) {
        if !self.is_quiet {
            self.tell(name, format_args!("warning: {warning}"));
        }
    }

    pub(crate) fn print(self) {
        print(&self.lines);
    }
}
