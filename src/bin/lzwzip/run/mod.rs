//! Carries out a task.
//!
//! | Module | Job |
//! |---|---|
//! | `walk`, `plan` | List every input and where its output goes, before anything is written. Each input is a *step* |
//! | `workers`, `pool`, `budget` | Run the steps, several at once as far as the cores, descriptors and memory allow |
//! | `process` | Takes one file through its whole life: open, check, convert, sync, publish, remove |
//! | `rules` | Decides which names may be written, whether an output is published, and whether an input goes |
//! | `outputs` | Creates, finishes and publishes the output of a step |
//! | `joined` | Lets several inputs share one output, under `-c` and `-o` |
//! | `reporter` | Prints what became of each step, in the order of the steps |

mod budget;
mod joined;
mod outputs;
mod plan;
mod pool;
mod process;
mod reporter;
mod rules;
mod walk;
mod workers;

use std::io::{self, IsTerminal};

use anyhow::Result;
use joined::JoinedOutput;
use plan::Plan;
use reporter::Reporter;
use rules::ProtectedFiles;

use crate::task::{Action, Destination, Place, Task};
use crate::ui::console::Log;
use crate::ui::progress::Progress;
use crate::{convert, names, sys};

/// What every thread of a run shares.
struct Run<'a> {
    task: &'a Task,
    plan: Plan,
    protected: ProtectedFiles,
    joined: Option<JoinedOutput>,
    reporter: Reporter<'a>,
}

/// Returns the exit code.
pub(crate) fn run(task: &Task) -> Result<u8> {
    let plan = Plan::new(task)?;
    let protected = ProtectedFiles::of_inputs(&plan);
    let joined = JoinedOutput::open(task, &plan)?;
    let run = Run { task, plan, protected, joined, reporter: Reporter::start(task)? };

    let progress = start_progress(task, &run.plan);
    workers::run_steps(&run);
    drop(progress);

    let ending = run.joined.map_or(Ok(()), |joined| joined.finish(task, &run.reporter.failures()));
    warn_of_skipped_files(task, &run.plan);
    let exit_code = run.reporter.finish(ending);
    // A signal that had to wait still ends the process.
    sys::yield_to_fatal_signal();
    Ok(exit_code)
}

fn start_progress(task: &Task, plan: &Plan) -> Option<Progress> {
    if task.reports.quiet
        || !task.behaviour().shows_progress
        || !io::stderr().is_terminal()
        || uses_terminal_for_data(task)
    {
        return None;
    }
    Some(match task.action {
        // Each candidate goes through the content once more, and its size is not known while it is compressed.
        Action::Compare(bits) => {
            Progress::start(plan.total_size().filter(|_| !task.decodes), 1 + convert::candidate_count(bits) as u64)
        }
        Action::Range(_) => Progress::start(None, 1),
        _ => Progress::start(plan.total_size(), 1),
    })
}

fn uses_terminal_for_data(task: &Task) -> bool {
    // A comparison prints only at its end.
    let writes_stdout =
        task.destination == Destination::Joined(Place::Standard) && !matches!(task.action, Action::Compare(_));
    let reads_stdin = task.inputs.contains(&Place::Standard);
    (writes_stdout && io::stdout().is_terminal()) || (reads_stdin && io::stdin().is_terminal())
}

fn warn_of_skipped_files(task: &Task, plan: &Plan) {
    let Some(first) = plan.skipped.first() else { return };
    let skipped = match plan.skipped.len() {
        1 => "skipped 1 file, this one, which is compressed but has an unknown suffix".into(),
        count => format!("skipped {count} files, such as this one, which are compressed but have unknown suffixes"),
    };
    let mut log = Log::new(task);
    log.warn(&names::shown(first), format_args!("{skipped}; -S names a suffix"));
    log.print();
}
