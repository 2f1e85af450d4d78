//! Decoding to a file, beside `dd` copying the same content there. That copy is the limit.

use std::fs::{self, File};
use std::path::Path;
use std::time::Instant;

use anyhow::{Result, ensure};

use crate::process;

const ROUNDS: usize = 9;
const COPY: &str = "dd bs=1M status=none";
/// The command that makes the input, and the one that is timed.
const TOOLS: [(&str, &str); 7] = [
    (COPY, COPY),
    ("lzwzip", "lzwzip -d"),
    ("lzwzip -Z", "lzwzip -d"),
    ("lzwzip -F frame", "lzwzip -d"),
    ("compress -f", "compress -d"),
    ("zstd -q -1", "zstd -q -d"),
    ("lz4 -q -c", "lz4 -q -d -c"),
];

pub fn report(content: &[u8]) -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let plain = scratch.path().join("plain");
    let output = scratch.path().join("output");
    let packed = |index: usize| scratch.path().join(index.to_string());
    fs::write(&plain, content)?;

    let tools: Vec<_> = TOOLS.into_iter().filter(|(compress, _)| process::is_installed(compress)).collect();
    for (index, (compress, decompress)) in tools.iter().enumerate() {
        fs::write(packed(index), process::output(compress, &plain)?)?;
        ensure!(process::output(decompress, &packed(index))? == content, "{compress} did not give the content back");
    }
    let mut best = vec![f64::INFINITY; tools.len()];
    for _ in 0..ROUNDS {
        for (index, (_, decompress)) in tools.iter().enumerate() {
            best[index] = best[index].min(time_to_file(decompress, &packed(index), &output)?);
        }
    }

    println!("\n| Written by | Decoded to a file, MB/s | Share of the first row |");
    println!("|---|--:|--:|");
    for ((compress, _), seconds) in tools.iter().zip(&best) {
        println!("| `{compress}` | {:.0} | {:.2} |", content.len() as f64 / 1e6 / seconds, best[0] / seconds);
    }
    Ok(())
}

/// Returns the seconds that a filter takes to write the new file `output`, which is then removed.
fn time_to_file(line: &str, input: &Path, output: &Path) -> Result<f64> {
    let mut command = process::command(line)?;
    command.stdin(File::open(input)?).stdout(File::create_new(output)?);
    let started = Instant::now();
    ensure!(command.status()?.success(), "{line} failed");
    let seconds = started.elapsed().as_secs_f64();
    fs::remove_file(output)?;
    Ok(seconds)
}
