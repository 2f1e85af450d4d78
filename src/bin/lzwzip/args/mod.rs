//! Turns the command line into a task.

mod conflicts;
mod generate;
mod native;
mod plain;
mod posix;
mod usage;

use std::ffi::OsString;

use anyhow::Result;
use clap::{CommandFactory, Parser};

use crate::failure::refusal;
use crate::task::{CliMode, Task};
use plain::PlainArgs;

pub(crate) enum Request {
    Run(Box<Task>),
    /// The help, the version, the manual page or a completion script.
    Print(Vec<u8>),
}

pub(crate) fn parse(mode: CliMode, words: &[OsString]) -> Result<Request> {
    if mode.is_posix() {
        return with_args(words, |args: posix::Args| Ok(Request::Run(Box::new(args.into_task(mode)?))));
    }
    with_args(words, |args: native::Args| {
        let complain = |complaint: String| refusal(usage::as_typed(&complaint, &native::Args::command(), words));
        conflicts::check(&args).map_err(complain)?;
        match args.generate {
            Some(artifact) => generate::render(artifact).map(Request::Print),
            None => Ok(Request::Run(Box::new(args.into_task()))),
        }
    })
}

fn with_args<A: Parser + PlainArgs>(words: &[OsString], then: impl FnOnce(A) -> Result<Request>) -> Result<Request> {
    match plain::parse(words).map_or_else(|| A::try_parse_from(words), Ok) {
        Ok(args) => then(args),
        Err(error) if error.use_stderr() => {
            Err(refusal(usage::as_typed(&usage::complaint(&error), &A::command(), words)))
        }
        Err(help) => Ok(Request::Print(help.to_string().into())),
    }
}
