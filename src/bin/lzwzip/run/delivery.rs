//! Publishes outputs and removes their inputs, as `rules` decides, in an order that loses nothing at any moment:
//!
//! 1. An output that replaces both an older file and its input is synced first, so that a power cut
//!    cannot leave a partial file in the place of a whole one.
//! 2. The output gets its name.
//! 3. If the input is to go, the output is synced, and then its folder.
//! 4. The output is closed.
//! 5. The input is removed.
//!
//! A fatal signal waits from the first of these to the last, so it never leaves both an input and its replacement.
//! A group of outputs takes steps 2 and 3 together, and so shares one sync of each folder.

use anyhow::Result;

use super::Run;
use super::rules::{self, Facts, Fate, LateFailure};
use crate::fs::{ClosedInput, Output, OutputKind, Published, SyncedFolders};
use crate::sys::{self, FileId};
use crate::ui::console::Log;

/// An output that is written, and waits for its name.
pub(super) struct Delivery {
    output: Output,
    is_whole: bool,
    /// The input, if it is to go.
    replaces: Option<ClosedInput>,
}

/// What became of the input of an output that was delivered.
pub(super) enum Delivered {
    InputStays,
    /// It holds the name of the output.
    InputReplaced(String),
}

impl Delivery {
    /// Applies the rules to an output whose inputs have all been converted. `input` is the last of them
    /// that succeeded. An output that is not to be published is dropped, which frees its space at once.
    pub(super) fn prepare(
        run: &Run,
        mut output: Output,
        facts: &Facts,
        input: Option<ClosedInput>,
        log: &mut Log,
    ) -> Result<Option<Self>> {
        // A stream has had its data already. Closing it can still bring out an error, unless one has come.
        let is_sound_stream =
            facts.output == OutputKind::Stream && !facts.failures.iter().any(|kind| kind.is_write_error());
        if !is_sound_stream && !rules::publishes(run.task, facts) {
            return Ok(None);
        }
        output.finish_writing()?;

        let input = input.filter(|input| input.path.is_some());
        let fate = rules::fate_of_input(run.task, facts);
        if let Fate::StaysWithWarning(reason) = fate {
            if facts.joins_inputs {
                log.warn(&output.name, format_args!("its inputs are kept, as {reason}"));
            } else if let Some(input) = &input {
                log.warn(&input.name, format_args!("kept, as {reason}"));
            }
        }
        let replaces = if fate == Fate::Goes { input } else { None };
        Ok(Some(Self { output, is_whole: facts.failures.is_empty(), replaces }))
    }

    /// Steps 1 and 2.
    fn publish(self, run: &Run) -> Result<InPlace> {
        let kind = self.output.kind();
        if kind == OutputKind::Replacement && self.replaces.is_some() {
            self.output.sync_data()?;
        }
        let output = self.output.publish()?;
        let id = output.id();
        match &id {
            Some(id) if self.is_whole => run.protected.add_whole_output(id.to_owned()),
            Some(id) => run.protected.forget(id),
            None => {}
        }
        Ok(InPlace { output, kind, id, replaces: self.replaces })
    }
}

/// Returns one result for each delivery, in the same order.
pub(super) fn deliver_all(run: &Run, deliveries: Vec<Delivery>) -> Vec<Result<Delivered>> {
    // Ctrl-C also kills whatever feeds this process, so an input may only seem to be complete.
    sys::yield_to_fatal_signal();
    let takes_several_steps =
        |delivery: &Delivery| delivery.replaces.is_some() || delivery.output.kind() == OutputKind::Replacement;
    let _deferral = deliveries.iter().any(takes_several_steps).then(sys::defer_signals);

    let published: Vec<_> = deliveries.into_iter().map(|delivery| delivery.publish(run)).collect();
    let synced: Vec<_> = published.into_iter().map(|output| output?.sync_data(run)).collect();
    let mut folders = SyncedFolders::new();
    synced.into_iter().map(|output| output?.finish(run, &mut folders)).collect()
}

/// An output that has its name.
struct InPlace {
    output: Published,
    kind: OutputKind,
    id: Option<FileId>,
    replaces: Option<ClosedInput>,
}

impl InPlace {
    /// The first half of step 3.
    fn sync_data(self, run: &Run) -> Result<Self> {
        if self.replaces.is_some() {
            self.output.sync_data().inspect_err(|_| self.clean_up_after(LateFailure::Writing, run))?;
        }
        Ok(self)
    }

    /// The rest of the steps.
    fn finish(mut self, run: &Run, folders: &mut SyncedFolders) -> Result<Delivered> {
        if self.replaces.is_some() {
            let synced = self.output.sync_name(run.plan.existing_folder.as_deref(), folders);
            synced.inspect_err(|_| self.clean_up_after(LateFailure::Writing, run))?;
        }
        self.output.close().inspect_err(|_| self.clean_up_after(LateFailure::Writing, run))?;

        let Some(input) = &self.replaces else { return Ok(Delivered::InputStays) };
        rules::check_removal(input)?;
        input.remove().inspect_err(|_| self.clean_up_after(LateFailure::Removing, run))?;
        Ok(Delivered::InputReplaced(self.output.name))
    }

    /// Takes the output back, if the rules say so.
    fn clean_up_after(&self, failure: LateFailure, run: &Run) {
        // A file that failed claims no name.
        if let Some(id) = &self.id {
            run.protected.forget(id);
        }
        if rules::withdraws(run.task, failure, self.kind, self.replaces.as_ref()) {
            self.output.withdraw();
        }
    }
}
