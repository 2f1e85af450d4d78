//! Moves data through an encoder or a decoder, which is kept from one input to the next.

use std::io::{self, ErrorKind, Read, Write};
use std::time::Duration;

use anyhow::Result;
use lzwzip::recovery::Checker;
use lzwzip::{DecodeOptions, Decoder, Encoder, Error, Event, Options, Stats, Warning};

use super::copy;
use crate::failure::library_error;
use crate::fs::Input;

/// The most that is read at once.
pub(super) const READ_SIZE: usize = 128 << 10;
/// For a first input of up to [`SMALL_INPUT`] bytes, more reads cost less than more pages of memory.
const SMALL_READ_SIZE: usize = 32 << 10;
const SMALL_INPUT: u64 = 1 << 20;
/// A pipe that stays empty for this long has paused. A shorter time would stop the decoder's threads
/// at every small gap, and a longer one would delay the output.
const PAUSE: Duration = Duration::from_millis(5);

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
        observer: Option<impl FnMut(Event) + Send + 'static>,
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
        size.into_iter().for_each(|size| encoder.set_size_hint(size));
        observer.into_iter().for_each(|observer| encoder.on_event(observer));
        while let count @ 1.. = input.read(&mut self.buffer).map_err(Error::Read)? {
            encoder.write_all(&self.buffer[..count]).map_err(|error| library_error(error, Error::Write))?;
        }
        encoder.try_finish()?;
        let stats = encoder.stats();
        self.encoder = Some((options.clone(), encoder.reuse(io::sink())));
        Ok(stats)
    }

    /// Gives all that it reads to the `checker` too. Adds to `warnings` even if it fails.
    pub(super) fn decompress(
        &mut self,
        (input, checker): (&mut Input, Option<&mut Checker>),
        output: &mut dyn Write,
        options: &DecodeOptions,
        observer: Option<impl FnMut(Event) + Send + 'static>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Stats> {
        let size = input.size();
        let input = PausingInput { input, checker, patience: PAUSE };
        let mut decoder = match self.decoder.take().filter(|(kept_options, _)| kept_options == options) {
            Some((_, decoder)) => decoder.reuse(input),
            None => Decoder::new(input, options),
        };
        size.into_iter().for_each(|size| decoder.set_size_hint(size));
        observer.into_iter().for_each(|observer| decoder.on_event(observer));
        let result = copy_across_pauses(&mut decoder, output);
        let stats = decoder.stats();
        warnings.extend(decoder.warnings());
        self.decoder = Some((options.clone(), decoder.reuse(io::empty())));
        result.map(|()| stats)
    }
}

/// An input that fails with `WouldBlock` while its pipe is paused. The decoder then delivers all that it holds.
struct PausingInput<'a> {
    input: &'a mut Input,
    checker: Option<&'a mut Checker>,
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
        let count = self.input.read(buffer)?;
        self.checker.iter_mut().for_each(|checker| checker.update(&buffer[..count]));
        Ok(count)
    }
}

/// Writes whatever can be decoded before it waits for more input.
fn copy_across_pauses(decoder: &mut Decoder<PausingInput<'_>>, output: &mut dyn Write) -> Result<()> {
    loop {
        let Err(error) = copy(decoder, output, &mut 0, None) else { return Ok(()) };
        match error.downcast_ref() {
            Some(Error::Read(cause)) if cause.kind() == ErrorKind::WouldBlock => {
                decoder.get_ref().input.wait_until_ready().map_err(Error::Read)?;
            }
            _ => return Err(error),
        }
    }
}
