//! The actions on a compressed input.

use anyhow::{Result, bail, ensure};
use lzwzip::raw::Dialect;
use lzwzip::recovery::Verdict;
use lzwzip::{Error, Event, Format, Stats, Warning};

use super::coders::copy_within_limit;
use super::raw::Ending;
use super::{Conversion, Doubt, compare, diagnosis, dialects, explain, gzip, raw};
use crate::failure::Failure;
use crate::task::{Action, Destination};
use crate::ui::{console, report};
use crate::{magic, suffix};

impl Conversion<'_> {
    pub(super) fn decode(&mut self) -> Result<Stats> {
        if let Some(dialect) = self.task.dialect {
            return self.decode_raw(dialect);
        }
        if self.task.action == Action::Recover {
            return self.recover();
        }
        if self.task.is_posix() {
            if self.starts_with(magic::GZIP)? {
                return self.decode_gzip();
            }
            let copies_plain_data = self.task.force && matches!(self.task.destination, Destination::Joined(_));
            if copies_plain_data && !self.starts_with(magic::UNIX)? {
                return self.pass_on();
            }
        }
        self.decode_lzw()
    }

    fn starts_with(&mut self, magic: &[u8]) -> Result<bool, Error> {
        self.input.starts_with(magic).map_err(Error::Read)
    }

    /// Decodes .lzw, .Z or .lzwf, and watches for damage that would pass for a classic stream.
    fn decode_lzw(&mut self) -> Result<Stats> {
        let claimed = self.claimed_format();
        let is_empty = self.input.regular().is_some_and(|metadata| metadata.len() == 0);
        if let Some(format) = claimed
            && is_empty
            && self.task.named_format.is_none()
        {
            // Only a classic stream can be empty, so this file has lost all its data.
            bail!(Failure::Damaged(format!("this is empty data, not {}", format.suffix())));
        }

        // With the C tool's flags alone, whatever that tool decodes is decoded without a word.
        let is_strict = self.input.path.is_some() && (self.task.has_operands || self.task.remove);
        let claimed = if is_strict { claimed } else { None };
        self.input.refuses_zeros = is_strict || self.task.action == Action::Test;

        let is_test = self.task.action == Action::Test;
        if is_test {
            self.input.refuses_zeros = false;
            let report = lzwzip::recovery::check(&mut *self.input, &self.task.decode_options().threads(self.threads))?;
            let grade = report.grade();
            let fails = grade == lzwzip::recovery::Grade::Damaged || self.task.strict;
            if grade != lzwzip::recovery::Grade::Sound {
                ensure!(!fails, Failure::Damaged(report.to_string()));
                self.warn(&report);
            }
            return Ok(report.stats);
        }
        if is_test || self.task.remove {
            self.input.start_check();
        }
        let mut warnings = Vec::new();
        let outcome = self.act_on_lzw(&mut warnings);
        let verdict = self.input.finish_check();
        for warning in warnings {
            self.warn_and_keep_input(Doubt::Data, warning);
        }
        let stats = outcome.map_err(|error| diagnosis::of_lzw(error, self.task, self.input, claimed, verdict))?;
        if verdict != Verdict::Passed {
            let finding = diagnosis::of_verdict(verdict, self.input);
            ensure!(!(is_test && verdict.is_damage()), Failure::Damaged(finding));
            self.warn_and_keep_input(Doubt::Data, finding);
        }

        if let Some(format) = claimed
            && stats.format == Format::Classic
            && stats.packed_bytes > 0
        {
            let warning = format!("holds a .lzw stream, though its name says {}", format.suffix());
            self.warn_and_keep_input(Doubt::Data, warning);
        }
        Ok(stats)
    }

    /// The format that the input's name claims, if that format has a magic and the flags do not overrule the name.
    fn claimed_format(&self) -> Option<Format> {
        let claimed = suffix::claimed_format(self.input.path.as_deref()?)?;
        let expects_magic = claimed != Format::Classic && self.task.named_format != Some(Format::Classic);
        expects_magic.then_some(claimed)
    }

    /// Adds to `warnings` even if it fails.
    fn act_on_lzw(&mut self, warnings: &mut Vec<Warning>) -> Result<Stats> {
        let task = self.task;
        let options = task.decode_options().threads(self.threads);
        match task.action {
            Action::List => {
                let stats = lzwzip::inspect(&mut *self.input, &options)?;
                task.check_decoded_size(stats.plain_bytes)?;
                Ok(stats)
            }
            Action::Explain => {
                explain::stream(task, self.input, self.output, warnings)?;
                Ok(Stats::default())
            }
            Action::Compare(comparison) => {
                let mut content = compare::scratch_file()?;
                let decoded = self.coders.decompress(self.input, &mut content, &options, None, warnings);
                let stats = decoded.map_err(compare::blame_scratch_file)?;
                compare::report(comparison, self.threads, &self.input.name, content, self.output)?;
                Ok(stats)
            }
            Action::Test if self.needs_no_decoding()? => Ok(lzwzip::inspect(&mut *self.input, &options)?),
            Action::Convert | Action::Test | Action::Recover => {
                let observer: Option<fn(Event)> = if task.reports.events { Some(print_event) } else { None };
                Ok(self.coders.decompress(self.input, self.output, &options, observer, warnings)?)
            }
        }
    }

    /// Whether the codes of the input show all that decoding it would. A frame has checksums of its content, and
    /// an unusual .Z header draws a warning from the decoder.
    fn needs_no_decoding(&mut self) -> Result<bool, Error> {
        if self.starts_with(magic::FRAME)? {
            return Ok(false);
        }
        Ok(!self.starts_with(magic::UNIX)? || magic::is_usual_unix_header(self.input.head()))
    }

    fn decode_raw(&mut self, dialect: Dialect) -> Result<Stats> {
        let outcome = match self.task.action {
            Action::Explain => raw::explain_stream(self.task, dialect, self.input, self.output),
            _ => raw::decode(self.task, dialect, self.input, self.output),
        };
        let decoded = outcome.map_err(|error| diagnosis::of_raw(error, self.task, dialect, self.input))?;
        if decoded.ending == Ending::NoEndCode {
            let cause = dialects::other_that_works(self.task, Some(dialect), self.input.head());
            let cause = cause.map_or_else(|| ", so it may be truncated".into(), |cause| format!("; {cause}"));
            self.warn_and_keep_input(Doubt::Data, format_args!("the stream has no END code{cause}"));
        }
        Ok(decoded.stats)
    }

    fn decode_gzip(&mut self) -> Result<Stats> {
        let decoded = gzip::decode(self.task, self.input, self.output)?;
        if decoded.is_padded {
            self.warn_and_keep_input(Doubt::Data, "zeros after the gzip data were taken for padding");
        }
        Ok(decoded.stats)
    }

    /// Copies what is not compressed, as gzip's `zcat -f` does.
    fn pass_on(&mut self) -> Result<Stats> {
        copy_within_limit(self.task, self.input, self.output, 0, |error| Error::Read(error).into())?;
        if let Some(format) = magic::left_to_gzip(self.input.head()) {
            self.warn(format_args!("this is {format} data, which was passed on as it is; gzip can decode it"));
        }
        Ok(Stats::default())
    }
}

/// Only a filter prints events while it decodes, so no other file's messages have to come first.
fn print_event(event: Event) {
    if let Some(line) = report::event(&event) {
        console::print(&(line + "\n"));
    }
}
