//! The speed and size of whole processes, summed over the files of a folder.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use crate::row::{Direction, Row, Tool};
use crate::{chart, process};

/// Each file's best time counts. The tools take turns, so a busy moment hits them alike.
const ROUNDS: usize = 5;
/// The label of the tool that the others are measured against.
const BASELINE: &str = "ncompress";

const TOOLS: [Tool; 15] = [
    Tool { label: None, compress: "lzwzip -T 1", decompress: "lzwzip -d -T 1" },
    Tool { label: Some("lzwzip"), compress: "lzwzip", decompress: "lzwzip -d" },
    Tool { label: None, compress: "lzwzip -Z -T 1", decompress: "lzwzip -d -T 1" },
    Tool { label: Some("-Z"), compress: "lzwzip -Z", decompress: "lzwzip -d" },
    Tool { label: None, compress: "lzwzip --independent", decompress: "lzwzip -d" },
    Tool { label: Some("--best"), compress: "lzwzip --best", decompress: "lzwzip -d" },
    Tool { label: Some("-F frame"), compress: "lzwzip -F frame", decompress: "lzwzip -d" },
    Tool { label: Some("-F frame --best"), compress: "lzwzip -F frame --best", decompress: "lzwzip -d" },
    Tool { label: Some(BASELINE), compress: "compress -f", decompress: "compress -d" },
    Tool { label: Some("gzip -6"), compress: "gzip -6", decompress: "gzip -d" },
    Tool { label: None, compress: "gzip -9", decompress: "gzip -d" },
    Tool { label: Some("bzip2"), compress: "bzip2 -9", decompress: "bzip2 -d" },
    Tool { label: Some("zstd -1"), compress: "zstd -q -1", decompress: "zstd -q -d" },
    Tool { label: Some("zstd -3"), compress: "zstd -q -3", decompress: "zstd -q -d" },
    Tool { label: Some("lz4"), compress: "lz4 -q -c", decompress: "lz4 -q -d -c" },
];

pub fn report(files: &[PathBuf], chart_path: &Path) -> Result<()> {
    let installed = TOOLS.into_iter().filter(|tool| process::is_installed(tool.compress));
    let mut rows: Vec<Row> = installed.map(Row::new).collect();
    ensure!(rows.iter().any(|row| row.tool.is_ours()), "lzwzip cannot be started");
    for file in files {
        eprintln!("{}", file.display());
        add_file(file, &mut rows)?;
    }

    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let megabytes = rows[0].plain_bytes as f64 / 1e6;
    let caption = format!("{} files, {megabytes:.0} MB, {cores} cores", files.len());
    println!("{caption}\n");
    print_table(&rows);
    fs::write(chart_path, chart::draw(&rows, &caption)).with_context(|| chart_path.display().to_string())?;
    println!("\nThe chart is in {}\n", chart_path.display());
    Ok(())
}

/// One tool's compressed form of a file, and its best times so far.
struct Trial {
    tool: Tool,
    packed_path: PathBuf,
    compress_seconds: f64,
    decompress_seconds: f64,
}

/// Verifies and times every tool on `file`, and adds the results to its row.
fn add_file(file: &Path, rows: &mut [Row]) -> Result<()> {
    let content = fs::read(file)?;
    let scratch = tempfile::tempdir()?;

    let mut trials = Vec::new();
    for (index, row) in rows.iter_mut().enumerate() {
        let tool = row.tool;
        let packed = process::output(tool.compress, file)?;
        let packed_path = scratch.path().join(index.to_string());
        fs::write(&packed_path, &packed)?;
        let unpacked = process::output(tool.decompress, &packed_path)?;
        ensure!(unpacked == content, "{} did not give {} back", tool.compress, file.display());
        row.plain_bytes += content.len();
        row.packed_bytes += packed.len();
        trials.push(Trial { tool, packed_path, compress_seconds: f64::INFINITY, decompress_seconds: f64::INFINITY });
    }

    for _ in 0..ROUNDS {
        for trial in &mut trials {
            let seconds = process::time_filter(trial.tool.compress, file)?;
            trial.compress_seconds = trial.compress_seconds.min(seconds);
            let seconds = process::time_filter(trial.tool.decompress, &trial.packed_path)?;
            trial.decompress_seconds = trial.decompress_seconds.min(seconds);
        }
    }

    for (row, trial) in rows.iter_mut().zip(trials) {
        row.compress_seconds += trial.compress_seconds;
        row.decompress_seconds += trial.decompress_seconds;
    }
    Ok(())
}

fn print_table(rows: &[Row]) {
    let baseline = rows.iter().find(|row| row.tool.label == Some(BASELINE));
    println!("| Command | Size | Compress, MB/s | Decompress, MB/s |");
    println!("|---|--:|--:|--:|");
    for row in rows {
        let compress = speed_cell(row, baseline, Direction::Compress);
        let decompress = speed_cell(row, baseline, Direction::Decompress);
        println!("| `{}` | {:.1}% | {compress} | {decompress} |", row.tool.compress, row.size());
    }
}

fn speed_cell(row: &Row, baseline: Option<&Row>, direction: Direction) -> String {
    let speed = row.speed(direction);
    match baseline {
        Some(baseline) => format!("{speed:.0} ({:.2}×)", speed / baseline.speed(direction)),
        None => format!("{speed:.0}"),
    }
}
