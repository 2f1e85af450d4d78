//! The compressing half of the public API.

use std::io::{self, Write};
use std::{fmt, mem};

use crate::format::{FormatWriter, Observer, Sink};
use crate::{Error, Event, Options, Stats};

/// Compresses `input` in one call.
///
/// # Errors
/// [`Error::InvalidOptions`] or [`Error::OutOfMemory`].
pub fn compress(mut input: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut encoder = Encoder::new(Vec::new(), options)?;
    encoder.set_size_hint(input.len() as u64);
    while !input.is_empty() {
        let taken = encoder.accept(input)?;
        input = &input[taken..];
    }
    encoder.finish()
}

/// Compresses what is written to it into `W`. It has its own buffers.
///
/// The stream is complete only after [`finish`](Self::finish). A call that fails has taken no input
/// and lost no output, so it can be tried again.
///
/// For many streams, [`reset`](Self::reset) or [`reuse`](Self::reuse) one encoder. That keeps its
/// tables, buffers and threads, which cost more to set up than a small input costs to compress.
pub struct Encoder<W> {
    writer: W,
    format: Box<dyn FormatWriter>,
    sink: Sink,
    /// How many of the sink's bytes the writer has taken.
    written: usize,
    observer: Option<Observer>,
    stage: Stage,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Stage {
    TakesInput,
    Finishing,
    /// The sink has had the end of the stream.
    Finished,
}

impl<W: Write> Encoder<W> {
    /// An encoder that has written nothing yet.
    ///
    /// **Call [`finish`](Self::finish) at the end.** Dropping the encoder writes nothing, since an
    /// error could not be reported then. It leaves a short stream, and in the classic and .Z formats
    /// a decoder may not notice that the end is missing.
    ///
    /// # Errors
    /// [`Error::InvalidOptions`].
    pub fn new(writer: W, options: &Options) -> Result<Self, Error> {
        let mut format = options.config()?.into_writer(options.thread_limit());
        let mut sink = Sink::default();
        format.begin(&mut sink);
        Ok(Self { writer, format, sink, written: 0, observer: None, stage: Stage::TakesInput })
    }

    /// Begins a new stream in `writer`, and returns the old writer. The options and the observer stay.
    ///
    /// Call [`try_finish`](Self::try_finish) first: what has not been written of the old stream is
    /// discarded. Nothing of it reaches the new one, even after an error.
    ///
    /// ```
    /// use std::io::Write;
    /// use lzwzip::{Encoder, Options};
    ///
    /// let mut encoder = Encoder::new(Vec::new(), &Options::new())?;
    /// for text in ["one stream", "and another"] {
    ///     encoder.write_all(text.as_bytes())?;
    ///     encoder.try_finish()?;
    ///     let packed = encoder.reset(Vec::new());
    ///     assert_eq!(packed, lzwzip::compress(text.as_bytes(), &Options::new())?);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn reset(&mut self, writer: W) -> W {
        self.begin();
        mem::replace(&mut self.writer, writer)
    }

    /// The same as [`reset`](Self::reset), for a writer of another type or lifetime. The old writer is dropped.
    pub fn reuse<V: Write>(self, writer: V) -> Encoder<V> {
        let Self { format, sink, written, observer, stage, .. } = self;
        let mut encoder = Encoder { writer, format, sink, written, observer, stage };
        encoder.begin();
        encoder
    }

    /// Says how many bytes the present stream's input will have in all, so that the tables and the
    /// number of threads can suit it. It never changes the output, and a wrong hint costs only time.
    pub fn set_size_hint(&mut self, bytes: u64) {
        self.format.set_size_hint(bytes);
    }

    /// Calls `observer` with each later [`Event`], in order and on the caller's thread.
    ///
    /// ```
    /// use std::io::Write;
    /// use lzwzip::{Encoder, Event, Options};
    ///
    /// let (sender, events) = std::sync::mpsc::channel();
    /// let mut encoder = Encoder::new(Vec::new(), &Options::new())?;
    /// encoder.on_event(move |event| sender.send(event).unwrap());
    /// encoder.write_all(&[0; 40_000])?;
    /// encoder.finish()?;
    /// assert!(matches!(events.recv()?, Event::Widened { bits_out: 2307, .. }));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn on_event(&mut self, observer: impl FnMut(Event) + Send + 'static) {
        self.observer = Some(Observer::new(observer));
    }

    /// Ends the stream, flushes the writer and returns it.
    ///
    /// # Errors
    /// [`Error::Write`].
    pub fn finish(mut self) -> Result<W, Error> {
        self.try_finish()?;
        Ok(self.writer)
    }

    /// The same as [`finish`](Self::finish), keeping the encoder for another try or for its
    /// [`stats`](Self::stats). No more input is accepted.
    ///
    /// # Errors
    /// [`Error::Write`].
    pub fn try_finish(&mut self) -> Result<(), Error> {
        while self.stage != Stage::Finished {
            if self.stage == Stage::Finishing {
                self.deliver()?;
            }
            self.stage = if self.format.finish(&mut self.sink) { Stage::Finished } else { Stage::Finishing };
        }
        self.deliver()?;
        self.writer.flush().map_err(Error::Write)
    }

    /// The figures so far.
    pub fn stats(&self) -> Stats {
        self.sink.stats
    }

    /// The inner writer.
    pub fn get_ref(&self) -> &W {
        &self.writer
    }

    /// The inner writer. Writing to it would corrupt the stream.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.writer
    }

    fn begin(&mut self) {
        self.sink.bytes.clear();
        self.sink.events.clear();
        self.sink.stats = Stats::default();
        self.written = 0;
        self.stage = Stage::TakesInput;
        self.format.begin(&mut self.sink);
    }

    /// Takes a part of `input`, and returns how much. Earlier output goes first, so that a failure has taken nothing.
    fn accept(&mut self, input: &[u8]) -> Result<usize, Error> {
        if self.stage != Stage::TakesInput {
            return Err(Error::Write(io::Error::other("the stream has been finished")));
        }
        self.deliver()?;
        let taken = if input.is_empty() { 0 } else { self.format.write(input, &mut self.sink)? };
        self.sink.stats.plain_bytes += taken as u64;
        Ok(taken)
    }

    /// Empties the sink into the observer and the writer.
    fn deliver(&mut self) -> Result<(), Error> {
        if let Some(observer) = &self.observer {
            for &event in &self.sink.events {
                observer.notify(event);
            }
        }
        self.sink.events.clear();
        while self.written < self.sink.bytes.len() {
            match self.writer.write(&self.sink.bytes[self.written..]) {
                Ok(0) => return Err(Error::Write(io::ErrorKind::WriteZero.into())),
                Ok(count) => {
                    self.written += count;
                    self.sink.stats.packed_bytes += count as u64;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::Write(error)),
            }
        }
        self.sink.bytes.clear();
        self.written = 0;
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        Ok(self.accept(input)?)
    }

    /// Writes all that is settled. It never changes the stream, so the last phrase, segment or
    /// block waits for more input or for [`finish`](Self::finish).
    fn flush(&mut self) -> io::Result<()> {
        if self.stage == Stage::TakesInput {
            self.format.flush(&mut self.sink);
        }
        self.deliver()?;
        self.writer.flush()
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").field("stats", &self.sink.stats).finish_non_exhaustive()
    }
}
