//! The decompressing half of the public API.

use std::fmt;
use std::io::{self, BufRead, Read};
use std::ops::Range;

use crate::format::{self, FormatReader, Source, StreamInfo, frame};
use crate::{DecodeOptions, Error, Format, Stats, Warning};

/// Decompresses `input` in one call. Set [`DecodeOptions::max_output`] if it is not trusted.
/// Only a [`Decoder`] reports [`Warning`]s.
///
/// # Errors
/// Any [`Error`] about the stream, [`Error::OutputLimit`] or [`Error::OutOfMemory`].
pub fn decompress(input: &[u8], options: &DecodeOptions) -> Result<Vec<u8>, Error> {
    let (mut decoder, mut output) = (Decoder::new(input, options), Vec::new());
    while decoder.advance()? {
        let chunk = decoder.chunk();
        output.try_reserve(chunk.len()).map_err(|_| Error::OutOfMemory)?;
        output.extend_from_slice(chunk);
    }
    Ok(output)
}

/// Reads a stream to its end for its format and sizes.
///
/// A frame's records are checked but not decoded, so its codes and clears stay at 0. The other
/// formats do not store their size, and are decoded to find it, so only they are subject to
/// [`DecodeOptions::max_output`].
///
/// ```
/// use lzwzip::{DecodeOptions, Format, Options};
///
/// let packed = lzwzip::compress(&[7; 5000], &Options::new().format(Format::Frame))?;
/// let stats = lzwzip::inspect(packed.as_slice(), &DecodeOptions::new())?;
/// assert_eq!((stats.format, stats.plain_bytes, stats.blocks), (Format::Frame, 5000, 1));
/// # Ok::<(), lzwzip::Error>(())
/// ```
///
/// # Errors
/// Any [`Error`] about the stream, or [`Error::Read`].
pub fn inspect(reader: impl Read, options: &DecodeOptions) -> Result<Stats, Error> {
    let mut decoder = Decoder::new(reader, options);
    if format::detect(&mut decoder.source, options.format)? == Format::Frame {
        frame::sum_sizes(&mut decoder.source, &mut decoder.info.stats)?;
    } else {
        while decoder.advance()? {}
    }
    Ok(decoder.stats())
}

/// Decompresses the stream in `R` as it is read. It has its own buffers, and reads `R` to its end.
///
/// All that comes before a fault is delivered before the error is. After a fault in the data,
/// every read fails. `R` has to block: of its errors, only `Interrupted` is retried.
///
/// ```no_run
/// use std::{fs::File, io};
/// use lzwzip::{DecodeOptions, Decoder};
///
/// let mut decoder = Decoder::new(File::open("orbit.sp3.Z")?, &DecodeOptions::new());
/// io::copy(&mut decoder, &mut io::stdout())?;
/// # Ok::<(), io::Error>(())
/// ```
pub struct Decoder<R> {
    source: Source<R>,
    options: DecodeOptions,
    /// `None` until the format is known.
    unpacker: Option<Box<dyn FormatReader>>,
    info: StreamInfo,
    /// The part of the unpacker's chunk that is yet to be delivered.
    unread: Range<usize>,
    failure: Option<(io::ErrorKind, String)>,
}

impl<R: Read> Decoder<R> {
    /// A decoder that has read nothing yet.
    pub fn new(reader: R, options: &DecodeOptions) -> Self {
        let (source, options) = (Source::new(reader), options.clone());
        Self { source, options, unpacker: None, info: StreamInfo::default(), unread: 0..0, failure: None }
    }

    /// The figures so far.
    pub fn stats(&self) -> Stats {
        Stats { packed_bytes: self.source.offset(), ..self.info.stats }
    }

    /// The doubts about the stream so far.
    pub fn warnings(&self) -> &[Warning] {
        &self.info.warnings
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        self.source.reader()
    }

    /// Gives up the inner reader, and with it what was read ahead.
    pub fn into_inner(self) -> R {
        self.source.into_reader()
    }

    fn chunk(&self) -> &[u8] {
        self.unpacker.as_ref().map_or(&[], |unpacker| &unpacker.chunk()[self.unread.clone()])
    }

    /// Moves on to the next chunk, which may be empty. Returns whether there was one.
    fn advance(&mut self) -> Result<bool, Error> {
        let unpacker = match &mut self.unpacker {
            Some(unpacker) => unpacker,
            empty => empty.insert(format::open(&mut self.source, &self.options, &mut self.info)?),
        };
        let limit = self.options.max_output.unwrap_or(u64::MAX);
        if self.unread.end < unpacker.chunk().len() {
            return Err(Error::OutputLimit { limit });
        }
        self.unread = 0..0;
        let stats = &mut self.info.stats;
        let more = unpacker.advance(&mut self.source, stats)?;
        let allowed = (limit - stats.plain_bytes).min(unpacker.chunk().len() as u64);
        stats.plain_bytes += allowed;
        self.unread = 0..allowed as usize;
        Ok(more)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Some((kind, message)) = &self.failure {
            return Err(io::Error::new(*kind, message.as_str()));
        }
        while self.unread.is_empty() {
            match self.advance().map_err(io::Error::from) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) => {
                    self.failure = Some((error.kind(), error.to_string()));
                    return Err(error);
                }
            }
        }
        Ok(self.chunk())
    }

    fn consume(&mut self, amount: usize) {
        self.unread.start += amount.min(self.unread.len());
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("options", &self.options).finish_non_exhaustive()
    }
}
