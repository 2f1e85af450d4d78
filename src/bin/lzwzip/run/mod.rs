//! Carries out a task.
//!
//! `convert` does the work on one input. `separate` gives each input an output of its own, and
//! `joined` sends them all to one. Both spread small files over the cores, and report in the order given.

mod claims;
mod coders;
mod compare;
mod convert;
mod diagnosis;
mod explain;
mod joined;
mod raw;
mod separate;

use std::io::{self, IsTerminal};

use anyhow::Result;

use crate::task::{Action, Place, Task};
use crate::ui::console;
use crate::ui::progress::Progress;
use crate::{failure, fs, sys};

/// Returns the exit code.
pub(crate) fn run(task: &'static Task) -> Result<u8> {
    let inputs = fs::expand(task);
    let _progress = shows_progress(task).then(|| Progress::start(total_size(task, &inputs), passes(task)));
    let mut status = Status { task, code: 0 };
    match &task.output {
        Some(output) => joined::run(inputs, output, &mut status).unwrap_or_else(|error| status.fail(&error)),
        None => separate::run(inputs, &mut status)?,
    }
    Ok(status.code)
}

/// The exit code of a run so far.
struct Status {
    task: &'static Task,
    code: u8,
}

impl Status {
    /// Reports an error, after which the run goes on.
    fn fail(&mut self, error: &anyhow::Error) {
        self.code = failure::combined(self.code, console::fail(self.task.mode, error), self.task.mode);
    }
}

/// There is no bar while the terminal is in use for data.
fn shows_progress(task: &Task) -> bool {
    let prints = task.output == Some(Place::Standard) && !matches!(task.action, Action::Compare { .. });
    let is_busy = || {
        (prints && io::stdout().is_terminal()) || (task.inputs.contains(&Place::Standard) && io::stdin().is_terminal())
    };
    !task.reports.quiet && !task.is_posix() && io::stderr().is_terminal() && !is_busy()
}

fn total_size(task: &Task, inputs: &[Result<Place>]) -> Option<u64> {
    let size = |place: &Place| {
        let metadata = place.path().map_or_else(|| sys::duplicate(io::stdin())?.metadata(), std::fs::metadata);
        metadata.ok().filter(std::fs::Metadata::is_file).map(|metadata| metadata.len())
    };
    let is_unknown = task.decodes && matches!(task.action, Action::Compare { .. });
    inputs.iter().flatten().map(size).sum::<Option<u64>>().filter(|_| !is_unknown)
}

/// How often the input is gone through.
fn passes(task: &Task) -> u64 {
    match task.action {
        Action::Compare { bits, .. } => 1 + compare::candidates(bits).len() as u64,
        _ => 1,
    }
}
