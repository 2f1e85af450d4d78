//! Prints what became of each step, in the order of the steps, and works out the exit code.

use std::collections::BTreeMap;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use anyhow::Result;
use lzwzip::Stats;

use super::plan::{Step, Target};
use crate::failure::{self, Kind};
use crate::fs;
use crate::task::{Action, Task};
use crate::ui::outcome::{Outcome, Verdict};
use crate::ui::{console, report};

pub(super) struct Reporter<'a> {
    task: &'a Task,
    state: Mutex<State>,
    has_advanced: Condvar,
}

#[derive(Default)]
struct State {
    /// The verdict on each step that has been reported, so its length is the index of the step whose turn it is.
    verdicts: Vec<Verdict>,
    /// The steps that are over, and wait for an earlier one.
    waiting: BTreeMap<usize, Outcome>,
    failures: Vec<Kind>,
    /// The sizes of the inputs that succeeded.
    totals: Stats,
    exit_code: u8,
    /// Whether the output that all steps share has failed, which ends the run.
    has_stopped: bool,
}

impl<'a> Reporter<'a> {
    pub(super) fn start(task: &'a Task) -> Result<Self> {
        if task.action == Action::List && !task.reports.json {
            print_row(report::LIST_HEADER)?;
        }
        Ok(Self { task, state: Mutex::default(), has_advanced: Condvar::new() })
    }

    /// Whether the step with this `index` still has to be run.
    pub(super) fn awaits(&self, index: usize) -> bool {
        let state = self.lock();
        !state.has_stopped && index >= state.verdicts.len() && !state.waiting.contains_key(&index)
    }

    /// Waits until every step before the one with this `index` has been reported.
    pub(super) fn wait_for_turn(&self, index: usize) {
        drop(self.has_advanced.wait_while(self.lock(), |state| state.verdicts.len() < index));
    }

    /// Prints the `outcome` of `step` once it is its turn, and those that have waited for it.
    pub(super) fn report(&self, step: &Step, outcome: Outcome) {
        let state = &mut *self.lock();
        state.waiting.insert(step.index, outcome);
        while let Some(outcome) = state.waiting.remove(&state.verdicts.len()) {
            state.verdicts.push(outcome.verdict());
            if !state.has_stopped {
                state.has_stopped =
                    step.target == Target::Joined && outcome.failure().is_some_and(Kind::is_write_error);
                self.print(outcome, state);
            }
        }
        self.has_advanced.notify_all();
    }

    /// The kind of each failure so far.
    pub(super) fn failures(&self) -> Vec<Kind> {
        self.lock().failures.clone()
    }

    /// Prints the totals, or the error with which the run is `ending`. Returns the exit code.
    pub(super) fn finish(self, mut ending: Result<()>) -> u8 {
        let state = &mut *self.lock();
        let has_totals = state.verdicts.len() > 1 && !state.has_stopped;
        if has_totals && self.task.action == Action::List && !self.task.reports.json {
            ending = print_row(&report::list_row("(totals)", None, &state.totals));
        }
        if has_totals && self.task.action == Action::Test && self.task.reports.summary {
            console::print(&report::verdict_counts(&state.verdicts));
        }
        ending.unwrap_or_else(|error| self.fail(&error, state));
        state.exit_code
    }

    fn print(&self, mut outcome: Outcome, state: &mut State) {
        let task = self.task;
        let row = match task.action {
            Action::Test | Action::List if task.reports.json => Some(report::json_row(task, &outcome)),
            Action::List if outcome.error.is_none() => {
                Some(report::list_row(&outcome.name, outcome.format.as_deref(), &outcome.stats))
            }
            _ => None,
        };
        if outcome.error.is_none() && task.reports.summary {
            outcome.log.line(report::summary(task, &outcome));
        }
        outcome.log.print();
        if let Some(error) = &outcome.error {
            self.fail(error, state);
        } else {
            state.totals.packed_bytes += outcome.stats.packed_bytes;
            state.totals.plain_bytes = state.totals.plain_bytes.saturating_add(outcome.stats.plain_bytes);
            state.exit_code = failure::combined_exit_code(state.exit_code, outcome.exit_code, task.program);
        }
        if let Some(Err(error)) = row.map(|row| print_row(&row)) {
            state.has_stopped = true;
            self.fail(&error, state);
        }
    }

    fn fail(&self, error: &anyhow::Error, state: &mut State) {
        let exit_code = console::report_error(self.task.program, error);
        state.exit_code = failure::combined_exit_code(state.exit_code, exit_code, self.task.program);
        state.failures.push(Kind::of(error));
    }

    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn print_row(row: &str) -> Result<()> {
    let _hidden = console::hide_status();
    fs::print(row.as_bytes())
}
