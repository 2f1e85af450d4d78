//! What a run has to do, whichever name and flags asked for it.

use std::ffi::OsString;
use std::fmt;
use std::path::{Path, PathBuf};

use lzwzip::raw::Dialect;
use lzwzip::{DecodeOptions, Effort, Format, Options};

use crate::names;

/// Which program the binary acts as. All but the first follow POSIX.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum CliMode {
    #[default]
    Lzwzip,
    Compress,
    Uncompress,
    Zcat,
}

impl CliMode {
    /// The mode that the first word of the command line names.
    pub(crate) fn of_program(first_word: Option<&OsString>) -> Self {
        let name = first_word.and_then(|word| Path::new(word).file_stem()).unwrap_or_default();
        [Self::Compress, Self::Uncompress, Self::Zcat].into_iter().find(|mode| name == mode.name()).unwrap_or_default()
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

impl fmt::Display for CliMode {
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
    List,
    Explain,
    Compare {
        json: bool,
        bits: Option<u32>,
    },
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

    /// Its name in messages. `standard` is `stdin` or `stdout`.
    pub(crate) fn name(&self, standard: &str) -> String {
        self.path().map_or_else(|| standard.into(), names::shown)
    }
}

#[derive(Debug, Default)]
pub(crate) struct Task {
    pub(crate) mode: CliMode,
    pub(crate) action: Action,
    /// Whether the inputs are compressed.
    pub(crate) decodes: bool,
    pub(crate) inputs: Vec<Place>,
    /// Whether they are FILE operands. Stdin and `-i` are treated as the C tool treats them.
    pub(crate) has_operands: bool,
    /// Where all the output goes. It is `None` if each input gets a file beside it, or there is no output.
    pub(crate) output: Option<Place>,
    /// The format that is written, and the effort.
    pub(crate) format: Format,
    pub(crate) effort: Effort,
    pub(crate) options: Options,
    /// The only format that is read, if there is one.
    pub(crate) accepted: Option<Format>,
    /// The code stream of TIFF, GIF or PDF that takes the place of a format, and the size to decode it to.
    pub(crate) dialect: Option<Dialect>,
    pub(crate) size: Option<u64>,
    /// The number of threads, where 0 means one for each core.
    pub(crate) threads: usize,
    pub(crate) force: bool,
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
        self.mode.is_posix()
    }

    pub(crate) fn compresses(&self) -> bool {
        self.action == Action::Convert && !self.decodes
    }

    /// Whether compressed data is kept away from terminals.
    pub(crate) fn guards_terminal(&self) -> bool {
        !self.force && !self.is_posix()
    }

    /// Whether the name marks a file as compressed. `compress` itself skips only `.Z`, in that case.
    pub(crate) fn is_compressed_name(&self, path: &Path) -> bool {
        match (self.is_posix(), self.decodes) {
            (false, _) => names::format_of(path).is_some(),
            (true, true) => names::format_of(path) == Some(Format::Unix),
            (true, false) => path.extension().is_some_and(|suffix| suffix == "Z"),
        }
    }

    pub(crate) fn decode_options(&self) -> DecodeOptions {
        self.accepted.into_iter().fold(DecodeOptions::new().narrow_nine_bit(self.force), DecodeOptions::format)
    }
}
