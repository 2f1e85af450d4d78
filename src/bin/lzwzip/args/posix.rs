//! The flags of POSIX `compress`, `uncompress` and `zcat`, for when the binary has one of those names.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Parser;
use lzwzip::{Format, Options};

use crate::failure::Failure;
use crate::names;
use crate::task::{CliMode, Place, Reports, Task};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Program {
    Compress,
    Uncompress,
    Zcat,
}

impl Program {
    /// The program that the first word of the command line names, if it is one of these.
    pub(crate) fn called(first_word: Option<&OsString>) -> Option<Self> {
        let name = Path::new(first_word?).file_stem()?;
        [Self::Compress, Self::Uncompress, Self::Zcat].into_iter().find(|program| name == program.name())
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Compress => "compress",
            Self::Uncompress => "uncompress",
            Self::Zcat => "zcat",
        }
    }
}

/// Replace each FILE by FILE.Z, or back. This is lzwzip, following POSIX
#[derive(Debug, Parser)]
#[command(name = "lzwzip", version, args_override_self = true, max_term_width = 80)]
pub(crate) struct Args {
    /// With none, or with -, read stdin and write stdout
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write to stdout and leave the files alone
    #[arg(short = 'c')]
    stdout: bool,
    /// Decompress
    #[arg(short)]
    decompress: bool,
    /// Overwrite, take links, and compress even what would grow
    #[arg(short)]
    force: bool,
    /// Print how much each file shrank
    #[arg(short, overrides_with = "quiet")]
    verbose: bool,
    /// The widest code, 9 to 16
    #[arg(short, value_parser = clap::value_parser!(u32).range(9..=16), default_value_t = 16)]
    bits: u32,
    /// The algorithm; only lzw
    #[arg(short = 'm', default_value = "lzw", hide_default_value = true)]
    algorithm: OsString,
    #[arg(short, hide = true)]
    gzip: bool,
    /// Keep the input
    #[arg(short)]
    keep: bool,
    /// Walk folders
    #[arg(short)]
    recursive: bool,
    /// Print no warnings
    #[arg(short)]
    quiet: bool,
}

impl Args {
    pub(crate) fn into_task(self, program: Program) -> Result<Task> {
        ensure!(!self.gzip && self.algorithm == "lzw", Failure::UnknownAlgorithm);
        let decodes = self.decompress || program != Program::Compress;
        let to_stdout = self.stdout || program == Program::Zcat || self.files.is_empty();
        let locate = |path| match Place::from(path) {
            Place::Path(path) if decodes => Place::Path(compressed_name(path, to_stdout, self.recursive)),
            place => place,
        };
        Ok(Task {
            mode: CliMode::Posix(program),
            decodes,
            inputs: if self.files.is_empty() {
                vec![Place::Standard]
            } else {
                self.files.into_iter().map(locate).collect()
            },
            stream: to_stdout.then_some(Place::Standard),
            format: Format::Unix,
            options: Options::new().format(Format::Unix).max_bits(self.bits),
            accepted: Some(Format::Unix),
            force: self.force,
            remove: !self.keep && !to_stdout,
            recursive: self.recursive,
            reports: Reports { quiet: self.quiet, summary: self.verbose, ..Reports::default() },
            ..Task::default()
        })
    }
}

/// The name as given if that will do, and otherwise with `.Z`, if there is such a file.
fn compressed_name(given: PathBuf, to_stdout: bool, recursive: bool) -> PathBuf {
    let suffixed = names::compressed(&given, Format::Unix);
    let will_do = match given.metadata() {
        Ok(metadata) if metadata.is_dir() => recursive,
        Ok(metadata) if to_stdout => !metadata.is_file() || has_magic(&given),
        Ok(_) => names::format_of(&given) == Some(Format::Unix),
        Err(_) => false,
    };
    if will_do || !suffixed.exists() { given } else { suffixed }
}

fn has_magic(path: &Path) -> bool {
    let mut start = [0; 2];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == [0x1f, 0x9d]
}
