//! What a run has to do, whichever name and flags asked for it.

use std::fmt;
use std::path::PathBuf;

use lzwzip::{Format, Options};

use crate::args::posix::Program;
use crate::names;
use crate::ui::console;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum CliMode {
    #[default]
    Native,
    Posix(Program),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Action {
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
    /// For messages; `standard` is `stdin` or `stdout`.
    pub(crate) fn name(&self, standard: &str) -> String {
        match self {
            Self::Standard => standard.into(),
            Self::Path(path) => names::shown(path),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct Task {
    pub(crate) mode: CliMode,
    pub(crate) action: Action,
    /// Whether the inputs are compressed.
    pub(crate) decodes: bool,
    pub(crate) inputs: Vec<Place>,
    /// Where all the output goes; `None` if each input gets a file beside it, or there is none.
    pub(crate) stream: Option<Place>,
    /// The format that is written.
    pub(crate) format: Format,
    pub(crate) options: Options,
    /// The only format that is read; `None` if an input may be in any.
    pub(crate) accepted: Option<Format>,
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
    pub(crate) events: bool,
    pub(crate) stats: bool,
    /// The line of `compress -v`.
    pub(crate) summary: bool,
}

impl Task {
    pub(crate) fn is_posix(&self) -> bool {
        self.mode != CliMode::Native
    }

    /// Whether the user is asked before a file is overwritten.
    pub(crate) fn asks(&self) -> bool {
        self.is_posix() && !self.force && console::can_ask()
    }

    pub(crate) fn compresses(&self) -> bool {
        self.action == Action::Convert && !self.decodes
    }
}

/// Prints the name of the program.
impl fmt::Display for CliMode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Native => "lzwzip",
            Self::Posix(program) => program.name(),
        })
    }
}
