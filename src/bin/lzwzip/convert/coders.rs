//! Moves data through an encoder or a decoder, which is kept from one input to the next.

use std::io::{self, BufRead, ErrorKind, Read, Write};
use std::sync::mpsc;
use std::time::Duration;

use anyhow::Result;
use lzwzip::{DecodeOptions, Decoder, Encoder, Error, Event, Options, Stats, Warning};

use crate::failure::library_error;
use crate::fs::Input;
use crate::task::Task;

/// The most that is read at once.
pub(super) const READ_SIZE: usize = 128 << 10;
/// For a first input of up to [`SMALL_INPUT`] bytes, more reads cost less than more pages of memory.
const SMALL_READ_SIZE: usize = 32 << 10;
const SMALL_INPUT: u64 = 1 << 20;
/// A pipe that stays empty for this long has paused. A shorter time would stop the decoder's threads
/// at every small gap, and a longer one would delay the output.
const PAUSE: Duration = Duration::from_millis(5);

/// Receives the events of each piece of input together.
pub(super) type Observer<'a> = dyn FnMut(&[Event]) + 'a;

/// Each coder is made on its first use, and serves for as long as the options stay the same.
#[derive(Default)]
pub(crate) struct Coders {
    encoder: Option<(Options, Encoder<io::Sink>)>,
    decoder: Option<(DecodeOptions, Decoder<io::Empty>)>,
    buffer: Vec<u8>,
}

impl Coders {
    pub(super) fn compress(
        &mut self,
        input: &mut dyn Read,
        size: Option<u64>,
        output: &mut dyn Write,
        options: &Options,
        observer: Option<&mut Observer<'_>>,
    ) -> Result<Stats, Error> {
        let read_size = match size {
            Some(size @ ..=SMALL_INPUT) if self.encoder.is_none() => SMALL_READ_SIZE.min(size as usize + 1),
            _ => READ_SIZE,
        };
        self.buffer.resize(read_size, 0);
        let mut encoder = match self.encoder.take().filter(|(kept_options, _)| kept_options == options) {
            Some((_, encoder)) => encoder.reuse(output),
            None => Encoder::new(output, options)?,
        };
        if let Some(size) = size {
            encoder.set_size_hint(size);
        }
        let outcome = match observer {
            Some(observer) => feed_all_observed(input, &mut self.buffer, &mut encoder, observer),
            None => feed_all(input, &mut self.buffer, &mut encoder),
        };
        let stats = encoder.stats();
        self.encoder = Some((options.clone(), encoder.reuse(io::sink())));
        outcome.map(|()| stats)
    }

    /// Adds to `warnings` even if it fails.
    pub(super) fn decompress(
        &mut self,
        input: &mut Input,
        output: &mut dyn Write,
        options: &DecodeOptions,
        observer: Option<fn(Event)>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Stats, Error> {
        let size = input.size();
        let input = PausingInput { input, patience: PAUSE };
        let mut decoder = match self.decoder.take().filter(|(kept_options, _)| kept_options == options) {
            Some((_, decoder)) => decoder.reuse(input),
            None => Decoder::new(input, options),
        };
        if let Some(size) = size {
            decoder.set_size_hint(size);
        }
        if let Some(observer) = observer {
            decoder.on_event(observer);
        }
        let outcome = copy_across_pauses(&mut decoder, output);
        let stats = decoder.stats();
        warnings.extend(decoder.warnings());
        self.decoder = Some((options.clone(), decoder.reuse(io::empty())));
        outcome.map(|()| stats)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Fed {
    /// More input may follow.
    Piece,
    /// The input has ended, and the encoder is finished.
    All,
}

/// Gives one read of `input` to `encoder`.
pub(super) fn feed<W: Write>(input: &mut dyn Read, buffer: &mut [u8], encoder: &mut Encoder<W>) -> Result<Fed, Error> {
    let count = input.read(buffer).map_err(Error::Read)?;
    if count == 0 {
        encoder.try_finish()?;
        return Ok(Fed::All);
    }
    encoder.write_all(&buffer[..count]).map_err(|error| library_error(error, Error::Write))?;
    Ok(Fed::Piece)
}

fn feed_all<W: Write>(input: &mut dyn Read, buffer: &mut [u8], encoder: &mut Encoder<W>) -> Result<(), Error> {
    while feed(input, buffer, encoder)? == Fed::Piece {}
    Ok(())
}

fn feed_all_observed<W: Write>(
    input: &mut dyn Read,
    buffer: &mut [u8],
    encoder: &mut Encoder<W>,
    observer: &mut Observer<'_>,
) -> Result<(), Error> {
    // The encoder's own observer may borrow nothing, so the events come through a channel.
    let (sender, receiver) = mpsc::channel();
    encoder.on_event(move |event| {
        let _ = sender.send(event);
    });
    loop {
        let fed = feed(input, buffer, encoder);
        let events: Vec<Event> = receiver.try_iter().collect();
        observer(&events);
        if fed? == Fed::All {
            return Ok(());
        }
    }
}

/// An input that fails with `WouldBlock` while its pipe is paused. The decoder then delivers all that it holds.
struct PausingInput<'a> {
    input: &'a mut Input,
    /// How long a read waits. It is zero during a pause.
    patience: Duration,
}

impl Read for PausingInput<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.input.is_ready_within(self.patience) {
            self.patience = Duration::ZERO;
            return Err(ErrorKind::WouldBlock.into());
        }
        self.patience = PAUSE;
        self.input.read(buffer)
    }
}

/// Writes whatever can be decoded before it waits for more input.
fn copy_across_pauses(decoder: &mut Decoder<PausingInput<'_>>, output: &mut dyn Write) -> Result<(), Error> {
    loop {
        match copy(decoder, output) {
            Err(Error::Read(error)) if error.kind() == ErrorKind::WouldBlock => {
                output.flush().map_err(Error::Write)?;
                decoder.get_ref().input.wait_until_ready().map_err(Error::Read)?;
            }
            outcome => return outcome,
        }
    }
}

/// Unlike [`io::copy`], it says which side failed.
pub(super) fn copy(input: &mut dyn BufRead, output: &mut dyn Write) -> Result<(), Error> {
    loop {
        let piece = input.fill_buf().map_err(|error| library_error(error, Error::Read))?;
        if piece.is_empty() {
            return output.flush().map_err(Error::Write);
        }
        output.write_all(piece).map_err(Error::Write)?;
        let len = piece.len();
        input.consume(len);
    }
}

/// Copies data that the library's decoder has not held to `--max-output`.
/// The input has given `total` bytes before, and the new total is returned.
pub(super) fn copy_within_limit(
    task: &Task,
    input: &mut dyn Read,
    output: &mut dyn Write,
    mut total: u64,
    describe_read_error: fn(io::Error) -> anyhow::Error,
) -> Result<u64> {
    // Some files have many small gzip members, so the buffer grows only when it is filled.
    let mut buffer = vec![0; SMALL_READ_SIZE];
    loop {
        let count = input.read(&mut buffer).map_err(describe_read_error)?;
        if count == 0 {
            return Ok(total);
        }
        total += count as u64;
        task.check_decoded_size(total)?;
        output.write_all(&buffer[..count]).map_err(Error::Write)?;
        if count == buffer.len() {
            buffer.resize(READ_SIZE, 0);
        }
    }
}
