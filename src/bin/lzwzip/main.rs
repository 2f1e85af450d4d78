//! The `lzwzip` command, which is also `compress`, `uncompress` and `zcat` under those names.
//! *The C tool* is the C program `lzwzip`, whose flags and bytes this one keeps.
//!
//! To follow one file from here to its removal, read `run/mod.rs` and then `run/process.rs`. A module imports only those
//! below it:
//!
//! | Module | Job |
//! |---|---|
//! | `args` | Turns the command line into a [`Task`](task::Task) |
//! | `run` | Plans the task's inputs and outputs, carries it out, and decides which files appear and go |
//! | `convert` | Turns the bytes of one input into output |
//! | `ui` | Prints messages, reports and the progress bar |
//! | `fs`, `suffix` | Read, write, name and remove files |
//! | `task`, `failure` | Say what is to be done, and what went wrong |
//! | `program`, `signature`, `names` | Hold what differs under the links, the first bytes of formats, and paths |
//! | `sys` | Makes the calls that differ between systems |

#![forbid(unsafe_code)]

mod args;
mod convert;
mod failure;
mod fs;
mod names;
mod program;
mod run;
mod signature;
mod suffix;
mod sys;
mod task;
mod ui;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use args::Request;
use program::Program;

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let program = Program::named_by(words.first());
    let exit_code = execute(program, &words).unwrap_or_else(|error| ui::console::report_error(program, &error));
    exit_code.into()
}

/// Returns the exit code.
fn execute(program: Program, words: &[OsString]) -> Result<u8> {
    match args::parse(program, words)? {
        Request::Print(text) => fs::print(&text).map(|()| 0),
        Request::Run(task) => run::run(&task),
    }
}
