//! The ways in which clients call an LZW library, and how each is timed and verified.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};

use crate::image::{Image, Stream, StreamKind};
use crate::libraries::{Library, Lzwzip, Weezl};

/// The libraries take this many turns each, so that a busy moment hits them alike. The best turn counts.
const TURNS: usize = 11;
/// A turn goes over the image again and again until it has lasted this long.
const MIN_TURN: Duration = Duration::from_millis(10);
/// A GIF file holds its stream in pieces of this size.
const SUB_BLOCK: usize = 255;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Job {
    /// One decoder is kept, and gets each stream in one call.
    DecodeWhole,
    /// One decoder is kept. It gets sub-blocks and gives rows, which is how the `gif` crate calls.
    DecodeInPieces,
    /// Each stream gets a new decoder, which is how the `tiff` crate calls.
    DecodeWithNewDecoder,
    /// One encoder is kept, and gets each stream in one call.
    Encode,
}

/// Both are in MB of pixels a second.
pub struct Speeds {
    pub lzwzip: f64,
    pub weezl: f64,
}

impl Job {
    pub const ALL: [Self; 4] = [Self::DecodeWhole, Self::DecodeInPieces, Self::DecodeWithNewDecoder, Self::Encode];

    pub fn title(self) -> &'static str {
        match self {
            Self::DecodeWhole => "Decode whole",
            Self::DecodeInPieces => "Decode in pieces",
            Self::DecodeWithNewDecoder => "Decode, new decoder",
            Self::Encode => "Encode",
        }
    }

    pub fn measure(self, image: &Image) -> Result<Speeds> {
        let mut lzwzip = Contestant::<Lzwzip>::new(self, image)?;
        let mut weezl = Contestant::<Weezl>::new(self, image)?;
        let mut best = Speeds { lzwzip: 0.0, weezl: 0.0 };
        for _ in 0..TURNS {
            best.lzwzip = best.lzwzip.max(lzwzip.take_turn().context(Lzwzip::NAME)?);
            lzwzip.verify::<Weezl>().context(Lzwzip::NAME)?;
            best.weezl = best.weezl.max(weezl.take_turn().context(Weezl::NAME)?);
            weezl.verify::<Lzwzip>().context(Weezl::NAME)?;
        }
        Ok(best)
    }
}

/// A coder that is kept from stream to stream. It is made anew only when the kind of stream changes.
struct Kept<Coder> {
    kind: StreamKind,
    coder: Coder,
    make: fn(StreamKind) -> Result<Coder>,
}

impl<Coder> Kept<Coder> {
    fn new(kind: StreamKind, make: fn(StreamKind) -> Result<Coder>) -> Result<Self> {
        Ok(Self { kind, coder: make(kind)?, make })
    }

    fn coder_for(&mut self, kind: StreamKind) -> Result<&mut Coder> {
        if kind != self.kind {
            *self = Self::new(kind, self.make)?;
        }
        Ok(&mut self.coder)
    }
}

/// What a library has made of one stream.
struct Output {
    buffer: Vec<u8>,
    /// The length of the encoded stream at the start of `buffer`. Decoding fills all of the buffer.
    encoded_len: usize,
}

/// One library at one job.
struct Contestant<'a, L: Library> {
    job: Job,
    image: &'a Image,
    decoder: Kept<L::Decoder>,
    encoder: Kept<L::Encoder>,
    outputs: Vec<Output>,
}

impl<'a, L: Library> Contestant<'a, L> {
    fn new(job: Job, image: &'a Image) -> Result<Self> {
        let kind = image.streams[0].kind;
        let empty_output = |stream: &Stream| Output { buffer: vec![0; stream.pixels.len()], encoded_len: 0 };
        let outputs = image.streams.iter().map(empty_output).collect();
        Ok(Self { job, image, decoder: Kept::new(kind, L::decoder)?, encoder: Kept::new(kind, L::encoder)?, outputs })
    }

    /// Returns the speed, in MB of pixels a second.
    fn take_turn(&mut self) -> Result<f64> {
        // Without this, a call that wrote nothing could pass on a blank image, or on the output of the last turn.
        for output in &mut self.outputs {
            output.buffer.fill(0xa5);
        }
        let started = Instant::now();
        let mut passes = 0;
        while started.elapsed() < MIN_TURN {
            self.code_every_stream()?;
            passes += 1;
        }
        let seconds = started.elapsed().as_secs_f64();
        Ok((passes * self.image.pixel_bytes()) as f64 / 1e6 / seconds)
    }

    fn code_every_stream(&mut self) -> Result<()> {
        for (stream, output) in self.image.streams.iter().zip(&mut self.outputs) {
            let buffer = &mut output.buffer;
            match self.job {
                Job::DecodeWhole => L::decode_whole(self.decoder.coder_for(stream.kind)?, &stream.packed, buffer)?,
                Job::DecodeInPieces => decode_in_pieces::<L>(self.decoder.coder_for(stream.kind)?, stream, buffer)?,
                Job::DecodeWithNewDecoder => L::decode_whole(&mut L::decoder(stream.kind)?, &stream.packed, buffer)?,
                Job::Encode => {
                    output.encoded_len = L::encode(self.encoder.coder_for(stream.kind)?, &stream.pixels, buffer)?;
                }
            }
        }
        Ok(())
    }

    /// Checks the output of the last turn. An encoded stream is decoded by the `Other` library.
    fn verify<Other: Library>(&self) -> Result<()> {
        for (index, (stream, output)) in self.image.streams.iter().zip(&self.outputs).enumerate() {
            if self.job == Job::Encode {
                let encoded = &output.buffer[..output.encoded_len];
                let mut decoded = vec![0; stream.pixels.len()];
                Other::decode_whole(&mut Other::decoder(stream.kind)?, encoded, &mut decoded)?;
                ensure!(decoded == stream.pixels, "stream {index} does not come back from {}", Other::NAME);
            } else {
                ensure!(output.buffer == stream.pixels, "stream {index} decodes to the wrong pixels");
            }
        }
        Ok(())
    }
}

fn decode_in_pieces<L: Library>(decoder: &mut L::Decoder, stream: &Stream, pixels: &mut [u8]) -> Result<()> {
    L::reset(decoder);
    let mut sub_blocks = stream.packed.chunks(SUB_BLOCK);
    let mut input: &[u8] = &[];
    for mut row in pixels.chunks_mut(stream.row_len) {
        while !row.is_empty() {
            if input.is_empty() {
                input = sub_blocks.next().unwrap_or_default();
            }
            let step = L::decode_piece(decoder, input, row)?;
            input = &input[step.consumed..];
            row = &mut row[step.written..];
        }
    }
    Ok(())
}
