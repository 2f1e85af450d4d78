//! Runs a compressor as a filter.

use std::env;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};

/// The binary that `LZWZIP` names, or else the one that cargo has built.
pub fn lzwzip() -> PathBuf {
    env::var_os("LZWZIP").unwrap_or(env!("CARGO_BIN_EXE_lzwzip").into()).into()
}

fn command(line: &str, input: &Path) -> Result<Command> {
    let mut words = line.split_whitespace();
    let mut command = match words.next().context("an empty command")? {
        "lzwzip" => Command::new(lzwzip()),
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
