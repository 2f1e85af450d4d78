//! Signals and closed pipes.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use super::sandbox::{Outcome, Sandbox, text};
use crate::common::inputs;

const SIGPIPE: i32 = 13;

/// Starts to replace the file `out`, and waits for more input.
fn start(sandbox: &Sandbox, launcher: &str) -> Child {
    sandbox.write("out", "old");
    let mut child = sandbox.spawn(&format!("{launcher} lzwzip -o out"));
    child.stdin.as_mut().unwrap().write_all(&text()).unwrap();
    sandbox.await_temporary();
    child
}

/// Tests that run in the background or under `nohup` inherit ignored signals, which a shell cannot
/// restore. GNU `env` can.
fn launcher(sandbox: &Sandbox) -> &'static str {
    if sandbox.run("env --default-signal true").status.success() { "exec env --default-signal" } else { "exec" }
}

#[track_caller]
fn assert_nothing_lost(sandbox: &Sandbox, child: Child, signal: i32) {
    let outcome = Outcome::of(child);
    assert_eq!((outcome.status.signal(), outcome.stderr.as_str()), (Some(signal), ""));
    assert_eq!(sandbox.read("out"), b"old");
    assert_eq!(sandbox.names(), ["out", "text"]);
}

fn interrupt(name: &str, number: i32) {
    let sandbox = Sandbox::new();
    let mut child = start(&sandbox, launcher(&sandbox));
    let _still_open = child.stdin.take();
    sandbox.ok(&format!("kill -s {name} {}", child.id()));
    assert_nothing_lost(&sandbox, child, number);
}

#[test]
fn sighup_leaves_the_older_file_and_no_temporary() {
    interrupt("HUP", 1);
}

#[test]
fn sigint_leaves_the_older_file_and_no_temporary() {
    interrupt("INT", 2);
}

#[test]
fn sigterm_leaves_the_older_file_and_no_temporary() {
    interrupt("TERM", 15);
}

/// As with Ctrl-C on a pipeline, the signal and the end of the input come together.
#[test]
fn input_that_a_signal_cut_short_is_not_taken_as_whole() {
    let sandbox = Sandbox::new();
    sandbox.write("out", "old");
    for _ in 0..50 {
        let mut feeder = Command::new("cat").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut command = sandbox.command("exec lzwzip -o out");
        let child = command.stdin(feeder.stdout.take().unwrap()).spawn().unwrap();
        sandbox.await_temporary();
        sandbox.ok(&format!("kill -s TERM {} {}", child.id(), feeder.id()));
        assert_nothing_lost(&sandbox, child, 15);
        feeder.wait().unwrap();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn an_ignored_signal_stays_ignored() {
    let sandbox = Sandbox::new();
    let child = start(&sandbox, "trap '' HUP; exec");
    sandbox.ok(&format!("kill -s HUP {}", child.id()));
    Outcome::of(child).exits(0);
    sandbox.ok("lzwzip -dc out | cmp - text");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let sandbox = Sandbox::new();
    // More than a pipe holds, so the write fails whenever the reader goes.
    sandbox.write("noise", inputs::noise(4, 2 << 20));
    sandbox.ok("lzwzip -Z noise");
    for script in [
        "lzwzip -c noise",
        "lzwzip -c -F frame noise noise",
        "lzwzip -o /dev/stdout noise",
        "lzwzip -dc noise.Z",
        "lzwzip --explain noise",
        "zcat noise.Z",
    ] {
        let mut child = sandbox.spawn(&format!("exec {script}"));
        drop(child.stdout.take());
        let outcome = Outcome::of(child);
        assert_eq!((outcome.status.signal(), outcome.stderr.as_str()), (Some(SIGPIPE), ""), "{script}");
    }
}

#[test]
fn a_closed_pipe_leaves_no_temporary_of_another_file() {
    let sandbox = Sandbox::new();
    sandbox.write("a", inputs::noise(5, 1 << 20));
    sandbox.write("b", inputs::mixed(6, 2 << 20));
    let mut child = sandbox.spawn("ln -s /dev/stdout a.lzwf; exec lzwzip -f -T 3 -m lzap a b");
    drop(child.stdout.take());
    assert_eq!(Outcome::of(child).status.signal(), Some(SIGPIPE));
    assert!(!sandbox.names().iter().any(|name| name.starts_with('.')));
}
