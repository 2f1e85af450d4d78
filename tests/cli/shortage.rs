//! With little disk space or memory, many files get through wherever one at a time would.

#![cfg(target_os = "linux")]

use super::sandbox::{Sandbox, text, with_own_mounts};
use crate::common::inputs;

/// Runs `script` on a new file system with these mount options.
fn on_disk(options: &str, script: &str) -> String {
    with_own_mounts(&format!("mkdir -p disk; mount -t tmpfs -o {options} none disk; cd disk; {script}"))
}

#[test]
fn a_disk_with_room_for_one_output_is_enough_and_the_messages_keep_their_order() {
    let Some(sandbox) = Sandbox::requiring(&on_disk("size=1m", "true")) else { return };
    let fill = "for name in $(seq 10 49); do cp ../text $name; done";
    // The ballast leaves four pages free, or else one inode.
    let full_disks = [
        ("size=2m", "head -c 16384 /dev/zero >room; cat /dev/zero >.ballast 2>&- || rm room"),
        ("nr_inodes=43", "true"),
    ];
    for (options, squeeze) in full_disks {
        for command in ["compress -v", "lzwzip -p --rm -T 4", "lzwzip -p --rm -F frame"] {
            let outcome = sandbox.run(&on_disk(options, &format!("{fill}; {squeeze}; {command} *; lzwzip -dc *")));
            let names: Vec<u32> = outcome.exits(0).lines().map(|line| line[..2].parse().unwrap()).collect();
            assert!(names.into_iter().eq(10..50), "{command}: {}", outcome.stderr);
            assert!(outcome.stdout == text().repeat(40));
        }
    }
}

#[test]
fn decoding_gets_through_if_the_disk_can_hold_the_result() {
    let Some(sandbox) = Sandbox::requiring(&on_disk("size=1m", "true")) else { return };
    // Each file takes 20 kB in the end, and its input less.
    let script = "for name in $(seq 10 49); do compress <../text >$name.Z; done; uncompress *; cat *";
    assert!(sandbox.ok(&on_disk("size=820k", script)) == text().repeat(40));
}

#[test]
fn no_room_for_a_new_file_is_exit_4() {
    let Some(sandbox) = Sandbox::requiring(&on_disk("size=1m", "true")) else { return };
    for flags in ["a", "a -o out", "--output-dir out a"] {
        sandbox.run(&on_disk("nr_inodes=2", &format!("cp ../text a; lzwzip {flags}"))).says(4, "No space left");
    }
}

#[test]
fn many_files_need_no_more_memory_than_one() {
    let sandbox = Sandbox::new();
    let content = inputs::noise(3, 400_000);
    for name in ["a", "b", "c", "d"] {
        sandbox.write(name, &content);
    }
    sandbox.ok("for name in a b c d; do lzwzip -m lzmw -b 20 <text >$name-packed.lzwf; done");
    let mut successes = 0;
    for kilobytes in [20_000, 60_000, 100_000, 150_000, 250_000] {
        for (flags, files) in
            [("-m lzmw -b 20", "a b c d"), ("-Z --best", "a b c d"), ("-Z", "a b c d"), ("-d", "*-packed.lzwf")]
        {
            let limited = format!("ulimit -v {kilobytes}; lzwzip -f {flags}");
            let one = sandbox.run(&format!("set -- {files}; {limited} -T 1 $1"));
            let many = sandbox.run(&format!("{limited} -T 4 {files}"));
            // Anything but 0 or 2 would be an abort.
            assert!(matches!(many.status.code(), Some(0 | 2)), "{limited}: {}", many.stderr);
            if one.status.success() {
                many.exits(0);
                successes += 1;
            }
        }
    }
    assert!(successes > 10);
}

#[test]
fn decoding_gets_through_in_the_memory_that_one_thread_needs() {
    let sandbox = Sandbox::new();
    sandbox.write("large", inputs::mixed(5, 6 << 20));
    sandbox.ok("compress large text");
    let limited = |megabytes: u32, flags: &str| format!("ulimit -v {megabytes}000; lzwzip -dc {flags} >/dev/null");
    let is_enough = |&megabytes: &u32| sandbox.run(&limited(megabytes, "-T 1 large.Z")).status.success();
    let least = (1..100).find(is_enough).unwrap();
    for megabytes in least + 2..least + 12 {
        sandbox.ok(&limited(megabytes, "-T 8 large.Z"));
        sandbox.ok(&limited(megabytes, "-T 8 text.Z large.Z text.Z large.Z"));
    }
}
