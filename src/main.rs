//! The `lzwzip` command, which is also `compress`, `uncompress` and `zcat` under those names.

#![forbid(unsafe_code)]

mod cli;

fn main() -> std::process::ExitCode {
    cli::run(std::env::args_os().collect()).into()
}
