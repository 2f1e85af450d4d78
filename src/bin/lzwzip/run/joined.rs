//! The one output that all inputs share under `-c` and `-o`, and in a filter.

use std::fs::File;
use std::path::Path;

use anyhow::{Result, ensure};
use lzwzip::Format;

use super::Run;
use super::delivery::{self, Delivery};
use super::rules::Facts;
use crate::convert::Doubt;
use crate::failure::{Kind, refusal};
use crate::fs::{ClosedInput, Output};
use crate::suffix;
use crate::sys::{self, Access};
use crate::task::{Place, Task};
use crate::ui::console::Log;

pub(super) struct JoinedOutput {
    pub(super) output: Output,
    /// The warnings that are printed only if every input succeeds.
    slips: Log,
    failures: Vec<Kind>,
    doubt: Option<Doubt>,
    last_input: Option<ClosedInput>,
}

impl JoinedOutput {
    pub(super) fn open(run: &Run, place: &Place) -> Result<Self> {
        let output = match place {
            Place::Standard => Output::stdout()?,
            Place::Path(path) => open_file(run, path)?,
        };
        let mut slips = Log::held_back(run.task);
        check_stream(run.task, &output, &mut slips)?;
        if let Place::Path(path) = place {
            warn_of_wrong_suffix(run.task, path, &output, &mut slips);
        }
        if run.plan.has_walk {
            let mut log = Log::live(run.task);
            log.warn(&output.name, "a folder in one output loses its files' names and boundaries; tar keeps them");
            log.print();
        }
        Ok(Self { output, slips, failures: Vec::new(), doubt: None, last_input: None })
    }

    pub(super) fn note_success(&mut self, input: Option<ClosedInput>, doubt: Option<Doubt>) {
        self.last_input = input;
        self.doubt = self.doubt.or(doubt);
    }

    pub(super) fn note_failure(&mut self, kind: Kind) {
        self.failures.push(kind);
    }

    /// Delivers the output after the last input.
    pub(super) fn finish(mut self, run: &Run) -> Result<()> {
        self.output.accept_newcomer();
        let facts = Facts {
            output: self.output.kind(),
            is_empty_file: self.output.is_empty_file(),
            failures: self.failures,
            joins_inputs: run.plan.has_many_inputs() || run.plan.has_walk,
            doubt: self.doubt,
        };
        let delivery = Delivery::prepare(run, self.output, &facts, self.last_input, &mut self.slips)?;
        if facts.failures.is_empty() {
            self.slips.print();
        }
        for outcome in delivery::deliver_all(run, delivery.into_iter().collect()) {
            outcome?;
        }
        Ok(())
    }
}

/// Whether a new joined file gets the mode and times of its input, if that is a regular file.
pub(super) fn takes_metadata(run: &Run) -> bool {
    run.task.has_operands && !run.plan.has_many_inputs() && run.task.converts()
}

/// Opens the file of `-o`, so that it is never more readable than an input.
fn open_file(run: &Run, path: &Path) -> Result<Output> {
    // A pipe or a device says nothing about who may see its data.
    let paths = run.plan.steps.iter().filter_map(|step| step.input.path());
    let files: Vec<&Path> = paths.filter(|path| path.is_file()).collect();
    let private_files: Vec<&Path> = files.iter().copied().filter(|path| is_private(path)).collect();

    let gets_mode_later = takes_metadata(run) && !files.is_empty();
    let access = if gets_mode_later || !private_files.is_empty() { Access::Private } else { Access::Usual };
    let mut output = Output::named(path, access)?;
    // With `-i`, a replaced file keeps its mode in any case, as with the C tool.
    if run.task.has_operands {
        for source in private_files.iter().flat_map(|path| path.metadata()) {
            output.make_private(&source);
        }
    }
    Ok(output)
}

/// A file that cannot be examined counts as private.
fn is_private(path: &Path) -> bool {
    let Ok(file) = File::open(path) else { return true };
    let Ok(metadata) = file.metadata() else { return true };
    sys::is_private(&file, &metadata)
}

/// Keeps compressed data off a terminal, and warns if it would follow a stream that it cannot be joined to.
pub(super) fn check_stream(task: &Task, output: &Output, log: &mut Log) -> Result<()> {
    let garbles_screen = task.compresses() && task.guards_terminal() && output.is_terminal();
    ensure!(!garbles_screen, refusal("compressed data is not written to a terminal without -f; see --help"));
    if task.writes_unjoinable_streams() && output.appends() {
        log.warn(&output.name, "appending to a file that is not empty, though streams of this format cannot be joined");
    }
    Ok(())
}

fn warn_of_wrong_suffix(task: &Task, path: &Path, output: &Output, log: &mut Log) {
    let names_format = task.named_format.is_some() || task.dialect.is_some() || task.format != Format::Classic;
    // With the C tool's flags alone, the name of the output draws no warning.
    if !task.compresses() || !(task.has_operands || names_format) {
        return;
    }
    let Some(suffix) = suffix::of_any_compressor(path) else { return };
    let format = match task.dialect {
        Some(dialect) => dialect.to_string(),
        None if suffix::format_of(path) == Some(task.format) => return,
        None => task.format.suffix().into(),
    };
    log.warn(&output.name, format_args!("its suffix is {suffix}, but its format is {format}"));
}
