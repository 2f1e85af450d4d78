//! What is done with one input.

use std::fs::{self, File};
use std::io::{self, BufReader, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, anyhow, ensure};
use lzwzip::{DecodeOptions, Error, Stats, Warning};

use crate::failure::{self, Failure, cannot, refusal};
use crate::fs::{Input, Output, Replace};
use crate::names;
use crate::run::compare;
use crate::run::explain;
use crate::run::transfer;
use crate::sys;
use crate::task::{Action, Place, Task};
use crate::ui::console::Log;
use crate::ui::report;

/// The means to work on one input.
pub(crate) struct Worker {
    pub(crate) task: Arc<Task>,
    pub(crate) threads: usize,
    /// Whether the lines of `-p` and `-v` need to say which file they are about.
    pub(crate) names_lines: bool,
    pub(crate) log: Log,
    /// The doubts about the data. An input with any is never removed.
    pub(crate) warnings: Vec<Warning>,
}

impl Worker {
    /// `-t` and `-l`.
    pub(crate) fn examine(&mut self, place: &Place) -> Result<Stats> {
        self.process(&mut Input::open(place, &self.log.console)?, &mut io::sink(), "")
    }

    /// Turns the file at `path` into one at `target`.
    pub(crate) fn convert_file(&mut self, path: &Path, target: &Path) -> Result<Stats> {
        self.check_operand(path).with_context(|| names::shown(path))?;
        let mut input = Input::open(&Place::Path(path.into()), &self.log.console)?;
        let mut output = Output::open(&Place::Path(target.into()), self.permission_for(target)?, true)?;
        output.refuse_if_same_as(&input)?;
        let outcome = self.send(&mut input, &mut output);
        let is_salvage = outcome.as_ref().is_err_and(|error| self.salvages(error, &output));
        let stats = match outcome {
            Err(error) if !is_salvage => return Err(error),
            Ok(stats) if self.leaves_alone(&stats) => return Err(anyhow!(Failure::NotSmaller).context(input.name)),
            outcome => outcome,
        };
        let removes = stats.is_ok() && self.may_remove(&input.name, &output);
        let (name, replacement) = (input.name.clone(), output.name.clone());
        self.copy_metadata(&input, &mut output);
        output.commit(removes)?;
        if removes {
            input.close().remove()?;
        }
        stats.inspect(|stats| self.summarise(&name, stats, removes.then_some(&replacement)))
    }

    /// Does the task's action from `input` to `output`, leaving both open.
    pub(crate) fn send(&mut self, input: &mut Input, output: &mut Output) -> Result<Stats> {
        let is_garbage = self.task.compresses() && self.guards_terminal() && output.is_terminal();
        ensure!(!is_garbage, refusal("compressed data is not written to a terminal without -f; see --help"));
        let name = output.name.clone();
        self.process(input, output, &name)
    }

    /// Whether the output is kept in spite of `error`.
    pub(crate) fn salvages(&self, error: &anyhow::Error, output: &Output) -> bool {
        self.task.force && !self.task.is_posix() && failure::is_damage(error) && output.is_worth_salvaging()
    }

    pub(crate) fn may_remove(&mut self, name: &str, output: &Output) -> bool {
        let is_safe = self.warnings.is_empty() && output.is_file();
        if self.task.remove && !is_safe {
            self.warn(
                name,
                if output.is_file() {
                    "kept, as its data is in doubt"
                } else {
                    "kept, as the output is no regular file"
                },
            );
        }
        self.task.remove && is_safe
    }

    pub(crate) fn summarise(&mut self, name: &str, stats: &Stats, replacement: Option<&str>) {
        if self.task.reports.summary {
            self.log.line(report::summary(name, stats, replacement));
        }
    }

    fn process(&mut self, input: &mut Input, output: &mut dyn Write, output_name: &str) -> Result<Stats> {
        let is_typed = self.task.decodes && self.guards_terminal() && input.is_terminal();
        ensure!(!is_typed, refusal("compressed data is not read from a terminal without -f; see --help"));
        let (started, name) = (Instant::now(), input.name.clone());
        let outcome = self.act(input, output);
        for warning in self.warnings.clone() {
            self.warn(&name, warning);
        }
        let stats = outcome.map_err(|error| match error.downcast_ref() {
            Some(Error::Write(_)) if error.is::<compare::Scratch>() => error,
            Some(Error::Write(_)) => error.context(output_name.to_owned()),
            _ => error.context(name.clone()),
        })?;
        if self.task.reports.ratio {
            self.log.line(self.prefix(&name) + &report::ratio(&stats));
        }
        if self.task.reports.stats {
            self.log.line(report::json(&name, &stats, started.elapsed()));
        }
        Ok(stats)
    }

    fn act(&mut self, input: &mut Input, output: &mut dyn Write) -> Result<Stats> {
        let task = Arc::clone(&self.task);
        let (options, decoding) = (task.options.clone().threads(self.threads), self.decoding(input));
        match task.action {
            Action::Convert if !task.decodes => {
                let (prefix, log) = (self.prefix(&input.name), &mut self.log);
                let mut observer = |events: std::sync::mpsc::TryIter<'_, _>| {
                    events.filter_map(report::event).for_each(|line| log.line(format_args!("{prefix}{line}")));
                    log.release_if_live();
                };
                return Ok(transfer::compress(input, output, &options, task.reports.events.then_some(&mut observer))?);
            }
            Action::Convert | Action::Test => {
                return Ok(transfer::decompress(input, output, &decoding, &mut self.warnings)?);
            }
            Action::List => return Ok(lzwzip::inspect(input, &decoding)?),
            Action::Explain if task.decodes => explain::stream(input, output, &decoding, &mut self.warnings)?,
            Action::Explain => explain::plain(input, output, &options)?,
            Action::Compare { json, bits } => {
                let mut content = self.spool(input, &decoding)?;
                let rows = compare::measure(&mut content, bits, self.threads, &self.log.console)?;
                let text = if json { compare::json } else { compare::table }(&input.name, bits, &rows);
                let _held = self.log.console.hold();
                output.write_all(text.as_bytes()).map_err(Error::Write)?;
            }
        }
        Ok(Stats::default())
    }

    /// Only a classic stream can be empty, so an empty .Z or .lzwf file has lost all its data.
    fn decoding(&self, input: &Input) -> DecodeOptions {
        let options = DecodeOptions::new().narrow_nine_bit(self.task.force).threads(self.threads);
        self.task.accepted.or_else(|| input.format_if_empty()).into_iter().fold(options, DecodeOptions::format)
    }

    /// The content of `input`, in a file that can be read many times.
    fn spool(&mut self, input: &mut Input, decoding: &DecodeOptions) -> Result<File> {
        let mut content = compare::scratch_file()?;
        let outcome = match self.task.decodes {
            true => transfer::decompress(input, &mut content, decoding, &mut self.warnings).map(drop),
            false => transfer::copy(&mut BufReader::with_capacity(1 << 17, input), &mut content),
        };
        outcome.map(|()| content).map_err(compare::blame_scratch)
    }

    fn guards_terminal(&self) -> bool {
        !self.task.force && !self.task.is_posix()
    }

    /// Comes before the file is opened, which would block on a FIFO.
    fn check_operand(&self, path: &Path) -> Result<()> {
        let metadata = fs::metadata(path).map_err(cannot("open"))?;
        ensure!(metadata.is_file() || metadata.is_dir(), refusal("is not a regular file; -c reads it"));
        if self.task.is_posix() && !self.task.force && metadata.is_file() {
            ensure!(!path.is_symlink(), refusal("is a symbolic link, so it is left alone; -f takes it"));
            ensure!(!sys::has_other_links(&metadata), refusal("has other links, so it is left alone; -f takes it"));
        }
        Ok(())
    }

    fn permission_for(&self, target: &Path) -> Result<Replace> {
        let name = names::shown(target);
        match fs::symlink_metadata(target) {
            _ if self.task.force => Ok(Replace::Always),
            Err(_) => Ok(Replace::Never),
            Ok(_) if !self.task.asks() => Err(refusal("already exists; -f overwrites it").context(name)),
            Ok(_) if self.log.console.confirms(&format!("{name} exists; overwrite it?")) => Ok(Replace::Always),
            Ok(_) => Err(refusal("not overwritten").context(name)),
        }
    }

    fn leaves_alone(&self, stats: &Stats) -> bool {
        self.task.is_posix() && self.task.compresses() && !self.task.force && stats.packed_bytes >= stats.plain_bytes
    }

    fn copy_metadata(&mut self, input: &Input, output: &mut Output) {
        match output.copy_metadata(&input.metadata, !self.task.is_posix()) {
            Ok(false) if self.task.is_posix() => self.warn(&output.name, "cannot keep the owner"),
            Ok(_) => {}
            Err(error) => self.warn(&output.name, failure::message(&cannot("keep the mode and times")(error))),
        }
    }

    fn prefix(&self, name: &str) -> String {
        if self.names_lines { format!("{name}: ") } else { String::new() }
    }

    fn warn(&mut self, name: &str, warning: impl std::fmt::Display) {
        if !self.task.reports.quiet {
            self.log.warn(name, warning);
        }
    }
}
