//! The bits per byte of every method at two widths, beside other compressors.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;

use crate::process;

const SIZED: [&str; 10] = [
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
const OTHERS: [&str; 5] = ["lzwzip -m huffman", "lzwzip -F frame --best", "gzip -9", "bzip2 -9", "zstd -q -3"];

pub fn report(files: &[PathBuf]) -> Result<()> {
    let names = files.iter().map(|file| format!(" {} |", file.file_name().unwrap_or_default().display()));
    println!("| 12 bits / 15 bits |{}\n|---|{}", names.collect::<String>(), "--:|".repeat(files.len()));
    for flags in SIZED {
        print_row(&format!("-m {flags}"), &[12, 15].map(|bits| format!("lzwzip -m {flags} -b {bits}")), files)?;
    }
    for line in OTHERS.into_iter().filter(|line| process::is_installed(line)) {
        print_row(line.trim_start_matches("lzwzip "), &[line.to_owned()], files)?;
    }
    Ok(())
}

fn print_row(label: &str, lines: &[String], files: &[PathBuf]) -> Result<()> {
    let mut row = format!("| `{label}` |");
    for file in files {
        let len = fs::metadata(file)?.len() as f64;
        let figure = |line: &String| Ok(format!("{:.2}", 8.0 * process::output(line, file)?.len() as f64 / len));
        row += &format!(" {} |", lines.iter().map(figure).collect::<Result<Vec<_>>>()?.join(" / "));
    }
    println!("{row}");
    Ok(())
}
