//! The decompressing half of the public API.

use std::fmt;
use std::io::{self, BufRead, Read};
use std::ops::Range;

use crate::format::{self, DecoderConfig, FormatReader, Observer, Source};
use crate::{DecodeOptions, Error, Event, Stats, Warning};

/// Decompresses `input` in one call. Set [`DecodeOptions::max_output`] if it is not trusted.
/// Only a [`Decoder`] reports [`Warning`]s.
///
/// # Errors
/// Any [`Error`] about the stream, [`Error::OutputLimit`] or [`Error::OutOfMemory`].
pub fn decompress(input: &[u8], options: &DecodeOptions) -> Result<Vec<u8>, Error> {
    let config = DecoderConfig { wants_partial_output: false, ..options.config() };
    let mut decoder = Decoder::start(Source::new(input), FormatReader::new(config));
    decoder.set_size_hint(input.len() as u64);
    let mut output = Vec::new();
    while decoder.advance()? {
        let bytes = decoder.output();
        output.try_reserve(bytes.len()).map_err(|_| Error::OutOfMemory)?;
        output.extend_from_slice(bytes);
    }
    Ok(output)
}

/// Reads a stream to its end for its format and sizes.
///
/// It expands nothing, so its time follows the compressed size. A frame's records are checked but not decoded, so its
/// codes and clears stay at 0. In the other formats every code is checked, and the lengths of the phrases are added up.
/// Only those formats are subject to [`DecodeOptions::max_output`].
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
    format::measure(&mut Source::new(reader), options.config())
}

/// Decompresses the stream in `R` as it is read. It has its own buffers, and reads `R` to its end.
///
/// All that comes before a fault is delivered before the error is, and every later read fails too.
/// But after `WouldBlock` or `TimedOut` from `R`, the next read carries on with nothing lost.
/// `Interrupted` is retried.
///
/// It suits a live pipe. On one thread it delivers all that it has received before it waits for more. With more threads
/// it reads ahead, but delivers all before it passes on a `WouldBlock` or `TimedOut`. Only a frame's block, and the
/// first 512 bytes of a 9-bit .Z stream, have to arrive whole.
///
/// For many streams, [`reset`](Self::reset) or [`reuse`](Self::reuse) one decoder. That keeps its
/// tables, buffers and threads.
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
    format: FormatReader,
    /// The part of the latest output that is yet to be delivered.
    unread: Range<usize>,
    /// Whether the output limit has cut that output short.
    is_past_limit: bool,
    /// The kind and the text of a lasting error, which every later read repeats.
    failure: Option<(io::ErrorKind, String)>,
}

impl<R: Read> Decoder<R> {
    /// A decoder that has read nothing yet.
    pub fn new(reader: R, options: &DecodeOptions) -> Self {
        Self::start(Source::new(reader), FormatReader::new(options.config()))
    }

    /// Begins a new stream from `reader`, in any format that the options accept, and returns the old reader.
    ///
    /// What has not been read of the old stream is discarded, with its warnings and its error.
    ///
    /// ```
    /// use std::io::Read;
    /// use lzwzip::{DecodeOptions, Decoder, Options};
    ///
    /// let packed = lzwzip::compress(b"a sound stream", &Options::new())?;
    /// let mut decoder = Decoder::new(&b"\xff\xff"[..], &DecodeOptions::new());
    /// let mut text = String::new();
    /// assert!(decoder.read_to_string(&mut text).is_err());
    ///
    /// decoder.reset(&packed);
    /// decoder.read_to_string(&mut text)?;
    /// assert_eq!(text, "a sound stream");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reset(&mut self, reader: R) -> R {
        self.format.reset();
        self.unread = 0..0;
        self.is_past_limit = false;
        self.failure = None;
        self.source.reset(reader)
    }

    /// The same as [`reset`](Self::reset), for a reader of another type or lifetime. The old reader is dropped.
    pub fn reuse<S: Read>(mut self, reader: S) -> Decoder<S> {
        self.format.reset();
        Decoder::start(self.source.reuse(reader), self.format)
    }

    /// Says how many bytes the present compressed stream has, so that the buffers and the number of
    /// threads can suit it. It helps only before the first read, and a wrong hint costs only time.
    pub fn set_size_hint(&mut self, bytes: u64) {
        self.source.set_size_hint(bytes);
    }

    /// Calls `observer` with each widening and clear of a classic or .Z stream, as an [`Encoder`](crate::Encoder) would
    /// have. It does so in order and on the caller's thread, and may be ahead of the output. Decoding a frame has no
    /// events. Call this before the first read; the observer stays for later streams.
    pub fn on_event(&mut self, observer: impl FnMut(Event) + Send + 'static) {
        self.format.observer = Some(Observer::new(observer));
    }

    /// The figures so far.
    pub fn stats(&self) -> Stats {
        Stats { packed_bytes: self.source.offset(), ..self.format.info.stats }
    }

    /// The doubts about the stream so far.
    pub fn warnings(&self) -> &[Warning] {
        &self.format.info.warnings
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        self.source.reader()
    }

    /// The inner reader. Reading from it would corrupt the stream.
    pub fn get_mut(&mut self) -> &mut R {
        self.source.reader_mut()
    }

    /// Gives up the inner reader, and with it what was read ahead.
    pub fn into_inner(self) -> R {
        self.source.into_reader()
    }

    fn start(source: Source<R>, format: FormatReader) -> Self {
        Self { source, format, unread: 0..0, is_past_limit: false, failure: None }
    }

    fn output(&self) -> &[u8] {
        &self.format.output()[self.unread.clone()]
    }

    /// Moves on to the next stretch of output, which may be empty. Returns whether there was one.
    fn advance(&mut self) -> Result<bool, Error> {
        let limit = self.format.config.max_output;
        if self.is_past_limit {
            return Err(Error::OutputLimit { limit });
        }
        self.unread = 0..0;
        let has_output = self.format.advance(&mut self.source)?;
        let len = self.format.output().len() as u64;
        let stats = &mut self.format.info.stats;
        let allowed = len.min(limit - stats.plain_bytes);
        stats.plain_bytes += allowed;
        self.unread = 0..allowed as usize;
        self.is_past_limit = allowed < len;
        Ok(has_output)
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Some((kind, message)) = &self.failure {
            return Err(io::Error::new(*kind, message.as_str()));
        }
        while self.unread.is_empty() {
            match self.advance() {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) if error.is_transient() => return Err(error.into()),
                Err(error) => {
                    let error = io::Error::from(error);
                    self.failure = Some((error.kind(), error.to_string()));
                    return Err(error);
                }
            }
        }
        Ok(self.output())
    }

    fn consume(&mut self, amount: usize) {
        self.unread.start += amount.min(self.unread.len());
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").field("config", &self.format.config).finish_non_exhaustive()
    }
}
