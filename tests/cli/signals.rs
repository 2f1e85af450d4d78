//! Signals and closed pipes.

use std::io::Write;
use std::os::unix::process::ExitStatusExt;
use std::process::{Child, Command, Stdio};

use super::sandbox::{HAS_STRACE, Outcome, Sandbox, WITHOUT_PROC, injecting, text};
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

/// Tests that run in the background or under `nohup` inherit ignored signals, which a shell cannot restore.
const DEFAULT_SIGNALS: &str = "env --default-signal";

#[track_caller]
fn assert_nothing_lost(sandbox: &Sandbox, child: Child, signal: i32) {
    let outcome = Outcome::of(child);
    assert_eq!((outcome.status.signal(), outcome.stderr.as_str()), (Some(signal), ""));
    assert_eq!(sandbox.read("out"), b"old");
    assert_eq!(sandbox.names(), ["out", "text"]);
}

/// Sends each signal to a command that `launcher` has started.
fn interrupt(sandbox: &Sandbox, launcher: &str, signals: &[&str]) {
    for signal in signals {
        let mut child = start(sandbox, &format!("ulimit -c 0; exec {DEFAULT_SIGNALS} {launcher}"));
        let _still_open = child.stdin.take();
        sandbox.ok(&format!("kill -s {signal} {}", child.id()));
        let outcome = Outcome::of(child);
        // A signal that cannot be raised again is reported as the shell would report it.
        let number = outcome.status.signal().or(outcome.status.code().map(|code| code - 128)).unwrap();
        assert_eq!(sandbox.ok_text(&format!("kill -l {number}")).trim(), *signal);
        assert_eq!((sandbox.read("out"), sandbox.names()), (b"old".into(), vec!["out".into(), "text".into()]));
    }
}

const FATAL: [&str; 10] = ["INT", "TERM", "QUIT", "USR1", "USR2", "ALRM", "VTALRM", "PROF", "XCPU", "ABRT"];

#[test]
fn a_fatal_signal_leaves_the_older_file_and_no_temporary() {
    let Some(sandbox) = Sandbox::requiring(&format!("{DEFAULT_SIGNALS} true")) else { return };
    interrupt(&sandbox, "", &FATAL);
    interrupt(&sandbox, "", if cfg!(target_os = "linux") { &["HUP", "KILL"] } else { &[] });
}

#[test]
fn a_temporary_file_with_a_name_is_removed_too() {
    let Some(sandbox) = Sandbox::requiring(&format!("{DEFAULT_SIGNALS} {WITHOUT_PROC} true")) else { return };
    interrupt(&sandbox, WITHOUT_PROC, &FATAL);
    interrupt(&sandbox, WITHOUT_PROC, &["IO", "PWR", "RTMIN", "RTMAX"]);
    sandbox.run(&format!("{WITHOUT_PROC} lzwzip -d -o new <text")).says(1, "stdin");
    sandbox.ok(&format!("{WITHOUT_PROC} compress text; {WITHOUT_PROC} lzwzip -d text.Z -o out"));
    assert_eq!((sandbox.read("out"), sandbox.names()), (text(), vec!["out".into(), "text.Z".into()]));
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
fn an_ignored_signal_stays_ignored_even_without_proc() {
    let Some(sandbox) = Sandbox::requiring(&format!("{WITHOUT_PROC} true")) else { return };
    for launcher in ["", WITHOUT_PROC] {
        let child = start(&sandbox, &format!("exec nohup {launcher}"));
        sandbox.ok(&format!("kill -s HUP {}", child.id()));
        Outcome::of(child).exits(0);
        sandbox.ok("lzwzip -dc out | cmp - text");
    }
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
    let Some(sandbox) = Sandbox::requiring(&format!("{WITHOUT_PROC} true")) else { return };
    sandbox.write("a", inputs::noise(5, 1 << 20));
    sandbox.write("b", inputs::mixed(6, 2 << 20));
    sandbox.ok("mkfifo a.lzwf");
    let child = sandbox.spawn(&format!("exec {WITHOUT_PROC} lzwzip -f -T 3 -m lzap a b"));
    sandbox.ok(": <a.lzwf");
    assert_eq!(Outcome::of(child).status.signal(), Some(SIGPIPE));
    assert!(!sandbox.names().iter().any(|name| name.starts_with('.')));
}

#[test]
fn a_signal_leaves_each_file_in_one_form_only() {
    for (setup, command) in
        [("true", "compress -f"), ("true", "lzwzip -F frame --rm"), ("compress -f in/*", "uncompress")]
    {
        for (count, call) in
            [(1, "linkat:when=1"), (1, "fsync:when=1"), (200, "fsync:when=3"), (200, "unlink,unlinkat:when=5")]
        {
            let Some(sandbox) = Sandbox::requiring(&format!("{DEFAULT_SIGNALS} {HAS_STRACE}")) else { return };
            sandbox.ok(&format!("mkdir in; for number in $(seq {count}); do echo $number >in/$number; done; {setup}"));
            let interrupt = injecting(&format!("{call}:signal=TERM"));
            let outcome = sandbox.run(&format!("exec {DEFAULT_SIGNALS} {interrupt} {command} in/*"));
            assert_eq!(outcome.status.signal(), Some(15), "{command} at {call}: {}", outcome.stderr);
            let mut stems: Vec<String> =
                sandbox.names_in("in").iter().map(|name| name.split('.').next().unwrap().into()).collect();
            assert_eq!(stems.len(), count, "{command} at {call}");
            stems.dedup();
            assert_eq!(stems.len(), count, "{command} at {call}");
        }
    }
}
