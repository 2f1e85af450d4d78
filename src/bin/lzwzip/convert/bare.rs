//! Decodes the bare code streams of TIFF, GIF and PDF.

use std::io::{self, BufReader, Read};

use anyhow::{Result, ensure};
use lzwzip::Error;
use lzwzip::raw::{self, Dialect};

use super::coders::READ_SIZE;
use super::dialects::{self, SAMPLE_LEN};
use super::{Conversion, copy};
use crate::failure::{Failure, Kind};
use crate::signature::Signature;
use crate::task::Action;

impl Conversion<'_> {
    /// Decodes or lists as many bytes as `--size` gives, or else up to END.
    pub(super) fn decode_bare(&mut self, dialect: Dialect) -> Result<()> {
        self.input.head_len = SAMPLE_LEN;
        self.outcome.format = Some(dialect.to_string());
        let decoded = if self.task.action == Action::Explain { self.explain_stream() } else { self.copy_bare(dialect) };
        let has_no_end =
            decoded.as_ref().is_err_and(|error| matches!(error.downcast_ref(), Some(Error::Truncated { .. })));
        if !has_no_end {
            decoded.map_err(|error| self.diagnose_bare(error, dialect))?;
        }

        let stats = self.outcome.stats;
        if let Some(size) = self.task.size {
            let shortfall =
                format!("the stream ends after {} of the {size} bytes that --size asks for", stats.plain_bytes);
            ensure!(stats.plain_bytes >= size, Failure::Damaged(shortfall));
        } else if has_no_end {
            let cause =
                self.other_dialect(dialect).map_or(", so it may be truncated".into(), |cause| format!("; {cause}"));
            self.outcome.doubt(format_args!("the stream has no END code{cause}"));
        } else if self.has_more_than(stats.packed_bytes + raw::MAX_TRAILER_LEN as u64)? {
            let cause = self.other_dialect(dialect).map(|cause| format!("; {cause}")).unwrap_or_default();
            self.outcome.offset = Some(stats.packed_bytes);
            self.outcome
                .doubt(format_args!("more input follows the END code at byte offset {}{cause}", stats.packed_bytes));
        }
        Ok(())
    }

    pub(super) fn note_bare_stats(&mut self, dialect: Dialect, stats: raw::Stats) {
        self.outcome.format = Some(dialect.to_string());
        self.outcome.stats.max_bits = Some(dialect.max_bits());
        self.outcome.stats.plain_bytes = stats.plain_bytes;
        self.outcome.stats.packed_bytes = stats.packed_bytes;
        self.outcome.stats.codes = stats.codes;
        self.outcome.stats.clears = stats.clears;
    }

    fn copy_bare(&mut self, dialect: Dialect) -> Result<()> {
        let reader = raw::Reader::new(BufReader::with_capacity(READ_SIZE, &mut *self.input), dialect);
        let mut wanted = BufReader::with_capacity(READ_SIZE, reader.take(self.task.size.unwrap_or(u64::MAX)));
        let copied = copy(&mut wanted, self.output, &mut 0, self.task.max_output);
        let stats = wanted.get_ref().get_ref().decoder().stats();
        self.note_bare_stats(dialect, stats);
        copied
    }

    /// Whether the input is longer than `len`. It reads on as far as that takes.
    fn has_more_than(&mut self, len: u64) -> Result<bool, Error> {
        let missing = (len + 1).saturating_sub(self.input.offset);
        io::copy(&mut self.input.take(missing), &mut io::sink()).map_err(Error::Read)?;
        Ok(self.input.offset > len)
    }

    fn other_dialect(&mut self, tried: Dialect) -> Option<String> {
        // A sample that cannot be read only makes the hint less likely.
        let _ = self.has_more_than(SAMPLE_LEN as u64);
        let cause = dialects::other_that_works(self.task, Some(tried), &self.input.head)?;
        // Codes may get wider still after the sample.
        Some(if self.input.head.len() < SAMPLE_LEN { cause } else { format!("judged by its start, {cause}") })
    }

    fn diagnose_bare(&mut self, error: anyhow::Error, dialect: Dialect) -> anyhow::Error {
        if Kind::of(&error) != Kind::Damage {
            return error;
        }
        self.outcome.offset = error.downcast_ref().and_then(Error::offset);
        let cause = match Signature::of(&self.input.head) {
            Some(Signature::Container(name)) => {
                Some(format!("this is a whole {name} file, and -F takes a stream from inside one"))
            }
            _ => self.other_dialect(dialect),
        };
        match cause {
            Some(cause) => Failure::Foreign(format!("{error}; {cause}")).into(),
            None => error,
        }
    }
}
