//! The variants of the code stream, and their spellings.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::Error;
use crate::lzw::CodeWidths;

const MAX_BITS: u32 = 12;
const GIF_BITS: RangeInclusive<u32> = 1..=11;

/// Which format a code stream belongs to.
///
/// It parses from, and prints as, `tiff`, `tiff-old`, `pdf`, `pdf:early=0`, `gif` or `gif:bits=N`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Dialect(Kind);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Tiff,
    TiffOld,
    Pdf { early_change: bool },
    Gif { bits: u32 },
}

impl Dialect {
    /// TIFF's compression 5. A decoder also recognises and reads [`TIFF_OLD`](Self::TIFF_OLD).
    pub const TIFF: Self = Self(Kind::Tiff);
    /// The variant that libtiff wrote before TIFF 6.0, with the bit order and the widths of GIF.
    pub const TIFF_OLD: Self = Self(Kind::TiffOld);

    /// PDF's `LZWDecode` filter. `early_change` is its `/EarlyChange` parameter, whose default is `true`.
    #[must_use]
    pub const fn pdf(early_change: bool) -> Self {
        Self(Kind::Pdf { early_change })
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
        Ok(Self(Kind::Gif { bits }))
    }

    pub(super) fn is_gif(self) -> bool {
        matches!(self.0, Kind::Gif { .. })
    }

    pub(super) fn symbol_bits(self) -> u32 {
        if let Kind::Gif { bits } = self.0 { bits } else { u8::BITS }
    }

    /// CLEAR and END follow the symbols, and the phrases follow those.
    #[inline]
    pub(super) fn widths(self) -> CodeWidths {
        let symbols = 1 << self.symbol_bits();
        CodeWidths {
            min_width: self.symbol_bits() + 1,
            symbols,
            first_phrase: symbols + 2,
            is_lsb_first: matches!(self.0, Kind::TiffOld | Kind::Gif { .. }),
            widens_early: matches!(self.0, Kind::Tiff | Kind::Pdf { early_change: true }),
            ..CodeWidths::variable(MAX_BITS)
        }
    }
}

impl FromStr for Dialect {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text {
            "tiff" => Ok(Self::TIFF),
            "tiff-old" => Ok(Self::TIFF_OLD),
            "pdf" | "pdf:early=1" => Ok(Self::pdf(true)),
            "pdf:early=0" => Ok(Self::pdf(false)),
            "gif" => Self::gif(8),
            _ => match text.strip_prefix("gif:bits=") {
                Some(bits) => Self::gif(bits.parse().unwrap_or(0)),
                None => Err(Error::options("the dialects are tiff, tiff-old, pdf[:early=0] and gif[:bits=N]")),
            },
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Kind::Tiff => f.pad("tiff"),
            Kind::TiffOld => f.pad("tiff-old"),
            Kind::Pdf { early_change: true } => f.pad("pdf"),
            Kind::Pdf { early_change: false } => f.pad("pdf:early=0"),
            Kind::Gif { bits: 8 } => f.pad("gif"),
            Kind::Gif { bits } => f.pad(&format!("gif:bits={bits}")),
        }
    }
}
