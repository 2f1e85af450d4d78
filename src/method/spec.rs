//! A method as users spell it: `NAME[:key=value,...]`.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::codecs::lzw_prune::Pruning;
use super::codecs::{huffman, lzap, lzmw, lzss, lzw, lzw_fixed, lzw_huffman, lzw_lru, lzw_prune};
use super::shared::lzw_codec;
use super::{Codec, Kind};
use crate::{ClearPolicy, Error};

/// How the blocks of a frame are compressed. The default is `lzw`.
///
/// It parses from, and prints as, `NAME[:key=value,...]`:
///
/// | Name | What it does | Parameters |
/// |---|---|---|
/// | `lzw` | Variable-width LZW with phased-in codes | |
/// | `lzw-fixed` | Every code at the full width | |
/// | `lzw-lru` | Reuses the code of the least recently used phrase | |
/// | `lzw-prune` | Drops little-used phrases when the ratio falls | `step`, `threshold`, `uses`, `cap` |
/// | `lzw-huffman` | LZW codes, then Huffman-coded | |
/// | `lzmw` | Joins the previous phrase to this one | |
/// | `lzap` | Joins it to every prefix of this one; the strongest | |
/// | `lzss` | LZ77 with a flag for literal or match | `length` |
/// | `huffman` | Huffman coding of bytes | |
///
/// ```
/// let method: lzwzip::Method = "lzw-prune:uses=1,cap=12".parse()?;
/// assert_eq!(method.to_string(), "lzw-prune:uses=1,cap=12");
/// assert!("lzw:uses=1".parse::<lzwzip::Method>().is_err());
/// # Ok::<(), lzwzip::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Method {
    kind: Kind,
    pruning: Pruning,
    length_bits: u32,
}

impl Method {
    /// Every method, with its default parameters.
    pub fn all() -> impl Iterator<Item = Self> {
        Kind::ALL.into_iter().map(Self::new)
    }

    pub(crate) fn new(kind: Kind) -> Self {
        Self { kind, pruning: Pruning::DEFAULT, length_bits: lzss::DEFAULT_LENGTH_BITS }
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    /// Makes a codec whose dictionary has `2^bits` codes. A method that has no CLEAR code ignores the `policy`.
    pub(crate) fn codec(&self, bits: u32, policy: ClearPolicy) -> Box<dyn Codec> {
        match self.kind {
            Kind::Lzw => lzw_codec::codec::<lzw::PhasedInCodes>(bits, policy),
            Kind::LzwFixed => lzw_codec::codec::<lzw_fixed::FixedCodes>(bits, policy),
            Kind::LzwHuffman => lzw_codec::codec::<lzw_huffman::HuffmanCodes>(bits, policy),
            Kind::LzwLru => Box::new(lzw_lru::Lru::new(bits)),
            Kind::LzwPrune => Box::new(lzw_prune::Prune::new(bits, self.pruning)),
            Kind::Lzmw => Box::new(lzmw::Lzmw::new(bits)),
            Kind::Lzap => Box::new(lzap::Lzap::new(bits)),
            Kind::Lzss => Box::new(lzss::Lzss::new(bits, self.length_bits)),
            Kind::Huffman => Box::new(huffman::Huffman),
        }
    }

    fn set(&mut self, key: &str, value: &str) -> Result<(), Error> {
        match (self.kind, key) {
            (Kind::LzwPrune, "step") => self.pruning.step = number(key, value, 1..=u32::MAX)?,
            (Kind::LzwPrune, "uses") => self.pruning.uses = number(key, value, 0..=u32::MAX)?,
            (Kind::LzwPrune, "cap") if value == "off" => self.pruning.cap = None,
            (Kind::LzwPrune, "cap") => self.pruning.cap = Some(number(key, value, 0..=24)?),
            (Kind::LzwPrune, "threshold") => {
                self.pruning.threshold = (number(key, value, -1000.0..=0.0)? * Pruning::UNIT as f64).round() as i64;
            }
            (Kind::Lzss, "length") => self.length_bits = number(key, value, lzss::LENGTH_BITS)?,
            (Kind::LzwPrune, _) => return Err(Error::options("lzw-prune takes step, threshold, uses and cap")),
            (Kind::Lzss, _) => return Err(Error::options("lzss takes only length")),
            (kind, _) => return Err(Error::options(format!("{} takes no parameters", kind.name()))),
        }
        Ok(())
    }
}

fn number<T: FromStr + PartialOrd + fmt::Display>(
    key: &str,
    value: &str,
    range: RangeInclusive<T>,
) -> Result<T, Error> {
    let number = value.parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| Error::options(format!("{key} must be a number from {} to {}", range.start(), range.end())))
}

impl Default for Method {
    fn default() -> Self {
        Self::new(Kind::default())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(spec: &str) -> Result<Self, Error> {
        let (name, parameters) = spec.split_once(':').unwrap_or((spec, ""));
        let Some(mut method) = Self::all().find(|method| method.kind.name() == name) else {
            return Err(Error::options(format!("the methods are {}", Kind::ALL.map(Kind::name).join(", "))));
        };
        for parameter in parameters.split_terminator(',') {
            let (key, value) = parameter.split_once('=').unwrap_or((parameter, ""));
            method.set(key, value)?;
        }
        Ok(method)
    }
}

/// Parameters at their defaults are left out.
impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Pruning { step, threshold, uses, cap }, usual) = (self.pruning, Pruning::DEFAULT);
        let parameters = [
            (step != usual.step).then(|| format!("step={step}")),
            (threshold != usual.threshold).then(|| format!("threshold={}", threshold as f64 / Pruning::UNIT as f64)),
            (uses != usual.uses).then(|| format!("uses={uses}")),
            cap.map(|cap| format!("cap={cap}")),
            (self.length_bits != lzss::DEFAULT_LENGTH_BITS).then(|| format!("length={}", self.length_bits)),
        ];
        let parameters = parameters.into_iter().flatten().collect::<Vec<_>>().join(",");
        let colon = if parameters.is_empty() { "" } else { ":" };
        f.pad(&format!("{}{colon}{parameters}", self.kind.name()))
    }
}
