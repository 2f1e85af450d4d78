//! The flags of POSIX `compress`, `uncompress` and `zcat`, for when the binary has one of those names.

use std::ffi::OsString;
use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Parser;
use lzwzip::{Format, Options};

use super::plain::PlainArgs;
use crate::failure::{Failure, refusal};
use crate::names;
use crate::task::{CliMode, Place, Reports, Task};

/// Replace each FILE by FILE.Z, or back. This is lzwzip, following POSIX
#[derive(Debug, Default, Parser)]
#[command(name = "lzwzip", version, args_override_self = true, max_term_width = 80)]
pub(super) struct Args {
    /// With none, or with -, read stdin and write stdout
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write to stdout and leave the files alone
    #[arg(short = 'c')]
    stdout: bool,
    /// Decompress
    #[arg(short)]
    decompress: bool,
    /// Overwrite, take links, compress even what would grow, and with -c pass on what is not .Z
    #[arg(short)]
    force: bool,
    /// Print how much each file shrank
    #[arg(short, overrides_with = "quiet")]
    verbose: bool,
    /// The widest code, 9 to 16 [default: 16]
    #[arg(short)]
    bits: Option<String>,
    /// The algorithm; only lzw
    #[arg(short = 'm', overrides_with = "gzip")]
    algorithm: Option<OsString>,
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

impl PlainArgs for Args {
    fn switch(&mut self, letter: u8) -> Option<&mut bool> {
        Some(match letter {
            b'c' => &mut self.stdout,
            b'd' => &mut self.decompress,
            b'f' => &mut self.force,
            b'k' => &mut self.keep,
            _ => return None,
        })
    }

    fn add_file(&mut self, file: PathBuf) {
        self.files.push(file);
    }
}

impl Args {
    pub(super) fn into_task(self, mode: CliMode) -> Result<Task> {
        ensure!(!self.gzip && self.algorithm.as_ref().is_none_or(|name| name == "lzw"), Failure::UnknownAlgorithm);
        // With another algorithm -b is a level, so it is checked only now.
        let bits = self.bits.map_or(Some(16), |bits| bits.parse().ok()).filter(|bits| (9..=16).contains(bits));
        let bits = bits.ok_or_else(|| refusal("-b takes a width of 9 to 16 bits"))?;
        let decodes = self.decompress || mode != CliMode::Compress;
        let to_stdout = self.stdout || mode == CliMode::Zcat || self.files.is_empty();
        let locate = |path| match Place::from(path) {
            Place::Path(path) if decodes => Place::Path(compressed_name(path, to_stdout, self.recursive)),
            place => place,
        };
        Ok(Task {
            mode,
            has_operands: !self.files.is_empty(),
            decodes,
            inputs: if self.files.is_empty() {
                vec![Place::Standard]
            } else {
                self.files.into_iter().map(locate).collect()
            },
            output: to_stdout.then_some(Place::Standard),
            format: Format::Unix,
            options: Options::new().format(Format::Unix).max_bits(bits),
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
    let will_do = || match given.metadata() {
        Ok(metadata) if metadata.is_dir() => recursive,
        Ok(metadata) if to_stdout => !metadata.is_file() || has_magic(&given),
        Ok(_) => names::format_of(&given) == Some(Format::Unix),
        Err(_) => false,
    };
    if !suffixed.exists() || will_do() { given } else { suffixed }
}

fn has_magic(path: &Path) -> bool {
    let mut start = [0; 2];
    File::open(path).and_then(|mut file| file.read_exact(&mut start)).is_ok() && start == [0x1f, 0x9d]
}
