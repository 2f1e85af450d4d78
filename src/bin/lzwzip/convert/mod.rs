//! Turns the bytes of one input into output, as the task's action says. It creates and removes no file of the user's.

mod coders;
mod compare;
mod decode;
mod diagnosis;
mod dialects;
mod encode;
mod explain;
mod gzip;
mod raw;
mod recover;

use std::fmt::Display;
use std::io::Write;
use std::time::Instant;

use anyhow::{Result, ensure};
pub(crate) use coders::Coders;
pub(crate) use compare::candidate_count;
use lzwzip::Stats;

use crate::failure::{Kind, refusal};
use crate::fs::Input;
use crate::task::Task;
use crate::ui::console::Log;
use crate::ui::report;

/// Why the output of a conversion that succeeded may not be able to stand in for its input.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Doubt {
    /// The compressed data drew a warning.
    Data,
    /// A whole TIFF, GIF or PDF file was turned into a bare stream, which is no such file.
    WholeFile,
}

/// What a conversion has to say besides its result.
pub(crate) struct Notes {
    pub(crate) log: Log,
    pub(crate) doubt: Option<Doubt>,
}

/// The work on one input.
pub(crate) struct Conversion<'a> {
    pub(crate) task: &'static Task,
    pub(crate) input: &'a mut Input,
    pub(crate) output: &'a mut dyn Write,
    pub(crate) output_name: &'a str,
    pub(crate) coders: &'a mut Coders,
    /// The threads that this input may use, where 0 means one for each core.
    pub(crate) threads: usize,
    /// Whether the run has other inputs, so that the lines of `-p` and `-v` need a name.
    pub(crate) is_one_of_many: bool,
    pub(crate) notes: &'a mut Notes,
}

impl Conversion<'_> {
    /// Does the task's action, and leaves the input and the output open.
    pub(crate) fn run(mut self) -> Result<Stats> {
        let task = self.task;
        let reads_keyboard = task.decodes && task.guards_terminal() && self.input.is_terminal();
        ensure!(!reads_keyboard, refusal("compressed data is not read from a terminal without -f; see --help"));

        let started = task.reports.stats.then(Instant::now);
        let outcome = if task.decodes { self.decode() } else { self.encode() };
        let stats = outcome.map_err(|error| self.name_the_file(error))?;

        if task.reports.ratio {
            let line = self.line_prefix() + &report::ratio(&stats);
            self.notes.log.line(line);
        }
        if let Some(started) = started {
            self.notes.log.line(report::json(task, &self.input.name, &stats, started.elapsed()));
        }
        Ok(stats)
    }

    fn name_the_file(&self, error: anyhow::Error) -> anyhow::Error {
        if error.is::<compare::ScratchFile>() {
            error
        } else if Kind::of(&error).is_write_error() {
            error.context(self.output_name.to_owned())
        } else {
            error.context(self.input.name.clone())
        }
    }

    fn warn(&mut self, warning: impl Display) {
        self.notes.log.warn(&self.input.name, warning);
    }

    fn warn_and_keep_input(&mut self, doubt: Doubt, warning: impl Display) {
        self.notes.doubt = Some(doubt);
        self.warn(warning);
    }

    fn line_prefix(&self) -> String {
        if self.is_one_of_many { format!("{}: ", self.input.name) } else { String::new() }
    }
}
