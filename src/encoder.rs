//! The compressing half of the public API.

use std::fmt;
use std::io::{self, Write};

use crate::format::{FormatWriter, Sink};
use crate::{Error, Event, Options, Stats};

/// Compresses `input` in one call.
///
/// # Errors
/// [`Error::InvalidOptions`] or [`Error::OutOfMemory`].
pub fn compress(mut input: &[u8], options: &Options) -> Result<Vec<u8>, Error> {
    let mut encoder = Encoder::new(Vec::new(), options)?;
    while !input.is_empty() {
        input = &input[encoder.accept(input)?..];
    }
    encoder.finish()
}

/// Compresses what is written to it into `W`. It has its own buffers.
///
/// The stream is complete only after [`finish`](Self::finish). Dropping the encoder writes nothing,
/// since an error could not be reported then. A call that fails has taken no input and lost no
/// output, so it can be tried again.
pub struct Encoder<W> {
    writer: W,
    packer: Box<dyn FormatWriter>,
    sink: Sink,
    /// How many of the sink's bytes the writer has taken.
    written: usize,
    observer: Option<Box<dyn FnMut(Event) + Send>>,
    finished: bool,
}

impl<W: Write> Encoder<W> {
    /// An encoder that has written nothing yet.
    ///
    /// # Errors
    /// [`Error::InvalidOptions`].
    pub fn new(writer: W, options: &Options) -> Result<Self, Error> {
        let mut sink = Sink::default();
        let packer = options.plan()?.start(options.thread_limit(), &mut sink);
        Ok(Self { writer, packer, sink, written: 0, observer: None, finished: false })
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
        self.observer = Some(Box::new(observer));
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
        if !std::mem::replace(&mut self.finished, true) {
            self.packer.finish(&mut self.sink);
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

    fn accept(&mut self, input: &[u8]) -> Result<usize, Error> {
        if self.finished {
            return Err(Error::Write(io::Error::other("the stream has been finished")));
        }
        self.deliver()?;
        let taken = if input.is_empty() { 0 } else { self.packer.write(input, &mut self.sink)? };
        self.sink.stats.plain_bytes += taken as u64;
        Ok(taken)
    }

    /// Empties the sink into the observer and the writer.
    fn deliver(&mut self) -> Result<(), Error> {
        if let Some(observer) = &mut self.observer {
            self.sink.events.iter().copied().for_each(observer);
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
        if !self.finished {
            self.packer.flush(&mut self.sink);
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
