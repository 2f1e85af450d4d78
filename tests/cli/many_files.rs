//! Runs over many files, which share the cores and the syncs.

use super::sandbox::{FORMATS, Outcome, Sandbox, UNPRIVILEGED, damaged, wait_until};
use crate::common::inputs::{self, Rng};

/// Writes files of many sizes to the folder `in`, and returns their content in the order of their names.
fn fill(sandbox: &Sandbox, count: usize) -> Vec<u8> {
    let mut rng = Rng(1);
    sandbox.ok("mkdir in");
    let file = |index| {
        let content = inputs::mixed(rng.word(), rng.size(17));
        sandbox.write(format!("in/{index:03}"), &content);
        content
    };
    (0..count).flat_map(file).collect()
}

#[test]
fn each_file_gets_the_bytes_that_it_would_get_alone() {
    for (flags, suffix) in FORMATS {
        let sandbox = Sandbox::new();
        let content = fill(&sandbox, 40);
        sandbox.ok(&format!(
            "cd in; lzwzip -T 3 {flags} *; for name in ???; do lzwzip {flags} <$name | cmp - $name.{suffix}; done"
        ));
        assert!(sandbox.ok(&format!("lzwzip -dc -T 3 in/*.{suffix}")) == content);
    }
}

#[test]
fn a_low_limit_on_descriptors_is_no_failure() {
    let sandbox = Sandbox::new();
    let content = fill(&sandbox, 300);
    for limit in [10, 20, 40, 70, 200] {
        let script = format!("cd in; ulimit -n {limit}; compress -f *; zcat *; lzwzip -d --rm -T 64 *; cat *");
        assert!(sandbox.ok(&script) == content.repeat(2), "{limit}");
        assert_eq!(sandbox.names_in("in").len(), 300);
    }
}

#[test]
fn a_kill_at_any_moment_loses_nothing() {
    for (signal, done) in [("KILL", 1), ("KILL", 100), ("TERM", 30), ("KILL", 250)] {
        let sandbox = Sandbox::new();
        let content = fill(&sandbox, 400);
        let child = sandbox.spawn("exec compress -f in/*");
        wait_until(|| sandbox.path(format!("in/{done:03}.Z")).exists());
        sandbox.run(&format!("kill -s {signal} {}", child.id()));
        Outcome::of(child);
        let leaves_no_trace = signal != "KILL" || cfg!(target_os = "linux");
        assert!(!leaves_no_trace || sandbox.names_in("in").iter().all(|name| !name.starts_with('.')));
        assert!(sandbox.ok("uncompress -f in/*.Z; cat in/*") == content);
    }
}

#[test]
fn an_input_goes_only_after_its_output_and_then_its_folder_are_synced() {
    let Some(sandbox) = Sandbox::requiring("strace -f -o log true") else { return };
    fill(&sandbox, 60);
    sandbox.ok("strace -f -y -o log -e trace=fsync,linkat,unlink,unlinkat compress -f in/*");
    let log = String::from_utf8(sandbox.read("log")).unwrap();
    let calls: Vec<&str> = log.lines().collect();
    for index in 0..60 {
        let position = |words: &str| calls.iter().position(|call| call.contains(words)).unwrap();
        let (named, removed) = (position(&format!("\"in/{index:03}.Z\"")), position(&format!("\"in/{index:03}\"")));
        // The thread that removes the input has synced the descriptor that was linked. Any may then sync the folder.
        let thread = calls[removed].split(' ').next().unwrap();
        let descriptor = calls[named].split("/proc/self/fd/").nth(1).unwrap().split('"').next().unwrap();
        let syncs_output = |call: &&str| call.contains(&format!("fsync({descriptor}<")) && !call.contains("/in>");
        let mut between = calls[named..removed].iter();
        assert!(between.any(|call| call.split(' ').next() == Some(thread) && syncs_output(call)), "{index}");
        assert!(between.any(|call| call.contains("fsync(") && call.contains("/in>")), "{index}");
    }
}

#[test]
fn messages_keep_their_order_while_inputs_are_removed() {
    let sandbox = Sandbox::new();
    fill(&sandbox, 100);
    let names: Vec<String> = (0..103).map(|index| format!("in/{:03}", index * 37 % 103)).collect();
    let outcome = sandbox.run(&format!("compress -fv {}", names.join(" ")));
    let lines = outcome.exits(1).lines().map(|line| line.trim_start_matches("compress: ").split(':').next().unwrap());
    assert_eq!(lines.collect::<Vec<_>>(), names);
}

#[test]
fn a_file_that_is_both_an_output_and_an_input_is_taken_in_turn() {
    let sandbox = Sandbox::new();
    sandbox
        .ok("cp text a; lzwzip -q --rm a a.lzw ./a.lzw.lzw; lzwzip -d --rm a.lzw.lzw.lzw a.lzw.lzw a.lzw; cmp a text");
    sandbox.run("compress a a").says(1, "a: cannot open");
    assert_eq!(sandbox.names(), ["a.Z", "text"]);
}

#[test]
fn one_stream_keeps_its_order_around_files_that_expand_far_or_are_damaged() {
    let sandbox = Sandbox::new();
    let (zeros, large) = (vec![0; 9 << 20], inputs::noise(2, 2 << 20));
    sandbox.write("zeros", &zeros);
    sandbox.write("large", &large);
    sandbox.write("bad.Z", damaged());
    let outcome = sandbox.run("echo a >a; compress -f a zeros large; zcat a zeros a bad a large a");
    assert!(
        outcome.says(1, "bad.Z: invalid code").stdout == [b"a\n", &zeros[..], b"a\nABa\n", &large, b"a\n"].concat()
    );
}

#[test]
fn posix_removes_the_output_if_the_input_cannot_be_removed() {
    // In a sticky folder that belongs to someone else, only the owner of a file may remove it.
    let Some(sandbox) = Sandbox::requiring(&format!("chown 1234 . text; chmod 1777 .; {UNPRIVILEGED} true")) else {
        return;
    };
    let outcome = sandbox.run(&format!("{UNPRIVILEGED} compress -q text"));
    outcome.says(1, "text: cannot remove");
    assert_eq!(sandbox.names(), ["text"]);
}
