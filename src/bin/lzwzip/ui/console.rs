//! Standard error, which messages and the progress bar share.

use std::fmt::{Display, Write as _};
use std::io::{self, IsTerminal};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

use crate::fs::{self, write_stderr};
use crate::task::{CliMode, Task};
use crate::{failure, sys};

/// The length of the status line that is on the screen.
static STATUS_LEN: Mutex<usize> = Mutex::new(0);

fn lock() -> MutexGuard<'static, usize> {
    STATUS_LEN.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Shows a line of ASCII, which the next message or a fatal signal erases.
pub(crate) fn status(line: &str) {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| sys::before_fatal_signal(erase_for_good));
    let mut len = lock();
    write_stderr(&format!("\r{line:0$}", *len));
    *len = line.len();
}

/// The terminal echoes Ctrl-C as two characters behind the line, so those are erased too.
fn erase_for_good() {
    let len = lock();
    if *len > 0 {
        write_stderr(&format!("\r{:1$}\r", "", *len + 2));
    }
    std::mem::forget(len);
}

/// Takes the status line off the screen, and keeps it off until the guard is dropped.
pub(crate) fn hide_status() -> MutexGuard<'static, usize> {
    let mut len = lock();
    if *len > 0 {
        write_stderr(&format!("\r{:1$}\r", "", std::mem::take(&mut *len)));
    }
    len
}

fn print(lines: &str) {
    if !lines.is_empty() {
        let _hidden = hide_status();
        write_stderr(lines);
    }
}

/// Reports `error` and returns its exit code. A closed pipe ends the program instead.
pub(crate) fn fail(mode: CliMode, error: &anyhow::Error) -> u8 {
    if failure::is_closed_pipe(error) {
        let _hidden = hide_status();
        fs::remove_temporaries();
        sys::end_as_by_closed_pipe();
    }
    print(&format!("{mode}: {}\n", failure::message(error)));
    failure::exit_code(error, mode)
}

/// Whether the user is asked before a file is overwritten.
pub(crate) fn may_ask(task: &Task) -> bool {
    task.is_posix() && !task.force && io::stdin().is_terminal() && io::stderr().is_terminal()
}

/// Asks a question, if [`may_ask`] allows it. The default answer is no.
pub(crate) fn confirms(mode: CliMode, question: &str) -> bool {
    let mut answer = String::new();
    print(&format!("{mode}: {question} (y or n) "));
    let _ = io::stdin().read_line(&mut answer);
    if !answer.ends_with('\n') {
        print("\n");
    }
    answer.trim_start().starts_with(['y', 'Y'])
}

/// The messages about one file. They are held back, so that files are reported in the order given.
#[derive(Default)]
pub(crate) struct Log(String);

impl Log {
    pub(crate) fn line(&mut self, line: impl Display) {
        let _ = writeln!(self.0, "{line}");
    }

    pub(crate) fn warn(&mut self, task: &Task, name: &str, warning: impl Display) {
        if !task.reports.quiet {
            self.line(format_args!("{}: {name}: warning: {warning}", task.mode));
        }
    }

    pub(crate) fn print(&mut self) {
        print(&self.0);
        self.0.clear();
    }
}
