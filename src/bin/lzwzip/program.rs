//! The names under which the binary runs, and all that differs between them but their flags.

use std::ffi::OsString;
use std::path::Path;

/// Which program the binary acts as. All but the first are *links*, which stand in for the commands of POSIX and gzip.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Program {
    #[default]
    Lzwzip,
    Compress,
    Uncompress,
    Zcat,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Behaviour {
    /// It takes the flags of `lzwzip` and knows all its formats, so a message may name them.
    pub(crate) is_native: bool,
    /// It decodes gzip data, and `-cf` passes on what is not compressed.
    pub(crate) stands_in_for_gzip: bool,
    /// It leaves a file alone that has the suffix already, or without `-f` has other names or would not shrink.
    pub(crate) spares_odd_inputs: bool,
    /// On a terminal it asks before it overwrites a file.
    pub(crate) asks_before_overwriting: bool,
    /// Without `-f`, it keeps compressed data away from a terminal.
    pub(crate) guards_terminal: bool,
    /// With `-f`, it keeps what a damaged stream gave.
    pub(crate) keeps_partial_output: bool,
    /// It warns of a lost owner, and takes a new output back if the system refuses to remove the input.
    pub(crate) replaces_exactly: bool,
    pub(crate) shows_progress: bool,
    /// `-v` gives the saving in percent, and not the sizes.
    pub(crate) reports_saving: bool,
    /// Most failures have the exit code 1, which outranks the others.
    pub(crate) has_posix_exit_codes: bool,
}

impl Program {
    pub(crate) fn named_by(first_word: Option<&OsString>) -> Self {
        let name = first_word.and_then(|word| Path::new(word).file_stem()).unwrap_or_default();
        let links = [Self::Compress, Self::Uncompress, Self::Zcat];
        links.into_iter().find(|program| name == program.name()).unwrap_or_default()
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Lzwzip => "lzwzip",
            Self::Compress => "compress",
            Self::Uncompress => "uncompress",
            Self::Zcat => "zcat",
        }
    }

    pub(crate) fn behaviour(self) -> Behaviour {
        let is_link = self != Self::Lzwzip;
        Behaviour {
            is_native: !is_link,
            stands_in_for_gzip: is_link,
            spares_odd_inputs: is_link,
            asks_before_overwriting: is_link,
            guards_terminal: !is_link,
            keeps_partial_output: !is_link,
            replaces_exactly: is_link,
            shows_progress: !is_link,
            reports_saving: is_link,
            has_posix_exit_codes: is_link,
        }
    }
}
