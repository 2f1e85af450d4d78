//! The flags of POSIX `compress`, `uncompress` and `zcat`, and those of gzip's, for when the binary has one of those names.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use clap::Parser;
use lzwzip::{Format, Options};

use super::values;
use crate::failure::{Failure, refusal};
use crate::program::Program;
use crate::task::{Action, Destination, Place, Reports, Task};
use crate::{fs, suffix};

const DEFAULT_BITS: u32 = 16;

/// Replace each FILE by FILE.Z, or back. gzip data opens too. This is lzwzip, following POSIX
#[derive(Debug, Parser)]
#[command(name = "lzwzip", version, args_override_self = true, max_term_width = 80)]
#[group(skip)]
pub(super) struct Args {
    /// With none, or with -, read stdin and write stdout
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Write to stdout and leave the files alone
    #[arg(short = 'c', long, alias = "to-stdout")]
    stdout: bool,
    /// Decompress
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,
    /// Overwrite, take links, compress even what would grow, and with -c pass on what is not compressed
    #[arg(short, long)]
    force: bool,
    /// Print how much each file shrank
    #[arg(short, long, overrides_with = "quiet")]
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
    #[arg(short, long)]
    keep: bool,
    /// Walk folders
    #[arg(short, long)]
    recursive: bool,
    /// Print no warnings
    #[arg(short, long, alias = "silent")]
    quiet: bool,
    /// Check for damage; not for compress
    #[arg(short, long, overrides_with = "list")]
    test: bool,
    /// Print the sizes; not for compress
    #[arg(short, long)]
    list: bool,
    /// Give the output the name and time in a gzip header; not for compress
    #[arg(short = 'N', long, overrides_with = "no_name")]
    name: bool,
    /// Ignore those (the default); not for compress
    #[arg(short, long)]
    no_name: bool,
    /// The suffix to add, and one more to take off
    #[arg(short = 'S', long, value_name = "SUF", value_parser = values::suffix(), allow_hyphen_values = true)]
    suffix: Option<OsString>,
    /// Put each output under DIR, by the path of its FILE
    #[arg(long, value_name = "DIR")]
    output_dir: Option<PathBuf>,
    /// Fail with exit 2 if a file decodes to more than SIZE, such as 500K, 20M or 1G
    #[arg(long, value_name = "SIZE", value_parser = values::byte_count)]
    max_output: Option<u64>,
}

impl Args {
    pub(super) fn into_task(self, program: Program) -> Result<Task> {
        let is_lzw = !self.gzip && self.algorithm.as_ref().is_none_or(|name| name == "lzw");
        ensure!(is_lzw, Failure::UnknownAlgorithm);
        // With another algorithm -b is a level, so it is checked only now.
        let bits = self.width()?;
        let decodes = self.decompress || program != Program::Compress;
        ensure!(decodes || self.max_output.is_none(), refusal("--max-output is for decoding, with -d"));
        let has_gzip_flag = self.test || self.list || self.name || self.no_name;
        ensure!(
            !has_gzip_flag || program != Program::Compress,
            refusal("-t, -l, -n and -N are for uncompress and zcat")
        );
        let destination = self.destination(program)?;

        let mut task = Task {
            program,
            decodes,
            has_operands: !self.files.is_empty(),
            action: if self.list {
                Action::List
            } else if self.test {
                Action::Test
            } else {
                Action::Convert
            },
            remove: !self.keep && matches!(destination, Destination::BesideInputs | Destination::Folder(_)),
            restores_name: self.name,
            destination,
            suffix: self.suffix,
            options: Options::new().format(Format::Unix).max_bits(bits),
            format: Format::Unix,
            named_format: Some(Format::Unix),
            max_output: self.max_output,
            force: self.force,
            recursive: self.recursive,
            reports: Reports { quiet: self.quiet, summary: self.verbose, ..Reports::default() },
            ..Task::default()
        };
        task.inputs = self.files.into_iter().map(|file| locate(&task, file.into())).collect();
        if task.inputs.is_empty() {
            task.inputs.push(Place::Standard);
        }
        Ok(task)
    }

    fn width(&self) -> Result<u32> {
        let Some(text) = &self.bits else { return Ok(DEFAULT_BITS) };
        match text.parse() {
            Ok(bits @ 9..=16) => Ok(bits),
            _ => Err(refusal("-b takes a width of 9 to 16 bits")),
        }
    }

    fn destination(&self, program: Program) -> Result<Destination> {
        let writes_stdout = self.stdout || program == Program::Zcat || self.files.is_empty();
        if self.test || self.list {
            Ok(Destination::Nowhere)
        } else if let Some(folder) = &self.output_dir {
            let uses_stream = writes_stdout || self.files.iter().any(|file| file == Path::new("-"));
            ensure!(!uses_stream, refusal("--output-dir needs files for both input and output"));
            Ok(Destination::Folder(folder.clone()))
        } else if writes_stdout {
            Ok(Destination::Joined(Place::Standard))
        } else {
            Ok(Destination::BesideInputs)
        }
    }
}

/// A file that is to be decoded may be given without its suffix. The name as given comes first, if it will do.
fn locate(task: &Task, given: Place) -> Place {
    let Place::Path(path) = &given else { return given };
    if !task.decodes || will_do(task, path) {
        return given;
    }
    let usual = [Format::Unix.suffix(), ".gz", ".z", "-z", "_z", "-gz"].map(OsString::from);
    let mut suffixed = task.suffix.iter().chain(&usual).map(|suffix| suffix::appended(path, suffix));
    suffixed.find(|path| path.exists()).map_or(given, Place::Path)
}

fn will_do(task: &Task, path: &Path) -> bool {
    let Ok(metadata) = path.metadata() else { return false };
    if metadata.is_dir() {
        task.recursive
    } else if matches!(task.destination, Destination::Joined(_) | Destination::Nowhere) {
        !metadata.is_file() || task.knows_magic(&fs::head_of(path))
    } else {
        suffix::decompressed_name(task, path).is_some()
    }
}
