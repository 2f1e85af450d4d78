//! One small file at a time, and a folder of many, as multiples of ncompress's speed.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};
use lzwzip::{Format, Options};

use crate::process;

const KIB: usize = 1024;
const SMALL_SIZES: [usize; 4] = [4 * KIB, 32 * KIB, 128 * KIB, 512 * KIB];
/// A process that takes a millisecond needs many tries to have one undisturbed.
const SMALL_ROUNDS: usize = 40;
/// The size of the pieces that the corpus is cut into, to fill the folder.
const PIECE_SIZE: usize = 100 * KIB;
const FOLDER_ROUNDS: usize = 4;

struct FolderJob {
    title: &'static str,
    /// Whether the folder starts with .Z files.
    starts_packed: bool,
    our_flags: &'static str,
    their_flags: &'static str,
}

const FOLDER_JOBS: [FolderJob; 4] = [
    FolderJob { title: "Compress, keeping the inputs", starts_packed: false, our_flags: "-Z", their_flags: "-f" },
    FolderJob { title: "Compress, replacing them", starts_packed: false, our_flags: "-Z --rm", their_flags: "-f" },
    FolderJob { title: "Decompress to stdout", starts_packed: true, our_flags: "-dc", their_flags: "-dc" },
    FolderJob { title: "Decompress, replacing them", starts_packed: true, our_flags: "-d --rm", their_flags: "-d" },
];

/// The seconds that lzwzip and ncompress take for one job.
#[derive(Default)]
struct Times {
    ours: f64,
    theirs: f64,
}

impl Times {
    /// Lets the two take turns at `time`, which is given a command line, and keeps the best time of each.
    fn best_of(rounds: usize, ours: &str, theirs: &str, time: impl Fn(&str) -> Result<f64>) -> Result<Self> {
        let mut best = Self { ours: f64::INFINITY, theirs: f64::INFINITY };
        for _ in 0..rounds {
            best.ours = best.ours.min(time(ours)?);
            best.theirs = best.theirs.min(time(theirs)?);
        }
        Ok(best)
    }

    fn add(&mut self, other: Self) {
        self.ours += other.ours;
        self.theirs += other.theirs;
    }

    /// Returns lzwzip's speed as a multiple of ncompress's.
    fn multiple(&self) -> f64 {
        self.theirs / self.ours
    }
}

pub fn report(files: &[PathBuf]) -> Result<()> {
    if !process::is_installed("compress") {
        println!("Small files and many files are left out, since ncompress is not installed.");
        return Ok(());
    }
    let contents = files.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?;
    report_small_files(&contents)?;
    println!();
    report_folder(&contents.concat())
}

/// For each size, it times that many bytes from the start of every file, and compares the total times.
fn report_small_files(contents: &[Vec<u8>]) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let plain = scratch.path().join("plain");
    let packed = scratch.path().join("packed");
    let on_plain = |line: &str| process::time_filter(line, &plain);
    let on_packed = |line: &str| process::time_filter(line, &packed);

    println!("| One file | Compress | Decompress |");
    println!("|---|--:|--:|");
    for size in SMALL_SIZES {
        let mut compress = Times::default();
        let mut decompress = Times::default();
        for content in contents {
            fs::write(&plain, &content[..size.min(content.len())])?;
            fs::write(&packed, process::output("lzwzip -Z", &plain)?)?;
            compress.add(Times::best_of(SMALL_ROUNDS, "lzwzip -Z", "compress -f", on_plain)?);
            decompress.add(Times::best_of(SMALL_ROUNDS, "lzwzip -d", "compress -d", on_packed)?);
        }
        println!("| {} KiB | {:.2}× | {:.2}× |", size / KIB, compress.multiple(), decompress.multiple());
    }
    Ok(())
}

fn report_folder(content: &[u8]) -> Result<()> {
    println!("| {} files of {} KiB | Flags | Speed |", content.len().div_ceil(PIECE_SIZE), PIECE_SIZE / KIB);
    println!("|---|---|--:|");
    for job in FOLDER_JOBS {
        let ours = format!("lzwzip {}", job.our_flags);
        let theirs = format!("compress {}", job.their_flags);
        let times = Times::best_of(FOLDER_ROUNDS, &ours, &theirs, |line| time_on_folder(line, &job, content))?;
        println!("| {} | `{}` | {:.2}× |", job.title, job.our_flags, times.multiple());
    }
    Ok(())
}

/// Fills a fresh folder with the pieces of `content`, and returns the seconds that one command takes for them all.
fn time_on_folder(line: &str, job: &FolderJob, content: &[u8]) -> Result<f64> {
    let folder = tempfile::tempdir()?;
    let mut command = process::command(line)?;
    command.current_dir(&folder);
    for (index, piece) in content.chunks(PIECE_SIZE).enumerate() {
        let mut name = format!("{index:06}");
        let mut bytes = piece.to_vec();
        if job.starts_packed {
            name.push_str(".Z");
            bytes = lzwzip::compress(piece, &Options::new().format(Format::Unix))?;
        }
        fs::write(folder.path().join(&name), bytes)?;
        command.arg(name);
    }
    // The files go to disk first, so that a command that syncs does not pay for writing its inputs.
    Command::new("sync").status()?;
    process::time(command).with_context(|| line.to_owned())
}
