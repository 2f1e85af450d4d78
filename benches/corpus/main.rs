//! `make bench`: lzwzip beside the other compressors that are installed, on a folder of files.
//!
//! `speed DIR CHART` prints speeds and sizes, draws them, and then times small files, many files, writing to a file,
//! and reading a part.
//! `methods FILE...` prints bits per byte.

mod chart;
mod methods;
mod process;
mod ranges;
mod row;
mod sinks;
mod small;
mod speed;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

fn main() -> Result<()> {
    // Cargo adds `--bench` to the arguments.
    let words: Vec<PathBuf> = std::env::args_os().skip(1).filter(|word| word != "--bench").map(PathBuf::from).collect();
    match words.as_slice() {
        [mode, folder, chart] if mode.as_os_str() == "speed" => {
            let files = files_in(folder)?;
            speed::report(&files, chart)?;
            small::report(&files)?;
            let content = files.iter().map(fs::read).collect::<Result<Vec<_>, _>>()?.concat();
            sinks::report(&content)?;
            ranges::report(&content)
        }
        [mode, files @ ..] if mode.as_os_str() == "methods" && !files.is_empty() => methods::report(files),
        [] => {
            println!("run: make bench CORPUS=DIR, or make bench-methods FILES='A B'");
            Ok(())
        }
        _ => bail!("expected: speed DIR CHART, or methods FILE..."),
    }
}

/// Returns the files in `folder` that are not empty, in the order of their names.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in fs::read_dir(folder).with_context(|| folder.display().to_string())? {
        let path = entry?.path();
        if path.is_file() && path.metadata()?.len() > 0 {
            files.push(path);
        }
    }
    files.sort();
    ensure!(!files.is_empty(), "{} holds no data", folder.display());
    Ok(files)
}
