//! The public API for reading any part of a stream's content.

use std::fmt;
use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};
use std::ops::Range;

use crate::format::{DecoderConfig, Seekable, SeekableInput, Seeker, Source};
use crate::report::StreamInfo;
use crate::{DecodeOptions, Error, Warning};

/// After this much content without a seek, more is likely to be wanted, and other threads may read ahead.
const READ_AHEAD_AFTER: u64 = 2 << 20;

/// Decompresses any part of the stream in `R`, without expanding the rest. It reads all three formats.
///
/// It behaves as a [`Cursor`](io::Cursor) over the content does. So a seek past the end succeeds, and a read there gives
/// nothing. A seek only sets the position, unless it counts from the end, and the next read does the work.
///
/// The first visit to an offset reads the compressed bytes before it, or only the block headers of a frame. That builds
/// an index of less than 16 MiB, with which any later visit takes about the same short time.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
/// use lzwzip::{DecodeOptions, Format, Options, SeekableDecoder};
///
/// let dot_z = lzwzip::compress(b"to be or not to be", &Options::new().format(Format::Unix))?;
/// let mut decoder = SeekableDecoder::new(Cursor::new(dot_z), &DecodeOptions::new());
///
/// let mut word = [0; 3];
/// decoder.seek(SeekFrom::End(-9))?;
/// decoder.read_exact(&mut word)?;
/// assert_eq!(&word, b"not");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Damage
///
/// A read that meets damage fails as that of a [`Decoder`](crate::Decoder) does, and other parts can still be read. In
/// a .lzw or .Z stream those are the parts before it. A frame's block is verified before any of it is delivered, and
/// damage in the payload of another block does not matter. But the sizes of skipped blocks must add up to the total at
/// the end of their frame.
///
/// After `WouldBlock` or `TimedOut` from `R`, the same call can be made again.
///
/// # Options
///
/// [`DecodeOptions::max_output`] limits the bytes that all reads together deliver, wherever those lie. The threads
/// that [`DecodeOptions::threads`] allows start only in a far seek or a long run of reads, and only if `R` can seek.
pub struct SeekableDecoder<R> {
    input: SeekableInput<R>,
    config: DecoderConfig,
    info: StreamInfo,
    /// It is made once the header has been read.
    seeker: Option<Seeker>,
    /// The offset in the content of the next byte to deliver.
    position: u64,
    /// The offsets of the seeker's latest output, which its next output follows. It is `None` while that is unknown.
    window: Option<Range<u64>>,
    /// The offset at which the seeker was last located.
    run_start: u64,
    /// The size of the content, once its end has been met.
    len: Option<u64>,
    /// The bytes that have been delivered.
    delivered: u64,
    /// The kind and the text of a lasting error of an input that cannot seek, and so cannot meet that error again.
    failure: Option<(ErrorKind, String)>,
}

impl<R: Read> SeekableDecoder<R> {
    /// A decoder for the stream that reaches from the reader's present position to its end. It has read nothing yet.
    ///
    /// If the reader cannot tell its position, as a [`File`](std::fs::File) that is a pipe cannot, this is the same as
    /// [`forward_only`](Self::forward_only).
    pub fn new(reader: R, options: &DecodeOptions) -> Self
    where
        R: Seek,
    {
        Self::start(Seekable::new(reader), options)
    }

    /// A decoder for a reader that cannot seek. It skips ahead without expanding, and waits for no more input than the
    /// bytes that are asked for need. A seek backwards fails with [`ErrorKind::NotSeekable`].
    ///
    /// ```
    /// use std::io::{self, Seek, SeekFrom};
    /// use lzwzip::{DecodeOptions, Options, SeekableDecoder};
    ///
    /// let packed = lzwzip::compress(b"to be or not to be", &Options::new())?;
    /// let mut decoder = SeekableDecoder::forward_only(packed.as_slice(), &DecodeOptions::new());
    /// decoder.seek(SeekFrom::Start(9))?;
    /// assert_eq!(io::read_to_string(&mut decoder)?, "not to be");
    /// assert!(decoder.rewind().is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn forward_only(reader: R, options: &DecodeOptions) -> Self {
        Self::start(Seekable::forward_only(reader), options)
    }

    /// Whether it can seek backwards, which it can if the inner reader can.
    pub fn can_seek_back(&self) -> bool {
        self.input.reader().can_seek()
    }

    /// The doubts about the parts of the stream that have been met so far.
    pub fn warnings(&self) -> &[Warning] {
        &self.info.warnings
    }

    /// The inner reader.
    pub fn get_ref(&self) -> &R {
        &self.input.reader().inner
    }

    /// The inner reader. Reading from it or moving it would corrupt the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.input.reader_mut().inner
    }

    /// Gives up the inner reader, which may stand anywhere.
    pub fn into_inner(self) -> R {
        self.input.into_reader().inner
    }

    fn start(reader: Seekable<R>, options: &DecodeOptions) -> Self {
        Self {
            input: Source::new(reader),
            config: options.config(),
            info: StreamInfo::default(),
            seeker: None,
            position: 0,
            window: Some(0..0),
            run_start: 0,
            len: None,
            delivered: 0,
            failure: None,
        }
    }

    /// The decoded bytes from the position on.
    fn unread(&self) -> &[u8] {
        match (&self.seeker, &self.window) {
            (Some(seeker), Some(window)) if window.contains(&self.position) => {
                &seeker.output()[(self.position - window.start) as usize..]
            }
            _ => &[],
        }
    }

    /// The part of [`unread`](Self::unread) that the output limit allows.
    fn deliverable(&self) -> &[u8] {
        let unread = self.unread();
        let allowed = self.config.max_output - self.delivered;
        &unread[..allowed.min(unread.len() as u64) as usize]
    }

    fn is_past_end(&self, offset: u64) -> bool {
        self.len.is_some_and(|len| offset >= len)
    }

    /// Decodes until the window holds the byte at `target`, or the content is known to end before it.
    fn reach(&mut self, target: u64) -> io::Result<()> {
        if let Some((kind, message)) = &self.failure {
            return Err(io::Error::new(*kind, message.as_str()));
        }
        while !self.window.as_ref().is_some_and(|window| window.contains(&target)) && !self.is_past_end(target) {
            self.step_towards(target).map_err(|error| self.note_failure(error))?;
        }
        Ok(())
    }

    /// Decodes one stretch of output, at `target` or shortly before it.
    fn step_towards(&mut self, target: u64) -> Result<(), Error> {
        let reads_ahead = self.can_seek_back();
        let seeker = match &mut self.seeker {
            Some(seeker) => seeker,
            empty => empty.insert(Seeker::open(&mut self.input, self.config, &mut self.info)?),
        };
        let start = match self.window.take() {
            Some(window) if window.end <= target && seeker.is_near(target - window.end) => window.end,
            _ => {
                self.run_start = seeker.locate(&mut self.input, &mut self.info, target)?;
                self.run_start
            }
        };
        if reads_ahead && start - self.run_start >= READ_AHEAD_AFTER {
            seeker.read_ahead();
        }
        self.window = Some(start..start);
        if seeker.advance(&mut self.input, &mut self.info)? {
            self.window = Some(start..start + seeker.output().len() as u64);
        } else {
            self.len = Some(start);
        }
        Ok(())
    }

    /// Makes sure that a lasting error is met again by the next attempt at the same place.
    fn note_failure(&mut self, error: Error) -> io::Error {
        if error.is_transient() {
            return error.into();
        }
        if let Some(seeker) = &mut self.seeker {
            seeker.lose_place();
            self.window = None;
        }
        let error = io::Error::from(error);
        if !self.can_seek_back() {
            self.failure = Some((error.kind(), error.to_string()));
        }
        error
    }

    /// The size of the content. Finding it uses up an input that cannot seek.
    fn find_len(&mut self) -> io::Result<u64> {
        loop {
            if let Some(len) = self.len {
                return Ok(len);
            }
            if !self.can_seek_back() {
                self.position = u64::MAX;
            }
            self.reach(u64::MAX)?;
        }
    }
}

impl<R: Read> BufRead for SeekableDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.reach(self.position)?;
        if self.delivered == self.config.max_output && !self.unread().is_empty() {
            return Err(Error::OutputLimit { limit: self.config.max_output }.into());
        }
        Ok(self.deliverable())
    }

    fn consume(&mut self, amount: usize) {
        let count = amount.min(self.deliverable().len()) as u64;
        self.position += count;
        self.delivered += count;
    }
}

impl<R: Read> Read for SeekableDecoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if buffer.is_empty() {
            return Ok(0);
        }
        let count = self.fill_buf()?.read(buffer)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read> Seek for SeekableDecoder<R> {
    fn seek(&mut self, from: SeekFrom) -> io::Result<u64> {
        let cannot_go_back = || io::Error::new(ErrorKind::NotSeekable, "the input cannot seek backwards");
        let target = match from {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(distance) => self.position.checked_add_signed(distance),
            SeekFrom::End(..0) if !self.can_seek_back() => return Err(cannot_go_back()),
            SeekFrom::End(distance) => self.find_len()?.checked_add_signed(distance),
        };
        let Some(target) = target else {
            return Err(io::Error::new(ErrorKind::InvalidInput, "the position would be negative or too large"));
        };
        if target < self.position && !self.can_seek_back() && !self.is_past_end(target) {
            return Err(cannot_go_back());
        }
        self.position = target;
        Ok(target)
    }
}

impl<R> fmt::Debug for SeekableDecoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SeekableDecoder")
            .field("config", &self.config)
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
