//! [`Read`] and [`Write`] around the coders.

use std::io::{self, BufRead, Read, Write};

use super::{Decoder, Dialect, Encoder, Stats, Status};
use crate::Error;

/// The most output that a [`Writer`] holds.
const BUFFER_SIZE: usize = 16 << 10;

/// Decodes one stream as it is read. It ends at END, and leaves the bytes after that in `R`.
///
/// All that comes before a fault is delivered first. A bad code is then [`InvalidData`](io::ErrorKind::InvalidData),
/// and a missing END is [`UnexpectedEof`](io::ErrorKind::UnexpectedEof). So a caller who knows the size reads just that
/// much, and meets neither. After an error from `R`, the next read carries on with nothing lost.
///
/// ```
/// use std::io::Read;
/// use lzwzip::raw::{Dialect, Reader};
///
/// let stream = [0x80, 0x0b, 0x60, 0x50, 0x22, 0x0c, 0x0c, 0x85, 0x01];
/// let mut reader = Reader::new(&stream[..], Dialect::TIFF);
/// let mut pixels = [0; 10];
/// reader.read_exact(&mut pixels)?;
/// assert_eq!(&pixels, b"-----A---B");
/// assert!(reader.decoder().has_ended());
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Reader<R> {
    inner: R,
    decoder: Decoder,
    /// Why the decoder last stopped. The inner reader is asked, and so may wait, only if it needs input.
    status: Status,
}

impl<R: BufRead> Reader<R> {
    /// A reader that has read nothing yet.
    pub fn new(reader: R, dialect: Dialect) -> Self {
        Self { inner: reader, decoder: Decoder::new(dialect), status: Status::NeedsInput }
    }

    /// The decoder, for its [`stats`](Decoder::stats) and [`has_ended`](Decoder::has_ended).
    pub fn decoder(&self) -> &Decoder {
        &self.decoder
    }

    /// Gives up the inner reader.
    pub fn into_inner(self) -> R {
        self.inner
    }
}

impl<R: BufRead> Read for Reader<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !buffer.is_empty() && self.status != Status::Done {
            let needs_input = self.status == Status::NeedsInput;
            let piece = if needs_input { self.inner.fill_buf()? } else { &[] };
            if needs_input && piece.is_empty() {
                return Err(self.decoder.truncated().into());
            }
            let progress = self.decoder.decode(piece, buffer)?;
            self.inner.consume(progress.consumed);
            self.status = progress.status;
            if progress.written > 0 {
                return Ok(progress.written);
            }
        }
        Ok(0)
    }
}

/// Encodes what is written to it as one stream in `W`.
///
/// **Call [`finish`](Self::finish) at the end.** Dropping the writer writes nothing, since an error could not be
/// reported then. A call that fails has taken no input and lost no output, so it can be tried again.
///
/// ```
/// use std::io::Write;
/// use lzwzip::raw::{Dialect, Writer};
///
/// let mut writer = Writer::new(Vec::new(), Dialect::TIFF);
/// writer.write_all(b"-----A---B")?;
/// writer.finish()?;
/// assert_eq!(writer.into_inner(), [0x80, 0x0b, 0x60, 0x50, 0x22, 0x0c, 0x0c, 0x85, 0x01]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Writer<W> {
    inner: W,
    encoder: Encoder,
}

impl<W: Write> Writer<W> {
    /// A writer that has written nothing yet.
    pub fn new(writer: W, dialect: Dialect) -> Self {
        Self { inner: writer, encoder: Encoder::new(dialect) }
    }

    /// Ends the stream and flushes the inner writer. Returns the figures for the whole stream.
    ///
    /// # Errors
    /// [`Error::Write`].
    pub fn finish(&mut self) -> Result<Stats, Error> {
        self.encoder.put_end();
        self.flush().map_err(Error::Write)?;
        Ok(self.encoder.stats())
    }

    /// Gives up the inner writer.
    pub fn into_inner(self) -> W {
        self.inner
    }

    /// Passes on all the bytes that the encoder has settled.
    fn write_settled(&mut self) -> io::Result<()> {
        while let settled @ [_, ..] = self.encoder.settled_bytes() {
            match self.inner.write(settled) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => self.encoder.take_settled(count),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl<W: Write> Write for Writer<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.encoder.settled_bytes().len() >= BUFFER_SIZE {
            self.write_settled()?;
        }
        Ok(self.encoder.take_step(bytes)?)
    }

    /// Writes all that is settled. It never changes the stream, so the last phrase waits for more input.
    fn flush(&mut self) -> io::Result<()> {
        self.write_settled()?;
        self.inner.flush()
    }
}
