//! What a caller can choose, and which choices go together.

use std::fmt;
use std::str::FromStr;

use crate::format::{EncoderConfig, Strategy, frame};
use crate::lzw::ClearRule;
use crate::{Error, Format, Method};

/// When the compressor empties its dictionary. Decoders need not know.
///
/// It parses from, and prints as, the command line's spelling, such as `ratio:10`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ClearPolicy {
    /// When the output since the last clear exceeds the input. The classic format's default.
    Expansion,
    /// When ncompress would. The default for .Z.
    Unix,
    /// When the dictionary is full.
    Full,
    /// When the ratio since the last clear is this many percent (1 to 100) worse than its best.
    Ratio(u8),
    /// The same, for the ratio since the previous check.
    Recent(u8),
    /// Never: a full dictionary stays as it is.
    Never,
}

impl ClearPolicy {
    const DEFAULT_PERCENT: u8 = 5;

    fn rule(self) -> Result<ClearRule, Error> {
        Ok(match self {
            Self::Expansion => ClearRule::Expansion,
            Self::Unix => ClearRule::Unix,
            Self::Full => ClearRule::Full,
            Self::Never => ClearRule::Never,
            Self::Ratio(percent @ 1..=100) => ClearRule::Ratio(percent),
            Self::Recent(percent @ 1..=100) => ClearRule::Recent(percent),
            Self::Ratio(_) | Self::Recent(_) => return Err(Error::options("the percentage must be 1 to 100")),
        })
    }
}

impl FromStr for ClearPolicy {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (name, argument) = text.split_once(':').map_or((text, None), |(name, rest)| (name, Some(rest)));
        let percent = argument.map_or(Self::DEFAULT_PERCENT, |digits| digits.parse().unwrap_or(0));
        let policy = match (name, argument) {
            ("expansion", None) => Self::Expansion,
            ("unix", None) => Self::Unix,
            ("full", None) => Self::Full,
            ("never", None) => Self::Never,
            ("ratio", _) => Self::Ratio(percent),
            ("recent", _) => Self::Recent(percent),
            _ => {
                return Err(Error::options(
                    "the policies are expansion, unix, full, ratio[:PCT], recent[:PCT] and never",
                ));
            }
        };
        policy.rule().map(|_| policy)
    }
}

impl fmt::Display for ClearPolicy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Expansion => write!(f, "expansion"),
            Self::Unix => write!(f, "unix"),
            Self::Full => write!(f, "full"),
            Self::Ratio(percent) => write!(f, "ratio:{percent}"),
            Self::Recent(percent) => write!(f, "recent:{percent}"),
            Self::Never => write!(f, "never"),
        }
    }
}

/// How the compressor spends its time. The same decoders read the result of each.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effort {
    /// One greedy pass: the bytes of the C lzwzip or of ncompress.
    #[default]
    Default,
    /// Segments that each begin after a CLEAR, so that every thread has work. A frame's blocks
    /// always are independent.
    Independent,
    /// A search for the smallest output in the format.
    Best,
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
        self.plan().map(drop)
    }

    pub(crate) fn thread_limit(&self) -> usize {
        self.threads.unwrap_or(1)
    }

    /// Fills in the defaults.
    pub(crate) fn plan(&self) -> Result<EncoderConfig, Error> {
        let format = self.format.unwrap_or(if self.method.is_some() { Format::Frame } else { Format::Classic });
        let rule = self.clear.map(ClearPolicy::rule).transpose()?;
        if let Some(conflict) = self.conflict(format) {
            return Err(Error::options(conflict));
        }
        let usual = match format {
            Format::Classic => ClearRule::Expansion,
            Format::Unix => ClearRule::Unix,
            Format::Frame if self.effort == Effort::Best => {
                return Ok(EncoderConfig::Frame(frame::FrameConfig::best(self.max_bits)));
            }
            Format::Frame => {
                return frame::FrameConfig::single(self.method.clone().unwrap_or_default(), self.max_bits, rule)
                    .map(EncoderConfig::Frame);
            }
        };
        let strategy = match self.effort {
            Effort::Default => Strategy::Sequential(rule.unwrap_or(usual)),
            Effort::Independent => Strategy::Independent(rule.unwrap_or(ClearRule::Adaptive)),
            Effort::Best => Strategy::Search(usual),
        };
        let bits = self.max_bits.unwrap_or(16);
        Ok(if format == Format::Unix {
            EncoderConfig::Unix(bits, strategy)
        } else {
            EncoderConfig::Classic(bits, strategy)
        })
    }

    fn conflict(&self, format: Format) -> Option<&'static str> {
        let (is_frame, bits) = (format == Format::Frame, self.max_bits.unwrap_or(16));
        Some(match self.effort {
            _ if is_frame && !(9..=24).contains(&bits) => "the width must be 9 to 24 bits in a frame",
            _ if !is_frame && !(9..=16).contains(&bits) => "the width must be 9 to 16 bits (up to 24 in a frame)",
            _ if !is_frame && self.method.is_some() => "only the frame format has methods",
            Effort::Best if self.clear.is_some() => {
                "the best effort places its own clears, so it takes no clear policy"
            }
            Effort::Best if self.method.is_some() => "the best effort chooses its own methods, so it takes none",
            Effort::Independent if !is_frame && self.clear == Some(ClearPolicy::Never) => {
                "independent segments each begin with a clear, so they cannot do without clears"
            }
            _ => return None,
        })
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
    pub(crate) format: Option<Format>,
    pub(crate) max_output: Option<u64>,
    pub(crate) narrow_nine_bit: bool,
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

    pub(crate) fn thread_limit(&self) -> usize {
        self.threads.unwrap_or(1)
    }
}
