//! What a caller can choose, and which choices go together.

use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::format::{DecoderConfig, EncoderConfig, FrameConfig, Strategy};
use crate::{ClearPolicy, Error, Format, Method};

/// The widths of the widest code in the classic format and in .Z.
const STREAM_BITS: RangeInclusive<u32> = 9..=16;
const DEFAULT_STREAM_BITS: u32 = 16;
const FRAME_BITS: RangeInclusive<u32> = 9..=24;

/// How the compressor spends its time. The same decoders read the result of each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// One greedy pass, which writes the same bytes as the C lzwzip or as ncompress.
    #[default]
    Default,
    /// Cuts the input into segments that each begin with an empty dictionary, so that every thread has work.
    /// It changes nothing in a frame, whose blocks are always independent.
    Independent,
    /// A search for the smallest output in the format.
    Best,
}

/// Takes `default`, `independent` or `best`.
impl FromStr for Effort {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "default" => Ok(Self::Default),
            "independent" => Ok(Self::Independent),
            "best" => Ok(Self::Best),
            _ => Err(Error::options("the efforts are default, independent and best")),
        }
    }
}

/// How to compress. The default is the classic format at 16 bits, on the caller's thread.
///
/// ```
/// use lzwzip::{Effort, Format, Options};
///
/// let small_dot_z = Options::new().format(Format::Unix).effort(Effort::Best).threads(0);
/// assert!(small_dot_z.validate().is_ok());
/// assert!(small_dot_z.max_bits(20).validate().is_err());
///
/// let pruned = Options::new().method("lzw-prune:step=500".parse()?).max_bits(20);
/// assert!(pruned.validate().is_ok());
/// # Ok::<(), lzwzip::Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct Options {
    format: Option<Format>,
    max_bits: Option<u32>,
    clear: Option<ClearPolicy>,
    effort: Effort,
    method: Option<Method>,
    threads: Option<usize>,
}

impl Options {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the format.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Gives the dictionary `2^bits` codes: 9 to 16, or up to 24 in a frame, where each method has
    /// its own default.
    pub fn max_bits(self, bits: u32) -> Self {
        Self { max_bits: Some(bits), ..self }
    }

    /// Sets the clear policy in place of the format's own.
    pub fn clear(self, policy: ClearPolicy) -> Self {
        Self { clear: Some(policy), ..self }
    }

    /// Sets the effort.
    pub fn effort(self, effort: Effort) -> Self {
        Self { effort, ..self }
    }

    /// Sets the method, which implies [`Format::Frame`].
    pub fn method(self, method: Method) -> Self {
        Self { method: Some(method), ..self }
    }

    /// Allows `count` threads, the caller's included; 0 means one for each core.
    pub fn threads(self, count: usize) -> Self {
        Self { threads: Some(count), ..self }
    }

    /// Checks the options as [`Encoder::new`](crate::Encoder::new) does.
    ///
    /// # Errors
    /// [`Error::InvalidOptions`], with the reason.
    pub fn validate(&self) -> Result<(), Error> {
        self.config()?;
        Ok(())
    }

    pub(crate) fn thread_limit(&self) -> usize {
        self.threads.unwrap_or(1)
    }

    /// Checks the choices, and fills in the defaults.
    pub(crate) fn config(&self) -> Result<EncoderConfig, Error> {
        let implied_format = if self.method.is_some() { Format::Frame } else { Format::Classic };
        let format = self.format.unwrap_or(implied_format);
        if let Some(policy) = self.clear {
            policy.validated()?;
        }
        self.check_width(format)?;
        self.check_combination(format)?;

        let max_bits = self.max_bits.unwrap_or(DEFAULT_STREAM_BITS);
        Ok(match format {
            Format::Classic => EncoderConfig::Classic { max_bits, strategy: self.strategy(ClearPolicy::Expansion) },
            Format::Unix => EncoderConfig::Unix { max_bits, strategy: self.strategy(ClearPolicy::Unix) },
            Format::Frame => EncoderConfig::Frame(self.frame_config()?),
        })
    }

    /// Returns how to write a classic or .Z stream, given the policy of the tool that the format comes from.
    fn strategy(&self, format_policy: ClearPolicy) -> Strategy {
        match self.effort {
            Effort::Default => Strategy::Sequential(self.clear.unwrap_or(format_policy)),
            Effort::Independent => Strategy::Independent(self.clear.unwrap_or(ClearPolicy::Adaptive)),
            Effort::Best => Strategy::Search(format_policy),
        }
    }

    fn frame_config(&self) -> Result<FrameConfig, Error> {
        if self.effort == Effort::Best {
            return Ok(FrameConfig::best(self.max_bits));
        }
        let method = self.method.clone().unwrap_or_default();
        FrameConfig::single(method, self.max_bits, self.clear)
    }

    fn check_width(&self, format: Format) -> Result<(), Error> {
        let Some(bits) = self.max_bits else { return Ok(()) };
        if format == Format::Frame && !FRAME_BITS.contains(&bits) {
            return Err(Error::options("the width must be 9 to 24 bits in a frame"));
        }
        if format != Format::Frame && !STREAM_BITS.contains(&bits) {
            return Err(Error::options("the width must be 9 to 16 bits (up to 24 in a frame)"));
        }
        Ok(())
    }

    fn check_combination(&self, format: Format) -> Result<(), Error> {
        if format != Format::Frame && self.method.is_some() {
            return Err(Error::options("only the frame format has methods"));
        }
        if self.effort == Effort::Best && self.clear.is_some() {
            return Err(Error::options(
                "the search for the smallest output places its own clears, so it takes no clear policy",
            ));
        }
        if self.effort == Effort::Best && self.method.is_some() {
            return Err(Error::options("the search for the smallest output chooses its own methods"));
        }
        if self.effort == Effort::Independent && format != Format::Frame && self.clear == Some(ClearPolicy::Never) {
            return Err(Error::options(
                "independent segments each begin with a clear, so they cannot do without clears",
            ));
        }
        Ok(())
    }
}

/// How to decompress. The default detects the format, sets no limit and stays on the caller's thread.
///
/// ```
/// use lzwzip::{DecodeOptions, Error, Options};
///
/// let bomb = lzwzip::compress(&[0; 1 << 20], &Options::new())?;
/// let capped = DecodeOptions::new().max_output(4096);
/// assert!(matches!(lzwzip::decompress(&bomb, &capped), Err(Error::OutputLimit { limit: 4096, .. })));
/// # Ok::<(), Error>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[must_use]
pub struct DecodeOptions {
    format: Option<Format>,
    max_output: Option<u64>,
    narrow_nine_bit: bool,
    threads: Option<usize>,
}

impl DecodeOptions {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Accepts this format only.
    pub fn format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Fails with [`Error::OutputLimit`] instead of giving more than `bytes`.
    ///
    /// A [`Decoder`](crate::Decoder) first delivers exactly that many bytes, in every format. In a frame it
    /// decodes the whole block in which the limit falls, in order to check it. A block has at most 64 MiB.
    pub fn max_output(self, bytes: u64) -> Self {
        Self { max_output: Some(bytes), ..self }
    }

    /// Reads the 9-bit .Z files whose codes never widen. A [`Decoder`](crate::Decoder) then has a warning.
    ///
    /// ncompress 5.1 writes them correctly. Earlier versions write them with data missing, and the
    /// two cannot be told apart, so the default is to refuse both.
    pub fn narrow_nine_bit(self, accept: bool) -> Self {
        Self { narrow_nine_bit: accept, ..self }
    }

    /// Allows `count` threads, the caller's included; 0 means one for each core.
    pub fn threads(self, count: usize) -> Self {
        Self { threads: Some(count), ..self }
    }

    pub(crate) fn config(&self) -> DecoderConfig {
        DecoderConfig {
            format: self.format,
            max_output: self.max_output.unwrap_or(u64::MAX),
            wants_partial_output: true,
            narrow_nine_bit: self.narrow_nine_bit,
            threads: self.threads.unwrap_or(1),
        }
    }
}
