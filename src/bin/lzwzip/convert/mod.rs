//! Turns the bytes of one input into output, as the task's action says. It creates and removes no file of the user's.

mod bare;
mod coders;
mod compare;
mod decode;
mod diagnosis;
mod dialects;
mod encode;
mod explain;
mod gzip;
mod near_miss;
mod range;
mod recover;

use std::io::{BufRead, Write};
use std::time::Instant;

use anyhow::{Result, anyhow, bail};
pub(crate) use coders::Coders;
pub(crate) use compare::{ScratchFile, candidate_count};
pub(crate) use gzip::stored_in_gzip_header;
use lzwzip::{Error, Event, Stats};

use crate::failure::{Failure, library_error};
use crate::fs::Input;
use crate::task::Task;
use crate::ui::outcome::Outcome;
use crate::ui::{console, report};

/// The work on one input.
pub(crate) struct Conversion<'a> {
    pub(crate) task: &'a Task,
    pub(crate) input: &'a mut Input,
    pub(crate) output: &'a mut dyn Write,
    pub(crate) coders: &'a mut Coders,
    /// The threads that this input may use, where 0 means one for each core.
    pub(crate) threads: usize,
    /// Whether the run has other inputs, so that the lines of `-p` and `-v` need a name.
    pub(crate) is_one_of_many: bool,
    pub(crate) outcome: &'a mut Outcome,
}

impl Conversion<'_> {
    /// Does the task's action, and leaves the input and the output open.
    pub(crate) fn run(mut self) -> Result<()> {
        let task = self.task;
        let started = task.reports.stats.then(Instant::now);
        let converted = if task.decodes { self.decode() } else { self.encode() };
        self.outcome.input_len = self.input.size().or(converted.is_ok().then_some(self.input.offset));
        if task.strict && converted.is_ok() && !self.outcome.doubts.is_empty() {
            bail!(Failure::Doubtful(self.outcome.doubts.join("; ")));
        }
        for doubt in &self.outcome.doubts {
            self.outcome.log.warn(&self.outcome.name, doubt);
        }
        converted.map_err(|error| self.add_hint(error))?;

        if task.reports.ratio {
            self.outcome.log.line(self.line_prefix() + &report::ratio(&self.outcome.stats));
        }
        if let Some(started) = started {
            self.outcome.log.line(report::stats(self.outcome, started.elapsed()));
        }
        Ok(())
    }

    /// Notes the figures of a stream in one of the three file formats.
    fn note_stats(&mut self, stats: Stats) {
        self.outcome.stats = stats;
        self.outcome.format = Some(stats.format.to_string());
    }

    fn add_hint(&self, error: anyhow::Error) -> anyhow::Error {
        match error.downcast_ref() {
            Some(Error::NarrowNineBit) => anyhow!(Failure::Foreign(format!("{error}; -f reads it anyway"))),
            Some(Error::OutOfMemory) if !self.task.decodes && self.task.dialect.is_none() => Failure::TooWide.into(),
            _ => error,
        }
    }

    fn line_prefix(&self) -> String {
        if self.is_one_of_many { format!("{}: ", self.input.name) } else { String::new() }
    }

    /// What prints each event for `-v`. Such a step runs alone, so no other file's messages have to come first.
    fn event_printer(&self) -> Option<impl FnMut(Event) + Send + use<>> {
        let prefix = self.line_prefix();
        let print =
            move |event| report::event(&event).iter().for_each(|line| console::print(&format!("{prefix}{line}\n")));
        self.task.reports.events.then_some(print)
    }
}

/// Copies all of `input`, adding to `total`, which must not pass `limit`. Unlike `io::copy`, it says which side failed.
fn copy(input: &mut dyn BufRead, output: &mut dyn Write, total: &mut u64, limit: Option<u64>) -> Result<()> {
    loop {
        let piece = input.fill_buf().map_err(|error| library_error(error, Error::Read))?;
        let len = piece.len();
        if len == 0 {
            return Ok(());
        }
        *total += len as u64;
        check_limit(*total, limit)?;
        output.write_all(piece).map_err(|error| library_error(error, Error::Write))?;
        input.consume(len);
    }
}

/// Applies `--max-output` where the library's decoder does not.
fn check_limit(size: u64, limit: Option<u64>) -> Result<(), Failure> {
    limit.filter(|&limit| size > limit).map_or(Ok(()), |limit| Err(Failure::TooLarge(limit)))
}
