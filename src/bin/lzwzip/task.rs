//! What a run has to do, whichever name and flags asked for it.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

use lzwzip::raw::Dialect;
use lzwzip::{DecodeOptions, Effort, Format, Options};

use crate::failure::Failure;
use crate::{magic, names};

/// Which program the binary acts as. All but the first follow POSIX.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Program {
    #[default]
    Lzwzip,
    Compress,
    Uncompress,
    Zcat,
}

impl Program {
    pub(crate) fn named_by(first_word: Option<&OsString>) -> Self {
        let name = first_word.and_then(|word| Path::new(word).file_stem()).unwrap_or_default();
        let links = [Self::Compress, Self::Uncompress, Self::Zcat];
        links.into_iter().find(|program| name == program.name()).unwrap_or_default()
    }

    pub(crate) fn is_posix(self) -> bool {
        self != Self::Lzwzip
    }

    fn name(self) -> &'static str {
        match self {
            Self::Lzwzip => "lzwzip",
            Self::Compress => "compress",
            Self::Uncompress => "uncompress",
            Self::Zcat => "zcat",
        }
    }
}

impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Action {
    /// Compress or decompress.
    #[default]
    Convert,
    Test,
    Recover,
    List,
    Explain,
    Compare(Comparison),
}

/// The settings of `--compare`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Comparison {
    pub(crate) as_json: bool,
    pub(crate) max_bits: Option<u32>,
}

/// A file, or else standard input or output.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Place {
    Standard,
    Path(PathBuf),
}

impl From<PathBuf> for Place {
    fn from(path: PathBuf) -> Self {
        if path.as_os_str() == "-" { Self::Standard } else { Self::Path(path) }
    }
}

impl Place {
    pub(crate) fn path(&self) -> Option<&Path> {
        match self {
            Self::Standard => None,
            Self::Path(path) => Some(path),
        }
    }

    /// Its name in messages, when it is an input.
    pub(crate) fn input_name(&self) -> String {
        self.path().map_or_else(|| "stdin".into(), names::shown)
    }
}

/// Where the output goes.
#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) enum Destination {
    /// There is none, as with `-t`.
    #[default]
    Nowhere,
    /// Each input gets a file beside it.
    BesideInputs,
    /// Each input gets a file under this folder.
    Folder(PathBuf),
    /// All inputs go to one output.
    Joined(Place),
}

#[derive(Debug, Default)]
pub(crate) struct Task {
    pub(crate) program: Program,
    pub(crate) action: Action,
    /// Whether the inputs are compressed.
    pub(crate) decodes: bool,
    pub(crate) inputs: Vec<Place>,
    /// Whether they are FILE operands. Stdin and `-i` are treated as the C tool treats them.
    pub(crate) has_operands: bool,
    pub(crate) destination: Destination,
    /// The suffix that `-S` gives.
    pub(crate) suffix: Option<OsString>,
    /// How to compress. The next two repeat what it says.
    pub(crate) options: Options,
    pub(crate) format: Format,
    pub(crate) effort: Effort,
    /// The format that a flag names. No other is decoded then.
    pub(crate) named_format: Option<Format>,
    /// The code stream of TIFF, GIF or PDF that takes the place of a format.
    pub(crate) dialect: Option<Dialect>,
    /// The size that such a stream decodes to.
    pub(crate) size: Option<u64>,
    /// The most that one input may decode to.
    pub(crate) max_output: Option<u64>,
    /// The number of threads, where 0 means one for each core.
    pub(crate) threads: usize,
    pub(crate) force: bool,
    pub(crate) strict: bool,
    pub(crate) remove: bool,
    pub(crate) recursive: bool,
    pub(crate) reports: Reports,
}

/// What is said on stderr besides errors.
#[derive(Debug, Default)]
pub(crate) struct Reports {
    pub(crate) quiet: bool,
    pub(crate) ratio: bool,
    /// A line for each widening, clear and block.
    pub(crate) events: bool,
    /// A line for each file.
    pub(crate) summary: bool,
    pub(crate) stats: bool,
}

impl Task {
    pub(crate) fn is_posix(&self) -> bool {
        self.program.is_posix()
    }

    pub(crate) fn compresses(&self) -> bool {
        self.action == Action::Convert && !self.decodes
    }

    /// Whether the output is the content of the input, or the reverse, and not a report on it.
    pub(crate) fn converts(&self) -> bool {
        matches!(self.action, Action::Convert | Action::Recover)
    }

    /// Whether outputs that follow one another could no longer be decoded.
    pub(crate) fn writes_unjoinable_streams(&self) -> bool {
        self.compresses() && self.format != Format::Frame
    }

    /// Whether compressed data is kept away from terminals.
    pub(crate) fn guards_terminal(&self) -> bool {
        !self.force && !self.is_posix()
    }

    /// Whether `head` begins with the magic of a format that this program decodes.
    pub(crate) fn knows_magic(&self, head: &[u8]) -> bool {
        let other = if self.is_posix() { magic::GZIP } else { magic::FRAME };
        head.starts_with(magic::UNIX) || head.starts_with(other)
    }

    pub(crate) fn decode_options(&self) -> DecodeOptions {
        let mut options = DecodeOptions::new().narrow_nine_bit(self.force);
        if let Some(format) = self.named_format {
            options = options.format(format);
        }
        if let Some(limit) = self.max_output {
            options = options.max_output(limit);
        }
        options
    }

    /// Applies `--max-output` where the library's decoder does not.
    pub(crate) fn check_decoded_size(&self, size: u64) -> Result<(), Failure> {
        match self.max_output {
            Some(limit) if size > limit => Err(Failure::TooLarge(limit)),
            _ => Ok(()),
        }
    }
}
