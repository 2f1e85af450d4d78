//! The actions on a compressed input.

use std::io::BufReader;

use anyhow::{Result, ensure};
use lzwzip::recovery::{self, Checker, Grade, Reason, Report};
use lzwzip::{Error, Format};

use super::coders::READ_SIZE;
use super::diagnosis::Diagnosis;
use super::{Conversion, check_limit, compare, copy};
use crate::failure::Failure;
use crate::signature::{self, Signature};
use crate::suffix;
use crate::task::{Action, Destination};

impl Conversion<'_> {
    pub(super) fn decode(&mut self) -> Result<()> {
        let task = self.task;
        if let Some(dialect) = task.dialect {
            return self.decode_bare(dialect);
        }
        if task.behaviour().stands_in_for_gzip {
            if self.starts_with(signature::GZIP)? {
                return self.decode_gzip();
            }
            if task.force && matches!(task.destination, Destination::Joined(_)) && !self.starts_with(signature::UNIX)? {
                return self.pass_on();
            }
        }
        self.decode_lzw()
    }

    /// Decodes .lzw, .Z or .lzwf, and watches for damage that would pass for a classic stream.
    fn decode_lzw(&mut self) -> Result<()> {
        let task = self.task;
        let claimed = self.claimed_format();
        // Only a classic stream can be empty, so such a file has lost all its data.
        if let Some(format) = claimed.filter(|_| self.input.regular().is_some() && self.input.size().is_none()) {
            let is_empty = !self.starts_with(&[0])? && self.input.head.is_empty();
            ensure!(!is_empty, Failure::Damaged(format!("this is empty data, not {}", format.suffix())));
        }
        if task.action == Action::Recover {
            return self.recover();
        }

        // With the C tool's flags alone, whatever that tool decodes is decoded without a word.
        let is_wary = self.input.path.is_some() && (task.has_operands || task.remove);
        let claimed = claimed.filter(|_| is_wary);
        if (is_wary || task.action == Action::Test) && self.starts_with(signature::ZEROS)? {
            let cause = "begins with zeros, as no compressed file does; a crash or a failed download leaves such files";
            return Err(Failure::Damaged(cause.into()).into());
        }

        let mut report = Report::default();
        let decoded = self.act_on_lzw(&mut report);
        self.judge(decoded, &report, claimed)?;
        if let Some(format) =
            claimed.filter(|_| report.stats.format == Format::Classic && report.stats.packed_bytes > 0)
        {
            self.outcome.doubt(format_args!("holds a .lzw stream, though its name says {}", format.suffix()));
        }
        Ok(())
    }

    /// Does the action, and leaves in `report` what it has learnt, even if it fails.
    fn act_on_lzw(&mut self, report: &mut Report) -> Result<()> {
        let options = self.task.decode_options().threads(self.threads);
        let observer = self.event_printer();
        let mut warnings = Vec::new();
        // An input that is to be removed is checked as it is decoded.
        let mut checker = self.task.remove.then(Checker::new);
        let decoded = match self.task.action {
            Action::Test => {
                *report = recovery::check(&mut *self.input, &options)?;
                return Ok(());
            }
            Action::List => lzwzip::inspect(&mut *self.input, &options).map_err(Into::into),
            Action::Explain => self.explain_stream().map(|()| self.outcome.stats),
            Action::Range(range) => self.copy_range(range, &options, &mut warnings),
            Action::Compare(max_bits) => {
                let mut content = compare::scratch_file()?;
                let decoded =
                    self.coders.decompress((self.input, None), &mut content, &options, observer, &mut warnings);
                decoded
                    .map_err(compare::blame_scratch_file)
                    .and_then(|stats| self.compare(max_bits, &content).map(|()| stats))
            }
            Action::Convert | Action::Recover => {
                self.coders.decompress((self.input, checker.as_mut()), self.output, &options, observer, &mut warnings)
            }
        };
        // The decoder has its own errors and warnings.
        let checked = checker.map(Checker::report).unwrap_or_default().reasons.into_iter();
        report.reasons.extend(checked.filter(|reason| !matches!(reason, Reason::Undecodable(_) | Reason::Warning(_))));
        report.reasons.extend(warnings.into_iter().map(Reason::Warning));
        report.stats = decoded?;
        Ok(check_limit(report.stats.plain_bytes, self.task.max_output)?)
    }

    /// Turns the result of an action and its `report` into an error that names the cause, or into doubts.
    fn judge(&mut self, decoded: Result<()>, report: &Report, claimed: Option<Format>) -> Result<()> {
        let error = match (&decoded, report.reasons.first()) {
            (Err(error), _) => error.downcast_ref(),
            (Ok(()), Some(Reason::Undecodable(error))) => Some(error),
            _ => None,
        };
        self.outcome.offset = report.offset().into_iter().chain(error.and_then(Error::offset)).min();
        let diagnosis = Diagnosis { task: self.task, input: self.input, claimed, report };
        let failure = match error {
            Some(error) => diagnosis.of_error(error),
            None if self.task.action == Action::Test && report.grade() == Grade::Damaged => {
                Some(Failure::Damaged(diagnosis.of_report()))
            }
            None => None,
        };
        if decoded.is_ok() && failure.is_none() && !report.reasons.is_empty() {
            self.outcome.doubt(diagnosis.of_report());
        }
        if decoded.is_ok() && !matches!(failure, Some(Failure::Foreign(_))) {
            self.note_stats(report.stats);
            self.outcome.checked_by = report.checked_by.iter().map(ToString::to_string).collect();
        } else if let Some(Signature::Ours(format)) = Signature::of(&self.input.head) {
            self.outcome.format = Some(format.to_string());
        }
        failure.map_or(decoded, |failure| Err(failure.into()))
    }

    /// The format that the input's name claims, if that format has a magic and the flags do not overrule the name.
    fn claimed_format(&self) -> Option<Format> {
        let claimed = suffix::claimed_format(self.input.path.as_deref()?)?;
        let expects_magic = claimed != Format::Classic && self.task.named_format != Some(Format::Classic);
        expects_magic.then_some(claimed)
    }

    /// Copies what is not compressed, as gzip's `zcat -f` does.
    fn pass_on(&mut self) -> Result<()> {
        copy(&mut BufReader::with_capacity(READ_SIZE, &mut *self.input), self.output, &mut 0, self.task.max_output)?;
        if let Some(Signature::LeftToGzip(name)) = Signature::of(&self.input.head) {
            self.outcome.warn(format_args!("this is {name} data, which was passed on as it is; gzip can decode it"));
        }
        Ok(())
    }

    fn starts_with(&mut self, magic: &[u8]) -> Result<bool, Error> {
        self.input.starts_with(magic).map_err(Error::Read)
    }
}
