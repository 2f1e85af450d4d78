//! Moves data through the coders for the code streams of TIFF, GIF and PDF.

use std::io::{self, BufRead, BufReader, Read, Write};

use anyhow::{Result, ensure};
use lzwzip::raw::{self, Codes, Decoder, Dialect, Encoder, Status};
use lzwzip::{CodeInfo, Error, Meaning, Stats};

use super::coders::copy;
use super::explain;
use crate::failure::Failure;

const BUFFER_SIZE: usize = 64 << 10;

/// The warning for a stream that is decoded without `--size`, and does not say where it ends.
pub(super) const NO_END: &str = "the stream has no END code, so it may be truncated";

pub(super) fn encode(dialect: Dialect, input: &mut dyn Read, output: &mut dyn Write) -> Result<Stats> {
    let mut encoded = Encoded::new(dialect, input);
    copy(&mut BufReader::with_capacity(BUFFER_SIZE, &mut encoded), output)?;
    Ok(in_common_form(encoded.encoder.stats()))
}

/// Decodes `size` bytes if that is given, and otherwise up to END. Also returns whether it missed an END.
pub(super) fn decode(
    dialect: Dialect,
    size: Option<u64>,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Result<(Stats, bool)> {
    let (mut decoder, mut input, mut buffer) =
        (Decoder::new(dialect), BufReader::with_capacity(BUFFER_SIZE, input), vec![0; BUFFER_SIZE]);
    let mut status = Status::NeedsInput;
    while status != Status::Done && size != Some(decoder.stats().plain_bytes) {
        let piece = if status == Status::NeedsInput { input.fill_buf().map_err(Error::Read)? } else { input.buffer() };
        if piece.is_empty() && status == Status::NeedsInput {
            break;
        }
        let room = size.map_or(u64::MAX, |size| size - decoder.stats().plain_bytes).min(BUFFER_SIZE as u64);
        let progress = decoder.decode(piece, &mut buffer[..room as usize])?;
        output.write_all(&buffer[..progress.written]).map_err(Error::Write)?;
        input.consume(progress.consumed);
        status = progress.status;
    }
    output.flush().map_err(Error::Write)?;
    check_size(size, decoder.stats().plain_bytes)?;
    Ok((in_common_form(decoder.stats()), size.is_none() && status != Status::Done))
}

/// Lists the codes that `input` is encoded to.
pub(super) fn explain_plain(dialect: Dialect, input: &mut dyn Read, output: &mut dyn Write) -> Result<()> {
    explain_stream(dialect, None, &mut Encoded::new(dialect, input), output).map(drop)
}

/// Lists the codes of a stream, as far as [`decode`] would go. Returns whether it missed an END.
pub(super) fn explain_stream(
    dialect: Dialect,
    size: Option<u64>,
    input: &mut dyn Read,
    output: &mut dyn Write,
) -> Result<bool> {
    let (mut codes, mut plain_bytes) = (Codes::new(BufReader::new(input), dialect), 0);
    let wanted = std::iter::from_fn(|| {
        let info = size.is_none_or(|size| plain_bytes < size).then(|| codes.next())??;
        if let Ok(CodeInfo { meaning: Meaning::Phrase(bytes), .. }) = &info {
            plain_bytes += bytes.len() as u64;
        }
        Some(info)
    });
    let lacks_end = match explain::list(wanted, output) {
        Err(Error::Truncated { .. }) => true,
        outcome => outcome.map(|()| false)?,
    };
    check_size(size, plain_bytes).map(|()| lacks_end)
}

fn check_size(size: Option<u64>, decoded: u64) -> Result<()> {
    let size = size.unwrap_or(0);
    ensure!(
        decoded >= size,
        Failure::Damaged(format!("the stream ends after {decoded} of the {size} bytes that --size asks for"))
    );
    Ok(())
}

fn in_common_form(stats: raw::Stats) -> Stats {
    let mut common = Stats::default();
    (common.max_bits, common.plain_bytes, common.packed_bytes) = (Some(12), stats.plain_bytes, stats.packed_bytes);
    (common.codes, common.clears) = (stats.codes, stats.clears);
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
