//! `make bench`: lzwzip beside the other compressors that are installed, on a folder of files.
//!
//! `speed DIR CHART` prints speeds and sizes, and draws them. `methods FILE...` prints bits per byte.

mod chart;
mod methods;
mod process;
mod speed;

use std::path::PathBuf;

use anyhow::{Result, bail};

fn main() -> Result<()> {
    let words: Vec<PathBuf> = std::env::args_os().skip(1).filter(|word| word != "--bench").map(PathBuf::from).collect();
    match words.as_slice() {
        [mode, folder, chart] if mode.as_os_str() == "speed" => speed::report(folder, chart),
        [mode, files @ ..] if mode.as_os_str() == "methods" && !files.is_empty() => methods::report(files),
        [] => {
            println!("run: make bench CORPUS=DIR, or make bench-methods FILES='A B'");
            Ok(())
        }
        _ => bail!("expected: speed DIR CHART, or methods FILE..."),
    }
}
