//! What a run has to do, whichever name and flags asked for it.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use lzwzip::raw::Dialect;
use lzwzip::{DecodeOptions, Effort, Format, Options};

use crate::names;
use crate::program::{Behaviour, Program};
use crate::signature::Signature;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Action {
    /// Compress or decompress.
    #[default]
    Convert,
    Test,
    Recover,
    List,
    Explain,
    /// It holds the width that every row is to have, if one is given.
    Compare(Option<u32>),
    Range(ByteRange),
}

/// The value of `--range`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct ByteRange {
    /// It counts from the start of the content, or else back from its end.
    pub(crate) start: u64,
    pub(crate) is_from_end: bool,
    pub(crate) len: Option<u64>,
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
    /// Whether a doubt fails the test.
    pub(crate) strict: bool,
    /// Whether the output of a gzip file gets the name and the time in its header.
    pub(crate) restores_name: bool,
    pub(crate) remove: bool,
    pub(crate) recursive: bool,
    pub(crate) reports: Reports,
}

/// What is said besides errors.
#[derive(Debug, Default)]
pub(crate) struct Reports {
    pub(crate) quiet: bool,
    pub(crate) ratio: bool,
    /// A line for each widening, clear and block.
    pub(crate) events: bool,
    /// A line for each file.
    pub(crate) summary: bool,
    pub(crate) stats: bool,
    /// Verdicts, listings and comparisons are JSON.
    pub(crate) json: bool,
}

impl Task {
    pub(crate) fn behaviour(&self) -> Behaviour {
        self.program.behaviour()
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
        !self.force && self.behaviour().guards_terminal
    }

    /// Whether `head` begins with the magic of a format that this program decodes.
    pub(crate) fn knows_magic(&self, head: &[u8]) -> bool {
        match Signature::of(head) {
            Some(Signature::Ours(format)) => format == Format::Unix || self.behaviour().is_native,
            Some(Signature::Gzip) => self.behaviour().stands_in_for_gzip,
            _ => false,
        }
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
}
