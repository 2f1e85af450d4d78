//! The `lzwzip` command, which is also `compress`, `uncompress` and `zcat` under those names.
//!
//! `args` turns the command line into a [`Task`](task::Task), and `run` carries it out. They report
//! through `ui` and reach files through `fs`. `sys` has the calls that differ between systems.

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
use std::process::ExitCode;

use args::Request;
use task::CliMode;

fn main() -> ExitCode {
    let words: Vec<OsString> = std::env::args_os().collect();
    let mode = CliMode::of_program(words.first());
    let outcome = args::parse(mode, &words).and_then(|request| match request {
        Request::Print(text) => fs::print(&text).map(|()| 0),
        // The task lasts as long as the process, and every thread reads it.
        Request::Run(task) => run::run(Box::leak(task)),
    });
    outcome.unwrap_or_else(|error| ui::console::fail(mode, &error)).into()
}
