//! Failures after an output has been written: on syncing it, on closing it, and on removing the input.

#![cfg(target_os = "linux")]

use super::sandbox::{HAS_STRACE, Sandbox, UNPRIVILEGED, injecting, text};

/// Commands that replace `a` by `a.Z`, with the exit code of a write error.
const REPLACING: [(&str, i32); 3] = [("lzwzip -Zf --rm a", 4), ("lzwzip --rm a -o a.Z", 4), ("compress -f a", 1)];

#[test]
fn a_failed_sync_leaves_the_input_and_no_new_output() {
    let Some(sandbox) = Sandbox::requiring(HAS_STRACE) else { return };
    sandbox.write("a", text());
    for (command, code) in REPLACING {
        for sync in [1, 2] {
            let failing = injecting(&format!("fsync:error=EIO:when={sync}"));
            sandbox.run(&format!("{failing} {command}")).says(code, "a.Z: cannot write");
            assert_eq!(sandbox.names(), ["a", "text"]);
        }
    }
}

#[test]
fn a_failed_sync_leaves_the_older_file_or_the_new_one() {
    let Some(sandbox) = Sandbox::requiring(HAS_STRACE) else { return };
    sandbox.write("a", text());
    let new = sandbox.ok("compress <a");
    for (command, code) in REPLACING {
        // The first sync comes before the older file is replaced.
        for (sync, expected) in [(1, &b"old"[..]), (2, &new), (3, &new)] {
            sandbox.write("a.Z", "old");
            let failing = injecting(&format!("fsync:error=EIO:when={sync}"));
            sandbox.run(&format!("{failing} {command}")).says(code, "a.Z: cannot write");
            assert!(sandbox.read("a.Z") == expected && sandbox.read("a") == text(), "{command} at sync {sync}");
        }
    }
}

#[test]
fn an_output_that_replaced_a_file_stays_if_the_input_cannot_be_removed() {
    // In a sticky folder that belongs to someone else, only the owner of a file may remove it.
    let probe = format!("compress <text >a.Z; chown 1234 . a.Z; chmod 1777 .; {UNPRIVILEGED} true");
    let Some(sandbox) = Sandbox::requiring(&probe) else { return };
    for (command, code) in [("uncompress -qf a.Z", 1), ("lzwzip -df --rm a.Z", 5)] {
        sandbox.write("a", "old");
        sandbox.run(&format!("{UNPRIVILEGED} {command}")).says(code, "a.Z: cannot remove");
        assert!(sandbox.read("a") == text());
    }
}

#[test]
fn an_error_on_closing_stdout_is_a_write_error() {
    let Some(sandbox) = Sandbox::requiring(HAS_STRACE) else { return };
    sandbox.ok("compress -k text; touch out");
    let failing = format!("{} -P \"$(pwd -P)/out\"", injecting("close:error=EDQUOT"));
    for flags in
        ["-c text", "<text", "- <text", "-dc text.Z text.Z", "-l text.Z", "--explain text", "-cF tiff text", "-V"]
    {
        sandbox.run(&format!("{failing} lzwzip {flags} >out")).says(4, "stdout: cannot write");
    }
    sandbox.run(&format!("{failing} zcat text.Z >out")).says(1, "stdout: cannot write");
}

#[test]
fn an_error_on_closing_a_file_loses_neither_the_input_nor_the_older_file() {
    let Some(sandbox) = Sandbox::requiring(HAS_STRACE) else { return };
    for (command, code) in REPLACING {
        // A trial run shows which call is the first to close the output.
        sandbox.ok("cp text a; echo old >a.Z");
        let trace = sandbox.ok_text(&format!("strace -y -o ../trace -e trace=close {command}; cat ../trace"));
        let call = 1 + trace.lines().position(|line| line.contains("/work/#") || line.contains(".lzwzip-")).unwrap();

        sandbox.ok("cp text a; echo old >a.Z");
        let failing = injecting(&format!("close:error=EDQUOT:when={call}"));
        sandbox.run(&format!("{failing} {command}")).says(code, "a.Z: cannot write");
        assert_eq!(sandbox.read("a.Z"), b"old\n");
        assert_eq!(sandbox.names(), ["a", "a.Z", "text"]);
    }
}
