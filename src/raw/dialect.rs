//! The variants of the code stream, and their spellings.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::Error;
use crate::lzw::CodeWidths;

/// The widest code in TIFF, GIF and PDF files.
const USUAL_MAX_BITS: u32 = 12;
const MAX_BITS: RangeInclusive<u32> = 9..=16;
const GIF_BITS: RangeInclusive<u32> = 1..=11;

/// Which format a code stream belongs to.
///
/// It parses from, and prints as, `tiff`, `tiff:max=N`, `tiff-old`, `pdf`, `pdf:early=0`, `pdf:max=N`,
/// `pdf:early=0,max=N`, `gif` or `gif:bits=N`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Dialect {
    container: Container,
    max_bits: u32,
}

/// The kind of file that holds such streams.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Container {
    Tiff,
    TiffOld,
    Pdf { early_change: bool },
    Gif { bits: u32 },
}

impl Dialect {
    /// TIFF's compression 5. A decoder also recognises and reads [`TIFF_OLD`](Self::TIFF_OLD).
    pub const TIFF: Self = Self::of(Container::Tiff);
    /// The variant that libtiff wrote before TIFF 6.0, with the bit order and the widths of GIF.
    pub const TIFF_OLD: Self = Self::of(Container::TiffOld);

    const fn of(container: Container) -> Self {
        Self { container, max_bits: USUAL_MAX_BITS }
    }

    /// PDF's `LZWDecode` filter. `early_change` is its `/EarlyChange` parameter, whose default is `true`.
    #[must_use]
    pub const fn pdf(early_change: bool) -> Self {
        Self::of(Container::Pdf { early_change })
    }

    /// GIF, with the "LZW minimum code size" that comes before an image's data.
    ///
    /// The standard allows 2 to 8 bits, but files with 1 and with 9 to 11 exist. A symbol above 255
    /// decodes to its low byte.
    ///
    /// # Errors
    /// [`Error::InvalidOptions`] if `bits` is not 1 to 11.
    pub fn gif(bits: u8) -> Result<Self, Error> {
        let bits = u32::from(bits);
        if !GIF_BITS.contains(&bits) {
            return Err(Error::options("a GIF's symbols have 1 to 11 bits"));
        }
        Ok(Self::of(Container::Gif { bits }))
    }

    /// The same dialect with codes of up to `bits` bits in place of 12. Some databases store such streams, but no
    /// TIFF or PDF file may hold one.
    ///
    /// # Errors
    /// [`Error::InvalidOptions`] if `bits` is not 9 to 16, or the dialect is neither [`TIFF`](Self::TIFF) nor PDF's.
    pub fn with_max_bits(self, bits: u32) -> Result<Self, Error> {
        if !matches!(self.container, Container::Tiff | Container::Pdf { .. }) {
            return Err(Error::options("only tiff and pdf take max=N"));
        }
        if !MAX_BITS.contains(&bits) {
            return Err(Error::options("the widest code has 9 to 16 bits"));
        }
        Ok(Self { max_bits: bits, ..self })
    }

    /// The width of the widest code.
    #[must_use]
    pub fn max_bits(self) -> u32 {
        self.max_bits
    }

    /// Whether codes fill each byte from its least significant bit.
    #[must_use]
    pub fn is_lsb_first(self) -> bool {
        matches!(self.container, Container::TiffOld | Container::Gif { .. })
    }

    pub(super) fn is_gif(self) -> bool {
        matches!(self.container, Container::Gif { .. })
    }

    pub(super) fn symbol_bits(self) -> u32 {
        if let Container::Gif { bits } = self.container { bits } else { u8::BITS }
    }

    /// CLEAR and END follow the symbols, and the phrases follow those.
    #[inline]
    pub(super) fn widths(self) -> CodeWidths {
        let symbols = 1 << self.symbol_bits();
        CodeWidths {
            min_width: self.symbol_bits() + 1,
            symbols,
            first_phrase: symbols + 2,
            is_lsb_first: self.is_lsb_first(),
            widens_early: matches!(self.container, Container::Tiff | Container::Pdf { early_change: true }),
            ..CodeWidths::variable(self.max_bits)
        }
    }

    /// Applies one `key=value` of a spelling.
    fn with_parameter(self, parameter: &str) -> Result<Self, Error> {
        match (self.container, parameter.split_once('=')) {
            (_, Some(("max", bits))) => self.with_max_bits(bits.parse().unwrap_or(0)),
            (Container::Gif { .. }, Some(("bits", bits))) => Self::gif(bits.parse().unwrap_or(0)),
            (Container::Pdf { .. }, Some(("early", value @ ("0" | "1")))) => {
                Ok(Self { container: Container::Pdf { early_change: value == "1" }, ..self })
            }
            _ => Err(unknown_spelling()),
        }
    }
}

fn unknown_spelling() -> Error {
    Error::options("the dialects are tiff[:max=N], tiff-old, pdf[:early=0,max=N] and gif[:bits=N]")
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "tiff" => Ok(Self::TIFF),
            "tiff-old" => Ok(Self::TIFF_OLD),
            "pdf" => Ok(Self::pdf(true)),
            "gif" => Self::gif(8),
            _ => {
                let (name, parameters) = text.split_once(':').ok_or_else(unknown_spelling)?;
                parameters.split(',').try_fold(name.parse()?, Self::with_parameter)
            }
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = match self.container {
            Container::Tiff => "tiff".into(),
            Container::TiffOld => "tiff-old".into(),
            Container::Pdf { early_change: true } => "pdf".into(),
            Container::Pdf { early_change: false } => "pdf:early=0".into(),
            Container::Gif { bits: 8 } => "gif".into(),
            Container::Gif { bits } => format!("gif:bits={bits}"),
        };
        if self.max_bits != USUAL_MAX_BITS {
            let separator = if text.contains(':') { ',' } else { ':' };
            text = format!("{text}{separator}max={}", self.max_bits);
        }
        f.pad(&text)
    }
}
