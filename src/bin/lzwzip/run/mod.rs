//! Carries out a task.
//!
//! | Module | Job |
//! |---|---|
//! | `walk`, `plan` | List every input and where its output goes, before anything is written |
//! | `driver` | Takes the plan's steps through the next two, several at once, and reports them in order |
//! | `job` | Converts one input into an output that has no name yet |
//! | `delivery` | Publishes that output, syncs it and removes the input |
//! | `rules` | Decides which names may be written, whether an output is published, and whether an input goes |
//! | `joined` | Opens the one output that all inputs share under `-c` and `-o` |
//! | `budget`, `ordered_map` | Say how many files can be worked on at once, and do that |

mod budget;
mod delivery;
mod driver;
mod job;
mod joined;
mod ordered_map;
mod plan;
mod rules;
mod walk;

use std::io::{self, IsTerminal};

use anyhow::Result;
use plan::Plan;
use rules::ProtectedFiles;

use crate::task::{Action, Destination, Place, Task};
use crate::ui::console::Log;
use crate::ui::progress::Progress;
use crate::ui::report;
use crate::{convert, fs, names, sys};

/// What every thread of a run shares.
struct Run {
    task: &'static Task,
    plan: Plan,
    protected: ProtectedFiles,
}

/// Returns the exit code.
pub(crate) fn run(task: &'static Task) -> Result<u8> {
    let plan = Plan::new(task)?;
    let protected = ProtectedFiles::of_inputs(&plan);
    // It lasts as long as the process, so the threads need no scope.
    let run: &'static Run = Box::leak(Box::new(Run { task, plan, protected }));

    if task.action == Action::List {
        fs::print(report::LIST_HEADER.as_bytes())?;
    }
    let progress = start_progress(run);
    let exit_code = driver::drive(run);
    drop(progress);
    warn_of_skipped_files(run);
    // A signal that had to wait still ends the process.
    sys::yield_to_fatal_signal();
    Ok(exit_code)
}

fn start_progress(run: &Run) -> Option<Progress> {
    let task = run.task;
    if task.reports.quiet || task.is_posix() || !io::stderr().is_terminal() || uses_terminal_for_data(task) {
        return None;
    }
    let Action::Compare(comparison) = task.action else { return Some(Progress::start(run.plan.total_size(), 1)) };
    // Each candidate goes through the content once more, and its size is not known while it is compressed.
    let total = if task.decodes { None } else { run.plan.total_size() };
    Some(Progress::start(total, 1 + convert::candidate_count(comparison) as u64))
}

fn uses_terminal_for_data(task: &Task) -> bool {
    // A comparison prints only at its end.
    let writes_stdout =
        task.destination == Destination::Joined(Place::Standard) && !matches!(task.action, Action::Compare(_));
    let reads_stdin = task.inputs.contains(&Place::Standard);
    (writes_stdout && io::stdout().is_terminal()) || (reads_stdin && io::stdin().is_terminal())
}

fn warn_of_skipped_files(run: &Run) {
    let Some(first) = run.plan.skipped.first() else { return };
    let skipped = match run.plan.skipped.len() {
        1 => "skipped 1 file, this one, which is compressed but has an unknown suffix".into(),
        count => format!("skipped {count} files, such as this one, which are compressed but have unknown suffixes"),
    };
    let mut log = Log::live(run.task);
    log.warn(&names::shown(first), format_args!("{skipped}; -S names a suffix"));
    log.print();
}
