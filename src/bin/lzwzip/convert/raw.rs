//! Moves data through the coders for the code streams of TIFF, GIF and PDF.

use std::io::{self, BufRead, BufReader, Read, Write};

use anyhow::{Result, bail};
use lzwzip::raw::{self, Codes, Dialect, Encoder, Reader, Status};
use lzwzip::{Error, Stats};

use super::coders::{copy, copy_within_limit};
use super::explain::{LiveOutput, list};
use crate::failure::{Failure, library_error};
use crate::task::Task;

const BUFFER_SIZE: usize = 64 << 10;
/// The widest code of every dialect.
const MAX_BITS: u32 = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Ending {
    /// The stream ended with END, or gave the bytes that `--size` asks for.
    Complete,
    NoEndCode,
}

pub(super) struct Decoded {
    pub(super) stats: Stats,
    pub(super) ending: Ending,
}

pub(super) fn encode(dialect: Dialect, input: &mut dyn Read, output: &mut dyn Write) -> Result<Stats> {
    let mut encoded = Encoded::new(dialect, input);
    copy(&mut BufReader::with_capacity(BUFFER_SIZE, &mut encoded), output)?;
    Ok(in_common_form(encoded.encoder.stats()))
}

/// Decodes as many bytes as `--size` gives, or else up to END.
pub(super) fn decode(task: &Task, dialect: Dialect, input: &mut dyn Read, output: &mut dyn Write) -> Result<Decoded> {
    let reader = Reader::new(BufReader::with_capacity(BUFFER_SIZE, input), dialect);
    let mut wanted = reader.take(task.size.unwrap_or(u64::MAX));
    let ending = match copy_within_limit(task, &mut wanted, output, 0, |error| library_error(error, Error::Read).into())
    {
        Ok(_) => Ending::Complete,
        Err(error) if matches!(error.downcast_ref(), Some(Error::Truncated { .. })) => Ending::NoEndCode,
        Err(error) => return Err(error),
    };
    let stats = in_common_form(wanted.get_ref().decoder().stats());
    check_size(task, stats.plain_bytes)?;
    Ok(Decoded { stats, ending })
}

/// Lists the codes that `input` is encoded to.
pub(super) fn explain_plain(task: &Task, dialect: Dialect, input: &mut dyn Read, output: &mut dyn Write) -> Result<()> {
    explain_stream(task, dialect, &mut Encoded::new(dialect, input), output)?;
    Ok(())
}

/// Lists the codes of a stream, as far as [`decode`] would go.
pub(super) fn explain_stream(
    task: &Task,
    dialect: Dialect,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Result<Decoded> {
    let output = LiveOutput::new(output);
    let codes = Codes::new(BufReader::new(output.flushed_before_reading(input)), dialect);
    // A missing END ends the listing, and is no error here.
    let mut ending = Ending::Complete;
    let codes = codes.take_while(|info| {
        if matches!(info, Err(Error::Truncated { .. })) {
            ending = Ending::NoEndCode;
        }
        ending == Ending::Complete
    });
    let plain_bytes = list(task, codes, &output)?;
    check_size(task, plain_bytes)?;
    Ok(Decoded { stats: Stats::default(), ending })
}

fn check_size(task: &Task, decoded: u64) -> Result<()> {
    if let Some(size) = task.size
        && decoded < size
    {
        bail!(Failure::Damaged(format!("the stream ends after {decoded} of the {size} bytes that --size asks for")));
    }
    Ok(())
}

fn in_common_form(stats: raw::Stats) -> Stats {
    let mut common = Stats::default();
    common.max_bits = Some(MAX_BITS);
    common.plain_bytes = stats.plain_bytes;
    common.packed_bytes = stats.packed_bytes;
    common.codes = stats.codes;
    common.clears = stats.clears;
    common
}

/// Reads as the encoded form of its input.
struct Encoded<'a> {
    input: BufReader<&'a mut dyn Read>,
    encoder: Encoder,
    has_ended: bool,
}

impl<'a> Encoded<'a> {
    fn new(dialect: Dialect, input: &'a mut dyn Read) -> Self {
        Self { input: BufReader::with_capacity(BUFFER_SIZE, input), encoder: Encoder::new(dialect), has_ended: false }
    }
}

impl Read for Encoded<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            // A terminal gives more input after its end, so it is not asked twice.
            self.has_ended = self.has_ended || self.input.fill_buf()?.is_empty();
            let progress = if self.has_ended {
                self.encoder.finish(buffer)
            } else {
                self.encoder.encode(self.input.buffer(), buffer)?
            };
            self.input.consume(progress.consumed);
            if progress.written > 0 || progress.status == Status::Done || buffer.is_empty() {
                return Ok(progress.written);
            }
        }
    }
}
