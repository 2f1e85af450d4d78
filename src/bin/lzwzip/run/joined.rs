//! The one output that several inputs share under `-c` and `-o`. None of them is ever removed.

use std::io::{self, Write};
use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Context, Result};
use lzwzip::Error;

use super::plan::{Plan, Step};
use super::reporter::Reporter;
use super::{outputs, rules};
use crate::failure::Kind;
use crate::fs::Output;
use crate::sys::FileId;
use crate::task::{Destination, Task};
use crate::ui::console::Log;

/// The most output that waits in memory for one input.
pub(super) const MAX_PART_LEN: usize = 4 << 20;

pub(super) struct JoinedOutput {
    pub(super) name: String,
    pub(super) older_id: Option<FileId>,
    output: Mutex<Output>,
}

impl JoinedOutput {
    /// There is one only if the plan joins its inputs.
    pub(super) fn open(task: &Task, plan: &Plan) -> Result<Option<Self>> {
        let (Destination::Joined(place), true) = (&task.destination, plan.joins_inputs) else { return Ok(None) };
        let output = outputs::open_named(task, place, &plan.steps)?;
        if plan.has_walk {
            let mut log = Log::new(task);
            log.warn(&output.name, "a folder in one output loses its files' names and boundaries; tar keeps them");
            log.print();
        }
        Ok(Some(Self { name: output.name.clone(), older_id: output.older_id.to_owned(), output: Mutex::new(output) }))
    }

    /// Lets `convert` write the part of `step`. That goes out after the parts of all earlier steps.
    pub(super) fn write_part(
        &self,
        reporter: &Reporter<'_>,
        step: &Step,
        convert: impl FnOnce(&mut Part<'_>) -> Result<()>,
    ) -> Result<()> {
        let wait_for_turn = || {
            reporter.wait_for_turn(step.index);
            self.output.lock().unwrap_or_else(PoisonError::into_inner)
        };
        let mut part =
            Part { wait_for_turn: &wait_for_turn, waiting: Vec::new(), output: None, may_wait: step.may_share };
        let converted = convert(&mut part);
        // What a damaged stream gave goes out too.
        let flushed = part.flush().map_err(Error::Write).with_context(|| self.name.clone());
        flushed.and(converted)
    }

    /// Publishes the output after the last input, unless the `failures` forbid that.
    pub(super) fn finish(self, task: &Task, failures: &[Kind]) -> Result<()> {
        let mut output = self.output.into_inner().unwrap_or_else(PoisonError::into_inner);
        output.accept_newcomer();
        if !rules::publishes(task, &output, failures) {
            return Ok(());
        }
        output.finish_writing()?;
        let mut log = Log::new(task);
        if failures.is_empty() {
            outputs::warn_of_slips(task, &output, &mut log);
        }
        if failures.is_empty() && task.remove {
            log.warn(&output.name, "its inputs are kept, as one output cannot give back their names and boundaries");
        }
        log.print();
        outputs::publish(&rules::ProtectedFiles::default(), output, rules::Role::Output)
    }
}

/// The output of one input. It is held in memory until it is flushed or grows too large, and then waits for its turn.
pub(super) struct Part<'a> {
    wait_for_turn: &'a dyn Fn() -> MutexGuard<'a, Output>,
    waiting: Vec<u8>,
    output: Option<MutexGuard<'a, Output>>,
    /// A step that runs alone has its turn from the start.
    may_wait: bool,
}

impl Part<'_> {
    fn take_turn(&mut self) -> io::Result<&mut Output> {
        let output = self.output.get_or_insert_with(self.wait_for_turn);
        output.write_all(&std::mem::take(&mut self.waiting))?;
        Ok(output)
    }
}

impl Write for Part<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let fits = self.waiting.len() + bytes.len() <= MAX_PART_LEN;
        if self.may_wait && self.output.is_none() && fits && self.waiting.try_reserve(bytes.len()).is_ok() {
            return self.waiting.write(bytes);
        }
        self.take_turn()?.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.take_turn()?.flush()
    }
}
