//! The `lzwzip` command, which is also `compress`, `uncompress` and `zcat` under those names.

#![forbid(unsafe_code)]

mod args;
mod failure;
mod fs;
mod names;
mod run;
mod sys;
mod task;
mod ui;

use std::ffi::OsString;
use std::io::Write;

use anyhow::{Context, Result};
use clap::Parser;
use lzwzip::Error;

use args::native::Args;
use args::{generate, posix, usage};
use failure::refusal;
use task::CliMode;
use ui::console::Console;

fn main() -> std::process::ExitCode {
    run(std::env::args_os().collect()).into()
}

/// Runs the command and returns its exit code.
fn run(words: Vec<OsString>) -> u8 {
    sys::survive_file_size_limit();
    let mode = posix::Program::called(words.first()).map_or(CliMode::Native, CliMode::Posix);
    let outcome = match mode {
        CliMode::Native => native(words),
        CliMode::Posix(program) => parse(words)
            .and_then(|args: Option<posix::Args>| args.map_or(Ok(0), |args| run::run(args.into_task(program)?))),
    };
    outcome.unwrap_or_else(|error| Console::new(mode).fail(&error))
}

fn native(words: Vec<OsString>) -> Result<u8> {
    let Some(args) = parse::<Args>(words)? else { return Ok(0) };
    match args.generate {
        Some(artifact) => print(&generate::render(artifact)?).map(|()| 0),
        None => run::run(args.into_task()?),
    }
}

/// `None` once the help or the version has been printed.
fn parse<A: Parser>(words: Vec<OsString>) -> Result<Option<A>> {
    match A::try_parse_from(words) {
        Ok(args) => Ok(Some(args)),
        Err(error) if error.use_stderr() => Err(refusal(usage::complaint(&error))),
        Err(help) => print(help.to_string().as_bytes()).map(|()| None),
    }
}

fn print(bytes: &[u8]) -> Result<()> {
    sys::stdout().and_then(|mut stdout| stdout.write_all(bytes)).map_err(Error::Write).context("stdout")
}
