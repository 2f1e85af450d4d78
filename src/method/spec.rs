//! A method with its parameters: how users spell it, and which codec it makes.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::codecs::lzw_prune::Pruning;
use super::codecs::{huffman, lzap, lzmw, lzss, lzw, lzw_fixed, lzw_huffman, lzw_lru, lzw_prune};
use super::shared::lzw_codec;
use super::{Codec, Kind};
use crate::{ClearPolicy, Error};

/// The thresholds of `lzw-prune` that are accepted. A fall of the ratio is negative.
const THRESHOLDS: RangeInclusive<f64> = -1000.0..=0.0;

/// How the blocks of a frame are compressed. The default is `lzw`.
///
/// It parses from, and prints as, `NAME[:key=value,...]`. [`Method::all`] lists the methods, and the manual's page
/// `docs/choosing.md` says what each does and which parameters it has.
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
    /// The parameters of `lzw-prune`. Any other method has the defaults.
    pruning: Pruning,
    /// The parameter of `lzss`. Any other method has the default.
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
            Kind::LzwLru => Box::new(lzw_lru::LzwLru::new(bits)),
            Kind::LzwPrune => Box::new(lzw_prune::LzwPrune::new(bits, self.pruning)),
            Kind::Lzmw => Box::new(lzmw::Lzmw::new(bits)),
            Kind::Lzap => Box::new(lzap::Lzap::new(bits)),
            Kind::Lzss => Box::new(lzss::Lzss::new(bits, self.length_bits)),
            Kind::Huffman => Box::new(huffman::Huffman),
        }
    }

    fn set_parameter(&mut self, key: &str, value: &str) -> Result<(), Error> {
        match (self.kind, key) {
            (Kind::LzwPrune, "step") => self.pruning.step = parse_number(key, value, 1..=u32::MAX)?,
            (Kind::LzwPrune, "uses") => self.pruning.uses = parse_number(key, value, 0..=u32::MAX)?,
            (Kind::LzwPrune, "cap") if value == "off" => self.pruning.cap = None,
            (Kind::LzwPrune, "cap") => self.pruning.cap = Some(parse_number(key, value, 0..=Pruning::MAX_CAP)?),
            (Kind::LzwPrune, "threshold") => {
                let threshold = parse_number(key, value, THRESHOLDS)?;
                self.pruning.threshold = (threshold * Pruning::RATIO_ONE as f64).round() as i64;
            }
            (Kind::LzwPrune, _) => return Err(Error::options("lzw-prune takes step, threshold, uses and cap")),
            (Kind::Lzss, "length") => self.length_bits = parse_number(key, value, lzss::LENGTH_BITS)?,
            (Kind::Lzss, _) => return Err(Error::options("lzss takes only length")),
            (kind, _) => return Err(Error::options(format!("{} takes no parameters", kind.name()))),
        }
        Ok(())
    }

    /// Returns `key=value` for each parameter that is not at its default.
    fn changed_parameters(&self) -> Vec<String> {
        let Pruning { step, threshold, uses, cap } = self.pruning;
        let mut parameters = Vec::new();
        if step != Pruning::DEFAULT.step {
            parameters.push(format!("step={step}"));
        }
        if threshold != Pruning::DEFAULT.threshold {
            parameters.push(format!("threshold={}", threshold as f64 / Pruning::RATIO_ONE as f64));
        }
        if uses != Pruning::DEFAULT.uses {
            parameters.push(format!("uses={uses}"));
        }
        if let Some(cap) = cap {
            parameters.push(format!("cap={cap}"));
        }
        if self.length_bits != lzss::DEFAULT_LENGTH_BITS {
            parameters.push(format!("length={}", self.length_bits));
        }
        parameters
    }
}

fn parse_number<T>(key: &str, value: &str, range: RangeInclusive<T>) -> Result<T, Error>
where
    T: FromStr + PartialOrd + fmt::Display,
{
    match value.parse() {
        Ok(number) if range.contains(&number) => Ok(number),
        _ => Err(Error::options(format!("{key} must be a number from {} to {}", range.start(), range.end()))),
    }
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
            method.set_parameter(key, value)?;
        }
        Ok(method)
    }
}

/// Parameters at their defaults are left out.
impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = self.kind.name();
        let parameters = self.changed_parameters();
        if parameters.is_empty() { f.pad(name) } else { f.pad(&format!("{name}:{}", parameters.join(","))) }
    }
}
