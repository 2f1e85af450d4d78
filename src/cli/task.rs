//! What a run has to do, whichever name and flags asked for it.

use std::fmt;
use std::path::PathBuf;

use lzwzip::{Format, Options};

use super::posix::Program;
use super::{console, names};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Manners {
    #[default]
    Native,
    Posix(Program),
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Action {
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
pub(super) enum Place {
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
    pub(super) fn name(&self, standard: &str) -> String {
        match self {
            Self::Standard => standard.into(),
            Self::Path(path) => names::shown(path),
        }
    }
}

#[derive(Debug, Default)]
pub(super) struct Task {
    pub(super) manners: Manners,
    pub(super) action: Action,
    /// Whether the inputs are compressed.
    pub(super) decodes: bool,
    pub(super) inputs: Vec<Place>,
    /// Where all the output goes; `None` if each input gets a file beside it, or there is none.
    pub(super) stream: Option<Place>,
    /// The format that is written.
    pub(super) format: Format,
    pub(super) options: Options,
    /// The only format that is read; `None` if an input may be in any.
    pub(super) accepted: Option<Format>,
    pub(super) threads: usize,
    pub(super) force: bool,
    pub(super) remove: bool,
    pub(super) recursive: bool,
    pub(super) reports: Reports,
}

/// What is said on stderr besides errors.
#[derive(Debug, Default)]
pub(super) struct Reports {
    pub(super) quiet: bool,
    pub(super) ratio: bool,
    pub(super) events: bool,
    pub(super) stats: bool,
    /// The line of `compress -v`.
    pub(super) summary: bool,
}

impl Task {
    pub(super) fn is_posix(&self) -> bool {
        self.manners != Manners::Native
    }

    /// Whether the user is asked before a file is overwritten.
    pub(super) fn asks(&self) -> bool {
        self.is_posix() && !self.force && console::can_ask()
    }

    pub(super) fn compresses(&self) -> bool {
        self.action == Action::Convert && !self.decodes
    }
}

/// Prints the name of the program.
impl fmt::Display for Manners {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Native => "lzwzip",
            Self::Posix(program) => program.name(),
        })
    }
}
