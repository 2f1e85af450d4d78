//! The `lzwzip` command, which is also `compress`, `uncompress` and `zcat` under those names.
//!
//! | Module | Job |
//! |---|---|
//! | `args` | Turns the command line into a [`Task`](task::Task) |
//! | `run` | Plans the task's inputs and outputs, carries it out, and decides which files appear and go |
//! | `convert` | Turns the bytes of one input into output |
//! | `ui` | Prints messages, reports and the progress bar |
//! | `fs` | Reads, writes, names and removes files |
//! | `sys` | Makes the calls that differ between systems |

#![forbid(unsafe_code)]

mod args;
mod convert;
mod failure;
mod fs;
mod magic;
mod names;
mod run;
mod suffix;
mod sys;
mod task;
mod ui;

use std::ffi::OsString;
use std::process::ExitCode;

use anyhow::Result;
use args::Request;
use task::Program;

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let program = Program::named_by(words.first());
    match execute(program, &words) {
        Ok(exit_code) => exit_code.into(),
        Err(error) => {
            ui::console::report_error(program, &error, None);
            failure::Kind::of(&error).exit_code(program).into()
        }
    }
}

/// Returns the exit code.
fn execute(program: Program, words: &[OsString]) -> Result<u8> {
    match args::parse(program, words)? {
        Request::Print(text) => {
            fs::print(&text)?;
            Ok(0)
        }
        // The task lasts as long as the process, and every thread reads it.
        Request::Run(task) => run::run(Box::leak(task)),
    }
}
