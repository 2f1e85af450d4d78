//! `make bench`: lzwzip beside the other compressors that are installed, on a folder of files.
//!
//! `speed DIR CHART` prints speeds and sizes, draws them, and then times small files and many files.
//! `methods FILE...` prints bits per byte.

mod chart;
mod methods;
mod process;
mod row;
mod small;
mod speed;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

fn main() -> Result<()> {
    let words: Vec<PathBuf> = std::env::args_os().skip(1).filter(|word| word != "--bench").map(PathBuf::from).collect();
    match words.as_slice() {
        [mode, folder, chart] if mode.as_os_str() == "speed" => {
            let files = files_in(folder)?;
            speed::report(&files, chart)?;
            small::report(&files)
        }
        [mode, files @ ..] if mode.as_os_str() == "methods" && !files.is_empty() => methods::report(files),
        [] => {
            println!("run: make bench CORPUS=DIR, or make bench-methods FILES='A B'");
            Ok(())
        }
        _ => bail!("expected: speed DIR CHART, or methods FILE..."),
    }
}

/// The files in `folder` that are not empty, in the order of their names.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let entries = fs::read_dir(folder).with_context(|| folder.display().to_string())?;
    let has_data = |path: &PathBuf| path.metadata().is_ok_and(|file| file.is_file() && file.len() > 0);
    let mut files: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).filter(has_data).collect();
    files.sort();
    ensure!(!files.is_empty(), "{} holds no data", folder.display());
    Ok(files)
}
