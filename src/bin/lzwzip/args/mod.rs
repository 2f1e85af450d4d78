//! Turns the command line into a task.

mod conflicts;
mod generate;
mod given;
mod meaning;
mod native;
mod posix;
mod values;

use std::ffi::OsString;
use std::mem::ManuallyDrop;

use anyhow::Result;
use clap::error::{ContextKind, ContextValue, ErrorKind};
use clap::{Command, CommandFactory, FromArgMatches};
use given::GivenFlags;

use crate::failure::refusal;
use crate::names;
use crate::program::Program;
use crate::task::Task;

pub(crate) enum Request {
    Run(Box<Task>),
    /// The help, the version, the manual page or a completion script.
    Print(Vec<u8>),
}

pub(crate) fn parse(program: Program, words: &[OsString]) -> Result<Request> {
    let is_native = program.behaviour().is_native;
    let command = if is_native { native::Args::command() } else { posix::Args::command() };
    // For a small file, freeing what clap has built would be a noticeable part of the run.
    let mut command = ManuallyDrop::new(command);
    let matches = match command.try_get_matches_from_mut(words) {
        Ok(matches) => ManuallyDrop::new(matches),
        Err(error) if error.use_stderr() => return Err(refusal(complaint(error, &command, words))),
        Err(help) => return Ok(Request::Print(help.to_string().into())),
    };
    if !is_native {
        let task = posix::Args::from_arg_matches(&matches)?.into_task(program)?;
        return Ok(Request::Run(Box::new(task)));
    }

    let args = native::Args::from_arg_matches(&matches)?;
    conflicts::check(&args, &GivenFlags::new(&command, &matches, words))?;
    match args.generate {
        Some(artifact) => Ok(Request::Print(generate::render(artifact)?)),
        None => Ok(Request::Run(Box::new(args.into_task()))),
    }
}

/// Shortens clap's message to one line.
fn complaint(mut error: clap::Error, command: &Command, words: &[OsString]) -> String {
    if error.kind() == ErrorKind::ArgumentConflict {
        // Every other conflict is found by `conflicts.rs`.
        return "--generate takes no other arguments".into();
    }
    // clap would name the flag that has a bad value by its long form, however it was typed.
    let blamed = error.get(ContextKind::InvalidArg).map(ToString::to_string);
    if let Some(flag) = command.get_arguments().find(|flag| Some(flag.to_string()) == blamed)
        && let Some([value_name]) = flag.get_value_names()
        && !flag.is_positional()
        && flag.get_action().takes_values()
    {
        let as_typed = format!("{} <{value_name}>", given::spelling(flag, words));
        error.insert(ContextKind::InvalidArg, ContextValue::String(as_typed));
    }

    let text = error.to_string();
    let first_paragraph = text.split("\n\n").next().unwrap_or_default();
    let problem: Vec<&str> = first_paragraph.trim_start_matches("error:").split_whitespace().collect();
    let advice = match error.get(ContextKind::SuggestedArg) {
        Some(flag) => format!("did you mean {flag}?"),
        None => "see --help".into(),
    };
    names::escaped(format!("{}; {advice}", problem.join(" ")).as_bytes())
}
