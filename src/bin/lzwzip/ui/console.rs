//! Standard error, which messages and the progress bar share.

use std::fmt::{Display, Write as _};
use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use crate::fs::write_stderr;
use crate::task::{Program, Task};
use crate::{failure, sys};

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

/// Prints `error`. A closed pipe ends the program instead.
pub(crate) fn report_error(program: Program, error: &anyhow::Error, hint: Option<&str>) {
    if failure::is_closed_pipe(error) {
        sys::end_as_by_closed_pipe();
    }
    let hint = hint.map(|hint| format!("; {hint}")).unwrap_or_default();
    print(&format!("{program}: {}{hint}\n", failure::message(error)));
}

/// Whether the user is asked before a file is overwritten.
pub(crate) fn may_ask(task: &Task) -> bool {
    task.is_posix() && !task.force && io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// Asks a question, if [`may_ask`] allows it. The default answer is no.
pub(crate) fn confirms(program: Program, question: &str) -> bool {
    let mut answer = String::new();
    print(&format!("{program}: {question} (y or n) "));
    let _ = io::stdin().read_line(&mut answer);
    if !answer.ends_with('\n') {
        print("\n");
    }
    answer.trim_start().starts_with(['y', 'Y'])
}

/// The messages about one file. They are held back, so that files are reported in the order given.
pub(crate) struct Log {
    task: &'static Task,
    lines: String,
    /// Whether every earlier file has been reported, so that nothing needs to be held back.
    is_live: bool,
}

impl Log {
    pub(crate) fn held_back(task: &'static Task) -> Self {
        Self { task, lines: String::new(), is_live: false }
    }

    pub(crate) fn live(task: &'static Task) -> Self {
        Self { task, lines: String::new(), is_live: true }
    }

    pub(crate) fn line(&mut self, line: impl Display) {
        let _ = writeln!(self.lines, "{line}");
    }

    pub(crate) fn warn(&mut self, name: &str, warning: impl Display) {
        let task = self.task;
        if !task.reports.quiet {
            self.line(format_args!("{}: {name}: warning: {warning}", task.program));
        }
    }

    pub(crate) fn print(&mut self) {
        print(&self.lines);
        self.lines.clear();
    }

    pub(crate) fn print_if_live(&mut self) {
        if self.is_live {
            self.print();
        }
    }
}
