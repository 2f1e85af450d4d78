//! The command line. It uses the library through its public API alone.

mod args;
mod batch;
mod compare;
mod console;
mod convert;
mod explain;
mod failure;
mod files;
mod generate;
mod names;
// The library's own worker pipeline, compiled in here so that it need not be public.
#[path = "../parallel/pipeline.rs"]
mod pipeline;
mod posix;
mod progress;
mod report;
#[path = "../sys/mod.rs"]
mod sys;
mod task;
mod transfer;
mod usage;

use std::ffi::OsString;
use std::io::Write;

use anyhow::{Context, Result};
use clap::Parser;
use lzwzip::Error;

use args::Args;
use console::Console;
use failure::refusal;
use task::Manners;

/// Runs the command and returns its exit code.
pub(crate) fn run(words: Vec<OsString>) -> u8 {
    sys::survive_file_size_limit();
    let manners = posix::Program::called(words.first()).map_or(Manners::Native, Manners::Posix);
    let outcome = match manners {
        Manners::Native => native(words),
        Manners::Posix(program) => parse(words)
            .and_then(|args: Option<posix::Args>| args.map_or(Ok(0), |args| batch::run(args.into_task(program)?))),
    };
    outcome.unwrap_or_else(|error| Console::new(manners).fail(&error))
}

fn native(words: Vec<OsString>) -> Result<u8> {
    let Some(args) = parse::<Args>(words)? else { return Ok(0) };
    match args.generate {
        Some(artifact) => print(&generate::render(artifact)?).map(|()| 0),
        None => batch::run(args.into_task()?),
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
