//! What is different on a terminal, which util-linux's `script` provides.

use std::fs::File;
use std::io::{Read, Write};
use std::process::Child;

use super::sandbox::{Outcome, Sandbox};

#[track_caller]
fn sandbox() -> Option<Sandbox> {
    Sandbox::requiring("script --version | grep util-linux && env --default-signal true")
}

/// The child's stdin is the keyboard, and its stdout the screen.
fn on_terminal(sandbox: &Sandbox, command: &str) -> Child {
    sandbox.spawn(&format!("script -qec '{command}' /dev/null"))
}

/// Runs to the end with the keyboard still there.
fn finish(mut child: Child) -> Outcome {
    let _keyboard = child.stdin.take();
    Outcome::of(child)
}

fn await_text(child: &mut Child, words: &str) {
    let (mut screen, mut byte) = (Vec::new(), [0]);
    while !screen.ends_with(words.as_bytes()) {
        child.stdout.as_mut().unwrap().read_exact(&mut byte).expect(words);
        screen.extend(byte);
    }
}

#[test]
fn compressed_data_needs_force_to_go_to_or_come_from_a_terminal() {
    let Some(sandbox) = sandbox() else { return };
    for command in ["lzwzip", "lzwzip -c text", "lzwzip -d", "lzwzip -t"] {
        let outcome = finish(on_terminal(&sandbox, command));
        outcome.exits(5);
        assert!(outcome.text().contains("a terminal without -f") && outcome.text().len() <= 80, "{command}");
    }
    for command in ["lzwzip -cf text", "lzwzip text", "lzwzip -dc text.lzw", "lzwzip --explain text"] {
        finish(on_terminal(&sandbox, command)).exits(0);
    }
}

#[test]
fn compress_asks_before_it_overwrites() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.write("text.Z", "old");
    for (answer, code) in [("n\n", 1), ("\n", 1), ("y\n", 0)] {
        let mut child = on_terminal(&sandbox, "compress text");
        await_text(&mut child, "compress: text.Z exists; overwrite it? (y or n) ");
        child.stdin.as_mut().unwrap().write_all(answer.as_bytes()).unwrap();
        let outcome = finish(child);
        outcome.exits(code);
        assert_eq!(outcome.text().contains("text.Z: not overwritten"), code == 1);
        assert_eq!(sandbox.read("text.Z") == b"old", code == 1);
    }
    assert_eq!(sandbox.names(), ["text.Z"]);
}

#[test]
fn long_work_shows_its_progress_and_erases_it() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("mkfifo pipe");
    let mut child = on_terminal(&sandbox, "lzwzip -i pipe -o out");
    let pipe = File::options().write(true).open(sandbox.path("pipe")).unwrap();
    await_text(&mut child, " elapsed");
    drop(pipe);
    let outcome = finish(child);
    outcome.exits(0);
    assert!(outcome.text().ends_with("   \r") && !outcome.text().contains('\n'));
}

#[test]
fn ctrl_c_erases_the_progress_bar() {
    let Some(sandbox) = sandbox() else { return };
    sandbox.ok("mkfifo pipe");
    let mut child = on_terminal(&sandbox, "exec env --default-signal lzwzip -i pipe -o out");
    let _pipe = File::options().write(true).open(sandbox.path("pipe")).unwrap();
    await_text(&mut child, " elapsed");
    child.stdin.as_mut().unwrap().write_all(b"\x03").unwrap();
    let outcome = finish(child);
    outcome.exits(130);
    assert!(outcome.text().ends_with("   \r"), "{:?}", outcome.text());
    assert_eq!(sandbox.names(), ["pipe", "text"]);
}
