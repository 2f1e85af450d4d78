//! The bits per byte of every method at two widths, beside other compressors.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::process;

const WIDTHS: [u32; 2] = [12, 15];
/// The methods that are measured at each of the widths.
const METHODS: [&str; 10] = [
    "lzw",
    "lzw-fixed -n",
    "lzw-fixed --clear full",
    "lzw-fixed",
    "lzw-lru",
    "lzw-prune",
    "lzw-huffman",
    "lzmw",
    "lzap",
    "lzss",
];
/// The commands that are measured once.
const OTHERS: [&str; 5] = ["lzwzip -m huffman", "lzwzip -F frame --best", "gzip -9", "bzip2 -9", "zstd -q -3"];

pub fn report(files: &[PathBuf]) -> Result<()> {
    print!("| {} |", WIDTHS.map(|bits| format!("{bits} bits")).join(" / "));
    for file in files {
        print!(" {} |", file.file_name().unwrap_or_default().display());
    }
    println!("\n|---|{}", "--:|".repeat(files.len()));

    for method in METHODS {
        let lines = WIDTHS.map(|bits| format!("lzwzip -m {method} -b {bits}"));
        print_row(&format!("-m {method}"), &lines, files)?;
    }
    for line in OTHERS {
        if process::is_installed(line) {
            print_row(line.trim_start_matches("lzwzip "), &[line.to_owned()], files)?;
        }
    }
    Ok(())
}

/// Prints a cell for each file, with a figure for each of the command `lines`.
fn print_row(label: &str, lines: &[String], files: &[PathBuf]) -> Result<()> {
    let mut cells = Vec::new();
    for file in files {
        let mut figures = Vec::new();
        for line in lines {
            figures.push(format!("{:.2}", bits_per_byte(line, file)?));
        }
        cells.push(figures.join(" / "));
    }
    println!("| `{label}` | {} |", cells.join(" | "));
    Ok(())
}

fn bits_per_byte(line: &str, file: &Path) -> Result<f64> {
    let packed_len = process::output(line, file)?.len();
    let plain_len = fs::metadata(file)?.len();
    Ok(8.0 * packed_len as f64 / plain_len as f64)
}
