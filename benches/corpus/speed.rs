//! The speed and size of whole processes, summed over the files of a folder.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::row::Row;
use crate::{chart, process};

/// Each file's best time counts. The tools take turns, so a busy moment hits them alike.
const ROUNDS: usize = 5;

/// The label in the chart, if it is drawn; the command that compresses; and the one that reverses it.
const TOOLS: [(Option<&str>, &str, &str); 15] = [
    (None, "lzwzip -T 1", "lzwzip -d -T 1"),
    (Some("lzwzip"), "lzwzip", "lzwzip -d"),
    (None, "lzwzip -Z -T 1", "lzwzip -d -T 1"),
    (Some("-Z"), "lzwzip -Z", "lzwzip -d"),
    (None, "lzwzip --independent", "lzwzip -d"),
    (Some("--best"), "lzwzip --best", "lzwzip -d"),
    (Some("-F frame"), "lzwzip -F frame", "lzwzip -d"),
    (Some("-F frame --best"), "lzwzip -F frame --best", "lzwzip -d"),
    (Some("ncompress"), "compress -f", "compress -d"),
    (Some("gzip -6"), "gzip -6", "gzip -d"),
    (None, "gzip -9", "gzip -d"),
    (Some("bzip2"), "bzip2 -9", "bzip2 -d"),
    (Some("zstd -1"), "zstd -q -1", "zstd -q -d"),
    (Some("zstd -3"), "zstd -q -3", "zstd -q -d"),
    (Some("lz4"), "lz4 -q -c", "lz4 -q -d -c"),
];

pub fn report(files: &[PathBuf], chart_path: &Path) -> Result<()> {
    let installed = TOOLS.into_iter().filter(|tool| process::is_installed(tool.1));
    let row = |(label, pack, unpack)| Row { label, commands: [pack, unpack], seconds: [0.0; 2], plain: 0, packed: 0 };
    let mut rows: Vec<Row> = installed.map(row).collect();
    for file in files {
        eprintln!("{}", file.display());
        measure(file, &mut rows)?;
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let caption = format!("{} files, {:.0} MB, {cores} cores", files.len(), rows[0].plain as f64 / 1e6);
    println!("{caption}\n\n{}", table(&rows));
    fs::write(chart_path, chart::draw(&rows, &caption)).with_context(|| chart_path.display().to_string())?;
    println!("The chart is in {}\n", chart_path.display());
    Ok(())
}

fn measure(file: &Path, rows: &mut [Row]) -> Result<()> {
    let (content, scratch) = (fs::read(file)?, tempfile::tempdir()?);
    let packed_path = |index: usize| scratch.path().join(index.to_string());
    for (index, row) in rows.iter_mut().enumerate() {
        let packed = process::output(row.commands[0], file)?;
        fs::write(packed_path(index), &packed)?;
        let is_same = process::output(row.commands[1], &packed_path(index))? == content;
        ensure!(is_same, "{} did not give {} back", row.commands[0], file.display());
        (row.plain, row.packed) = (row.plain + content.len(), row.packed + packed.len());
    }
    let mut best = vec![[f64::INFINITY; 2]; rows.len()];
    for index in (0..ROUNDS).flat_map(|_| 0..rows.len()) {
        for (side, input) in [file, &packed_path(index)].into_iter().enumerate() {
            best[index][side] = best[index][side].min(process::seconds(rows[index].commands[side], input)?);
        }
    }
    for (row, best) in rows.iter_mut().zip(best) {
        row.seconds = [0, 1].map(|side| row.seconds[side] + best[side]);
    }
    Ok(())
}

fn table(rows: &[Row]) -> String {
    let ncompress = rows.iter().find(|row| row.label == Some("ncompress"));
    let mut text = "| Command | Size | Compress, MB/s | Decompress, MB/s |\n|---|--:|--:|--:|\n".to_owned();
    for row in rows {
        let [compress, decompress] = [0, 1].map(|side| {
            let speed = row.speeds()[side];
            let multiple = ncompress.map(|base| format!(" ({:.2}×)", speed / base.speeds()[side]));
            format!("{speed:.0}{}", multiple.unwrap_or_default())
        });
        text += &format!("| `{}` | {:.1}% | {compress} | {decompress} |\n", row.commands[0], row.size());
    }
    text
}
