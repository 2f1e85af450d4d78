//! Runs a compressor as a filter. A *line* is a command with its flags, such as `gzip -9`.

use std::env;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

/// Returns the binary that `LZWZIP` names, or else the one that cargo has built. The path is absolute, since some
/// commands run in another folder.
fn lzwzip() -> Result<PathBuf> {
    let binary = env::var_os("LZWZIP").unwrap_or(env!("CARGO_BIN_EXE_lzwzip").into());
    Ok(std::path::absolute(binary)?)
}

pub fn command(line: &str) -> Result<Command> {
    let mut words = line.split_whitespace();
    let mut command = match words.next().context("an empty command")? {
        "lzwzip" => Command::new(lzwzip()?),
        program => Command::new(program),
    };
    command.args(words);
    Ok(command)
}

fn filter(line: &str, input: &Path) -> Result<Command> {
    let file = File::open(input).with_context(|| input.display().to_string())?;
    let mut command = command(line)?;
    command.stdin(file);
    Ok(command)
}

pub fn is_installed(line: &str) -> bool {
    let Ok(mut command) = command(line) else { return false };
    command.stdin(Stdio::null()).output().is_ok()
}

/// Returns what the filter writes for `input`.
pub fn output(line: &str, input: &Path) -> Result<Vec<u8>> {
    let output = filter(line, input)?.output()?;
    ensure!(output.status.success(), "{line} failed on {}", input.display());
    Ok(output.stdout)
}

/// Returns the seconds that the filter takes for `input`.
pub fn time_filter(line: &str, input: &Path) -> Result<f64> {
    time(filter(line, input)?).with_context(|| format!("{line} on {}", input.display()))
}

/// Returns the wall time of the whole process in seconds, with its output discarded.
pub fn time(mut command: Command) -> Result<f64> {
    command.stdout(Stdio::null());
    let started = Instant::now();
    let status = command.status()?;
    let seconds = started.elapsed().as_secs_f64();
    ensure!(status.success(), "it failed with {status}");
    Ok(seconds)
}
