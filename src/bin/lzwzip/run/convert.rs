//! What is done with one input.

use std::fs::File;
use std::io::{self, BufReader, Write};
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, anyhow, ensure};
use lzwzip::raw::Dialect;
use lzwzip::{Error, Format, Stats, Warning};

use super::coders::{self, Coders};
use super::diagnosis::{FRAME_MAGIC, UNIX_MAGIC, diagnose, diagnose_raw};
use super::{compare, explain, raw};
use crate::failure::{self, Failure, cannot, refusal};
use crate::fs::{Input, Output, Replacement};
use crate::names;
use crate::sys::FileId;
use crate::task::{Action, Place, Task};
use crate::ui::console::{self, Log};
use crate::ui::report;

/// The work on one input, and the messages about it.
pub(super) struct Conversion {
    task: &'static Task,
    /// Whether the input has the run to itself. It then gets all threads, and its messages are not held back.
    is_alone: bool,
    /// Whether the run has other inputs, so that the lines of `-p` and `-v` need a name.
    has_others: bool,
    /// Whether there was a warning about the data. The input is then never removed.
    is_in_doubt: bool,
    pub(super) log: Log,
}

impl Conversion {
    pub(super) fn new(task: &'static Task, is_alone: bool, has_others: bool) -> Self {
        Self { task, is_alone, has_others, is_in_doubt: false, log: Log::default() }
    }

    /// Carries out `-t` or `-l`.
    pub(super) fn examine(&mut self, place: &Place, coders: &mut Coders) -> Result<Stats> {
        self.process(&mut Input::open(place)?, &mut io::sink(), "", coders)
    }

    /// Turns the file at `place` into one at `target`. If the input is to go, the result can remove it.
    pub(super) fn convert_file(
        &mut self,
        place: &Place,
        target: &Path,
        coders: &mut Coders,
    ) -> Result<(Stats, Option<Replacement>)> {
        let mut input = Input::open(place)?;
        let mut output = Output::derived(target, || self.permit_overwrite(target))?;
        refuse_same_file(&input, output.older_id.as_ref(), &output.name)?;
        refuse_terminal(self.task, &output)?;
        let name = output.name.clone();
        let outcome = match self.process(&mut input, &mut output, &name, coders) {
            Err(error) if !(salvages(self.task, &error, &output) && output.flush().is_ok()) => return Err(error),
            Ok(stats) if self.leaves_alone(&stats) => return Err(anyhow!(Failure::NotSmaller).context(input.name)),
            outcome => outcome,
        };
        self.copy_metadata(&input, &mut output);
        let removes = outcome.is_ok() && self.may_remove(&input.name, output.is_file());
        let replacement = output.commit(if removes { vec![input.close()] } else { Vec::new() })?;
        Ok((outcome?, replacement))
    }

    /// Does the task's action from `input` to `output`, and leaves both open.
    pub(super) fn process(
        &mut self,
        input: &mut Input,
        output: &mut dyn Write,
        output_name: &str,
        coders: &mut Coders,
    ) -> Result<Stats> {
        let task = self.task;
        let is_typed = task.decodes && task.guards_terminal() && input.is_terminal();
        ensure!(!is_typed, refusal("compressed data is not read from a terminal without -f; see --help"));
        self.warn_of_compressed_name(input);
        let started = task.reports.stats.then(Instant::now);
        let outcome = match task.dialect {
            Some(dialect) => self.read_raw(dialect, input, output),
            None if task.decodes => self.read_compressed(input, output, coders),
            None => self.read_plain(input, output, coders),
        };
        let stats = outcome.map_err(|error| match () {
            () if error.is::<compare::Scratch>() => error,
            () if failure::is_write_error(&error) => error.context(output_name.to_owned()),
            () => error.context(input.name.clone()),
        })?;
        if task.reports.ratio {
            self.log.line(self.prefix(&input.name) + &report::ratio(&stats));
        }
        if let Some(started) = started {
            self.log.line(report::json(task, &input.name, &stats, started.elapsed()));
        }
        Ok(stats)
    }

    /// Whether the task removes this input. If it would but must not, a warning says why.
    pub(super) fn may_remove(&mut self, name: &str, output_is_file: bool) -> bool {
        let reason = match () {
            () if !self.task.remove => return false,
            () if !output_is_file => "kept, as the output is no regular file",
            () if self.is_in_doubt => "kept, as its data is in doubt",
            () => return true,
        };
        self.log.warn(self.task, name, reason);
        false
    }

    pub(super) fn copy_metadata(&mut self, input: &Input, output: &mut Output) {
        let warning = match output.copy_metadata(input, !self.task.is_posix()) {
            Ok(false) if self.task.is_posix() => "cannot keep the owner".into(),
            Ok(_) => return,
            Err(error) => failure::message(&cannot("keep the mode and times")(error)),
        };
        self.log.warn(self.task, &output.name, warning);
    }

    fn read_plain(&mut self, input: &mut Input, output: &mut dyn Write, coders: &mut Coders) -> Result<Stats> {
        let (options, size) = (self.task.options.clone().threads(self.threads()), input.size());
        match self.task.action {
            Action::Explain => explain::plain(input, output, &options)?,
            Action::Compare { json, bits } => {
                let mut content = compare::scratch_file()?;
                coders::copy(&mut BufReader::new(&mut *input), &mut content).map_err(compare::blame_scratch)?;
                self.compare(&input.name, content, output, json, bits)?;
            }
            _ => {
                let (prefix, wants_events) = (self.prefix(&input.name), self.task.reports.events);
                let mut observer = |events: std::sync::mpsc::TryIter<'_, _>| {
                    events.filter_map(report::event).for_each(|line| self.log.line(format_args!("{prefix}{line}")));
                    if self.is_alone {
                        self.log.print();
                    }
                };
                return Ok(coders.compress(input, size, output, &options, wants_events.then_some(&mut observer))?);
            }
        }
        Ok(Stats::default())
    }

    fn read_raw(&mut self, dialect: Dialect, input: &mut Input, output: &mut dyn Write) -> Result<Stats> {
        let (stats, lacks_end) = match (self.task.action, self.task.decodes) {
            (Action::Explain, false) => (Stats::default(), raw::explain_plain(dialect, input, output).map(|()| false)?),
            (Action::Explain, true) => (
                Stats::default(),
                raw::explain_stream(dialect, self.task.size, input, output)
                    .map_err(|error| diagnose_raw(error, input))?,
            ),
            (_, false) => (raw::encode(dialect, input, output)?, false),
            (_, true) => {
                raw::decode(dialect, self.task.size, input, output).map_err(|error| diagnose_raw(error, input))?
            }
        };
        if lacks_end {
            self.doubt(&input.name, raw::NO_END);
        }
        Ok(stats)
    }

    fn read_compressed(&mut self, input: &mut Input, output: &mut dyn Write, coders: &mut Coders) -> Result<Stats> {
        let task = self.task;
        // As gzip's `zcat -f` does, it passes on what is not compressed.
        if task.is_posix()
            && task.force
            && task.output.is_some()
            && !input.starts_with(&UNIX_MAGIC).map_err(Error::Read)?
        {
            coders::copy(&mut BufReader::with_capacity(1 << 17, input), output)?;
            return Ok(Stats::default());
        }
        // The C tool's flags alone decode whatever that tool does.
        let is_guarded = (task.has_operands || task.remove) && input.path.is_some();
        let has_magic = |&format: &Format| format != Format::Classic && task.accepted != Some(Format::Classic);
        let claimed = input.path.as_deref().and_then(names::format_of).filter(has_magic);
        let is_empty = input.regular().is_some_and(|file| file.len() == 0);
        if let Some(format) = claimed.filter(|_| is_empty && task.accepted.is_none()) {
            // Only a classic stream can be empty, so this file has lost all its data.
            return Err(Failure::Damaged(format!("this is empty data, not {}", format.suffix())).into());
        }
        input.refuses_zeros = is_guarded || task.action == Action::Test;
        let (claimed, mut warnings) = (claimed.filter(|_| is_guarded), Vec::new());
        let outcome = self.decode(input, output, coders, &mut warnings);
        warnings.iter().for_each(|warning| self.doubt(&input.name, warning));
        let stats = outcome.map_err(|error| match error.is::<compare::Scratch>() {
            true => error,
            false => error.downcast().map_or_else(|other| other, |error| diagnose(error, input, claimed)),
        })?;
        if let Some(format) = claimed.filter(|_| stats.format == Format::Classic && stats.packed_bytes > 0) {
            self.doubt(&input.name, format_args!("holds a .lzw stream, though its name says {}", format.suffix()));
        }
        Ok(stats)
    }

    fn decode(
        &mut self,
        input: &mut Input,
        output: &mut dyn Write,
        coders: &mut Coders,
        warnings: &mut Vec<Warning>,
    ) -> Result<Stats> {
        let (options, size) = (self.task.decode_options().threads(self.threads()), input.size());
        Ok(match self.task.action {
            Action::List => lzwzip::inspect(input, &options)?,
            Action::Explain => explain::stream(input, output, &options, warnings).map(|()| Stats::default())?,
            Action::Compare { json, bits } => {
                let mut content = compare::scratch_file()?;
                let stats =
                    coders.decompress(input, size, &mut content, &options, warnings).map_err(compare::blame_scratch)?;
                self.compare(&input.name, content, output, json, bits).map(|()| stats)?
            }
            _ if self.task.reports.events && !input.starts_with(&FRAME_MAGIC).map_err(Error::Read)? => {
                explain::decode_with_events(input, output, &options, warnings, &mut self.log)?
            }
            _ => coders.decompress(input, size, output, &options, warnings)?,
        })
    }

    fn compare(
        &self,
        name: &str,
        mut content: File,
        output: &mut dyn Write,
        json: bool,
        bits: Option<u32>,
    ) -> Result<()> {
        let rows = compare::measure(&mut content, bits, self.threads())?;
        let text = if json { compare::json } else { compare::table }(name, bits, &rows);
        let _hidden = console::hide_status();
        Ok(output.write_all(text.as_bytes()).map_err(Error::Write)?)
    }

    fn threads(&self) -> usize {
        if self.is_alone { self.task.threads } else { 1 }
    }

    fn warn_of_compressed_name(&mut self, input: &Input) {
        let may_be_slip = self.task.compresses() && self.task.has_operands && !self.task.is_posix();
        if let Some(suffix) = input.path.as_deref().filter(|_| may_be_slip).and_then(names::compressed_suffix) {
            self.log.warn(
                self.task,
                &input.name,
                format_args!("its suffix, {suffix}, says that it is compressed already"),
            );
        }
    }

    fn doubt(&mut self, name: &str, warning: impl std::fmt::Display) {
        self.is_in_doubt = true;
        self.log.warn(self.task, name, warning);
    }

    fn permit_overwrite(&self, target: &Path) -> Result<()> {
        if !self.task.force {
            ensure!(self.is_alone && console::may_ask(self.task), refusal("already exists; -f overwrites it"));
            let question = format!("{} exists; overwrite it?", names::shown(target));
            ensure!(console::confirms(self.task.mode, &question), refusal("not overwritten"));
        }
        Ok(())
    }

    /// Whether POSIX wants the file left as it is, because it would not shrink.
    fn leaves_alone(&self, stats: &Stats) -> bool {
        self.task.is_posix() && self.task.compresses() && !self.task.force && stats.packed_bytes >= stats.plain_bytes
    }

    fn prefix(&self, name: &str) -> String {
        if self.has_others { format!("{name}: ") } else { String::new() }
    }
}

pub(super) fn refuse_same_file(input: &Input, output_id: Option<&FileId>, output_name: &str) -> Result<()> {
    let is_same = output_id.is_some() && output_id == input.id().as_ref();
    ensure!(!is_same, refusal(format!("{}: is the same file as the output, {output_name}", input.name)));
    Ok(())
}

pub(super) fn refuse_terminal(task: &Task, output: &Output) -> Result<()> {
    let is_garbage = task.compresses() && task.guards_terminal() && output.is_terminal();
    ensure!(!is_garbage, refusal("compressed data is not written to a terminal without -f; see --help"));
    Ok(())
}

/// Whether the output is kept in spite of `error`.
pub(super) fn salvages(task: &Task, error: &anyhow::Error, output: &Output) -> bool {
    task.force && !task.is_posix() && failure::is_damage(error) && output.is_worth_salvaging()
}
