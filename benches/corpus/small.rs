//! One small file at a time, and a folder of many, as multiples of ncompress's speed.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::process;

const KIBIBYTES: [usize; 4] = [4, 32, 128, 512];
/// A process that takes a millisecond needs many tries to have one undisturbed.
const SMALL_ROUNDS: usize = 40;
/// The size of the pieces that the corpus is cut into, for the folder.
const PIECE: usize = 100 << 10;
const FOLDER_ROUNDS: usize = 4;

/// What is done, whether the folder starts compressed, our flags, and ncompress's.
const FOLDER_JOBS: [(&str, bool, &str, &str); 4] = [
    ("Compress, keeping the inputs", false, "-Z", "-f"),
    ("Compress, replacing them", false, "-Z --rm", "-f"),
    ("Decompress to stdout", true, "-dc", "-dc"),
    ("Decompress, replacing them", true, "-d --rm", "-d"),
];

pub fn report(files: &[PathBuf]) -> Result<()> {
    if !process::is_installed("compress") {
        println!("Small files and many files are left out, since ncompress is not installed.");
        return Ok(());
    }
    let contents = files.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?;
    println!("| One file | Compress | Decompress |\n|---|--:|--:|");
    for size in KIBIBYTES {
        let [compress, decompress] = small_files(&contents, size << 10)?;
        println!("| {size} KiB | {compress:.2}× | {decompress:.2}× |");
    }
    let all = contents.concat();
    println!("\n| {} files of {} KiB | Flags | Speed |\n|---|---|--:|", all.len().div_ceil(PIECE), PIECE >> 10);
    for (job, is_packed, ours, theirs) in FOLDER_JOBS {
        let mut best = [f64::INFINITY; 2];
        for side in (0..FOLDER_ROUNDS).flat_map(|_| 0..2) {
            let (program, flags) = if side == 0 { (process::lzwzip(), ours) } else { ("compress".into(), theirs) };
            best[side] = best[side].min(time_on_folder(&program, flags, &all, is_packed)?);
        }
        println!("| {job} | `{ours}` | {:.2}× |", best[1] / best[0]);
    }
    Ok(())
}

/// Times the first `size` bytes of every file in .Z, and returns the two ratios of the total times.
fn small_files(contents: &[Vec<u8>], size: usize) -> Result<[f64; 2]> {
    let scratch = tempfile::tempdir()?;
    let (plain, packed, mut totals) = (scratch.path().join("plain"), scratch.path().join("packed"), [0.0; 4]);
    for content in contents {
        fs::write(&plain, &content[..size.min(content.len())])?;
        fs::write(&packed, process::output("lzwzip -Z", &plain)?)?;
        let runs = [("lzwzip -Z", &plain), ("compress -f", &plain), ("lzwzip -d", &packed), ("compress -d", &packed)];
        let mut best = [f64::INFINITY; 4];
        for (index, (line, input)) in (0..SMALL_ROUNDS).flat_map(|_| runs.into_iter().enumerate()) {
            best[index] = best[index].min(process::seconds(line, input)?);
        }
        totals = std::array::from_fn(|index| totals[index] + best[index]);
    }
    Ok([totals[1] / totals[0], totals[3] / totals[2]])
}

/// Runs the program on every file of a fresh folder, whose files are on disk.
fn time_on_folder(program: &Path, flags: &str, content: &[u8], is_packed: bool) -> Result<f64> {
    let (folder, options, mut names) =
        (tempfile::tempdir()?, lzwzip::Options::new().format(lzwzip::Format::Unix), Vec::new());
    for (index, piece) in content.chunks(PIECE).enumerate() {
        let name = format!("{index:06}{}", if is_packed { ".Z" } else { "" });
        fs::write(
            folder.path().join(&name),
            if is_packed { lzwzip::compress(piece, &options)? } else { piece.to_vec() },
        )?;
        names.push(name);
    }
    Command::new("sync").status()?;
    let (mut command, started) = (Command::new(program), Instant::now());
    let status = command.args(flags.split(' ')).args(names).current_dir(&folder).stdout(Stdio::null()).status()?;
    ensure!(status.success(), "{} {flags} failed", program.display());
    Ok(started.elapsed().as_secs_f64())
}
