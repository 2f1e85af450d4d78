//! Runs a compressor as a filter.

use std::fs::File;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

fn command(line: &str, input: &Path) -> Result<Command> {
    let mut words = line.split_whitespace();
    let mut command = match words.next().context("an empty command")? {
        "lzwzip" => Command::new(env!("CARGO_BIN_EXE_lzwzip")),
        program => Command::new(program),
    };
    command.args(words).stdin(File::open(input).with_context(|| input.display().to_string())?);
    Ok(command)
}

pub fn is_installed(line: &str) -> bool {
    let any_file = Path::new(env!("CARGO_MANIFEST_PATH"));
    command(line, any_file).is_ok_and(|mut command| command.output().is_ok())
}

pub fn output(line: &str, input: &Path) -> Result<Vec<u8>> {
    let output = command(line, input)?.output()?;
    ensure!(output.status.success(), "{line} failed on {}", input.display());
    Ok(output.stdout)
}

/// The wall time of the whole process, with its output discarded.
pub fn seconds(line: &str, input: &Path) -> Result<f64> {
    let (mut command, started) = (command(line, input)?, Instant::now());
    ensure!(command.stdout(Stdio::null()).status()?.success(), "{line} failed on {}", input.display());
    Ok(started.elapsed().as_secs_f64())
}
