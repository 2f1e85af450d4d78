//! An output appears whole or not at all, in the right place and with the right mode.

use std::io::Write;
use std::os::unix::fs::{FileTypeExt, MetadataExt};

use super::sandbox::{FORMATS, Outcome, Sandbox, damaged, text, with_own_mounts};

#[test]
fn the_output_appears_only_when_it_is_whole() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.spawn("lzwzip -o out");
    child.stdin.as_mut().unwrap().write_all(&text()).unwrap();
    sandbox.await_temporary();
    assert!(!sandbox.path("out").exists());
    Outcome::of(child).exits(0);
    assert_eq!(sandbox.names(), ["out", "text"]);
    sandbox.ok("lzwzip -dc out | cmp - text");
}

#[test]
fn an_error_leaves_the_older_file_and_no_temporary() {
    let sandbox = Sandbox::new();
    sandbox.write("old.Z", damaged());
    sandbox.write("old", "old");
    for (script, code) in [
        ("lzwzip -d -o old old.Z", 1),
        ("lzwzip -df -o old old.Z", 1),
        ("lzwzip -df --rm old.Z", 1),
        ("lzwzip -d -o new old.Z", 1),
        ("lzwzip -o old <.", 3),
        ("lzwzip -o old gone", 5),
        ("lzwzip -F frame -o old --rm text gone", 5),
    ] {
        sandbox.run(script).says(code, "lzwzip: ");
        assert_eq!(sandbox.read("old"), b"old", "{script}");
        assert_eq!(sandbox.names(), ["old", "old.Z", "text"], "{script}");
    }
}

#[test]
fn force_keeps_what_a_damaged_stream_gave_where_nothing_was() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", damaged());
    sandbox.run("lzwzip -df --rm a.Z").says(1, "invalid code");
    sandbox.run("lzwzip -df --rm a.Z -o b").says(1, "invalid code");
    assert_eq!([sandbox.read("a"), sandbox.read("b")], [b"AB", b"AB"]);
    assert_eq!(sandbox.names(), ["a", "a.Z", "b", "text"]);
}

#[test]
fn a_full_disk_is_exit_4_and_loses_nothing() {
    for (flags, suffix) in FORMATS {
        let (sandbox, packed) = (Sandbox::new(), format!("text.{suffix}"));
        sandbox.write(&packed, "old");
        let outcome = sandbox.run(&format!("ulimit -f 2; lzwzip {flags} -f --rm text"));
        outcome.says(4, &format!("lzwzip: {packed}: cannot write: "));
        assert_eq!(sandbox.read(&packed), b"old");
        sandbox.ok(&format!("lzwzip {flags} -f text"));
        sandbox.run(&format!("ulimit -f 2; lzwzip -df --rm {packed} -o new")).says(4, "new: cannot write");
        assert_eq!(sandbox.names(), ["text", &packed]);
    }
}

#[test]
fn a_fifo_is_written_straight_through() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkfifo pipe");
    let writer = sandbox.spawn("lzwzip -o pipe text");
    assert!(sandbox.ok("lzwzip -d -i pipe") == text());
    Outcome::of(writer).exits(0);
    assert!(sandbox.metadata("pipe").file_type().is_fifo());
    sandbox.run("lzwzip pipe").says(5, "is not a regular file; -c reads it");
}

#[test]
fn a_device_is_written_straight_through() {
    let sandbox = Sandbox::new();
    sandbox.ok("lzwzip -o /dev/null text; lzwzip -i /dev/null -o /dev/null; test -c /dev/null");
    assert_eq!(sandbox.names(), ["text"]);
}

#[test]
fn dev_stdout_is_the_descriptor_whatever_it_is_open_on() {
    let sandbox = Sandbox::new();
    sandbox.ok("echo middle | lzwzip -o a.lzw");
    assert_eq!(sandbox.ok("lzwzip -d -o /dev/stdout a.lzw"), b"middle\n");
    sandbox.ok("{ echo first; lzwzip -d -o /dev/stdout a.lzw; echo last; } >log; lzwzip -d -o /dev/fd/3 a.lzw 3>>log");
    assert_eq!(sandbox.read("log"), b"first\nmiddle\nlast\nmiddle\n");
}

#[test]
fn a_symbolic_link_is_followed_if_o_names_it() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir far; echo old >far/a; ln -s a far/hop; ln -s far/hop out; ln -s far/b dangling");
    sandbox.ok("lzwzip -o out text; lzwzip -o dangling text; lzwzip -dc far/a | cmp - text; cmp far/a far/b");
    assert!(["out", "far/hop", "dangling"].iter().all(|name| sandbox.metadata(name).is_symlink()));
    assert_eq!(sandbox.names_in("far"), ["a", "b", "hop"]);
    sandbox.run("ln -s loop loop; lzwzip -o loop text").says(5, "loop: cannot create");
}

#[test]
fn a_symbolic_link_at_a_derived_name_is_replaced_and_its_target_left_alone() {
    let commands = [
        ("lzwzip -f in/a", "a", "a.lzw"),
        ("lzwzip -rf -F frame in", "a", "a.lzwf"),
        ("compress -f in/a", "a", "a.Z"),
        ("lzwzip -drf in", "a.Z", "a"),
        ("uncompress -f in/a.Z", "a.Z", "a"),
    ];
    for (command, input, output) in commands {
        for target in ["../other", "../gone", "/dev/null", "..", output] {
            let sandbox = Sandbox::new();
            sandbox.ok(&format!("echo keep >other; mkdir in; compress <text >in/{input}; ln -s {target} in/{output}"));
            let without_force = command.replace(" -f ", " ").replace("rf", "r");
            assert!(sandbox.run(&without_force).stderr.contains("already exists"), "{without_force}");
            sandbox.ok(command);
            assert!(sandbox.metadata(&format!("in/{output}")).is_file(), "{command} with {target}");
            assert_eq!(
                (sandbox.read("other"), sandbox.names()),
                (b"keep\n".into(), ["in", "other", "text"].map(String::from).into())
            );
        }
    }
}

#[test]
fn long_runs_of_zeros_become_holes_in_a_file_that_the_command_creates() {
    let probe = "dd if=/dev/null of=hole bs=1 seek=9000000; test $(du -k hole | cut -f1) -lt 100";
    let Some(sandbox) = Sandbox::requiring(probe) else { return };
    let zeros = |len| vec![0; len];
    let content = [zeros(3_000_001), text(), zeros(40_000), text(), zeros(5 << 20), vec![1], zeros(2_000_003)].concat();
    sandbox.write("whole", &content);
    for (flags, suffix) in FORMATS {
        sandbox.ok(&format!("lzwzip {flags} whole -o a.{suffix}; lzwzip -df a.{suffix}; lzwzip -d -o b <a.{suffix}; lzwzip -dc a.{suffix} >c"));
        for (name, is_sparse) in [("a", true), ("b", true), ("c", false)] {
            assert!(sandbox.read(name) == content);
            assert_eq!(sandbox.metadata(name).blocks() * 512 < 1 << 20, is_sparse, "{name}");
        }
    }
}

#[test]
fn input_and_output_that_are_one_file_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.ok("ln text text.lzw; ln -s text text.Z");
    for script in [
        "lzwzip -i text -o text",
        "lzwzip -f text -o ./text",
        "lzwzip text -o text.lzw",
        "lzwzip text -o text.Z",
        "lzwzip -i text.Z -o text",
        "lzwzip -f --rm text",
        "lzwzip -fZ --rm text",
        "lzwzip -o text <text",
        "lzwzip -c text >>text",
        "lzwzip <text >>text",
        "lzwzip --explain text -o text",
        "compress -f text",
    ] {
        sandbox.run(script).says(if script.starts_with("compress") { 1 } else { 5 }, "is the same file as the output");
        assert!(sandbox.read("text") == text(), "{script}");
        assert_eq!(sandbox.names(), ["text", "text.Z", "text.lzw"]);
    }
}

#[test]
fn force_keeps_a_partial_output_only_for_damage_and_in_any_order() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.Z", damaged());
    sandbox.ok("echo good | lzwzip -o good.Z; echo '<html>' >nothing.Z");
    for (inputs, kept) in [("nothing.Z good.Z", "good\n"), ("good.Z nothing.Z", "good\n"), ("bad.Z good.Z", "ABgood\n")]
    {
        sandbox.run(&format!("rm -f out; lzwzip -df {inputs} -o out")).exits(1);
        assert_eq!(sandbox.read("out"), kept.as_bytes());
    }
    sandbox.write("wide", [&vec![0; 3_000_000][..], &[0xff]].concat());
    for flags in
        ["-d bad.Z gone.Z", "-d gone.Z bad.Z", "-d nothing.Z", "-d --max-output 2 good.Z", "-F gif:bits=2 wide"]
    {
        assert!(!sandbox.run(&format!("rm -f out; lzwzip -f {flags} -o out")).status.success());
        assert!(!sandbox.path("out").exists(), "{flags}");
    }
}

#[test]
fn an_output_that_is_a_mount_point_is_written_in_place_once_it_is_whole() {
    let Some(sandbox) = Sandbox::requiring(&with_own_mounts("mount --bind text text")) else { return };
    sandbox.write("bad.Z", damaged());
    sandbox.ok("mkdir box; touch box/a.Z box/a; compress -k text");
    let mounted =
        |script: &str| with_own_mounts(&format!("mount --bind host box/a.Z; mount --bind host box/a; {script}"));
    let read_only_folder = "mount --rbind box box; mount -o remount,bind,ro box; lzwzip text -o box/a.Z";
    for old_len in [0, 100, 100_000] {
        for (script, expected) in [
            ("lzwzip -i text -o box/a.Z", "text.Z"),
            ("cp text.Z b.Z; lzwzip -d --rm b.Z -o box/a; test ! -e b.Z", "text"),
            ("cp text a; compress -f --output-dir box a", "text.Z"),
            (read_only_folder, "text.Z"),
        ] {
            sandbox.write("host", vec![b'x'; old_len]);
            sandbox.ok(&mounted(script));
            assert!(sandbox.read("host") == sandbox.read(expected), "{script}");
        }
    }
    sandbox.write("host", "old");
    sandbox.run(&mounted("lzwzip -df bad.Z -o box/a")).says(1, "invalid code");
    assert_eq!(sandbox.read("host"), b"old");
    assert_eq!(sandbox.names_in("box"), ["a", "a.Z"]);
}

#[test]
fn a_mount_point_keeps_its_content_if_its_disk_has_no_room_for_the_new() {
    let Some(sandbox) = Sandbox::requiring(&with_own_mounts("mount --bind text text")) else { return };
    let setup =
        "mkdir disk; mount -t tmpfs -o size=8k none disk; echo old >disk/host; touch out; mount --bind disk/host out";
    let outcome = sandbox.run(&with_own_mounts(&format!("{setup}; lzwzip <text | lzwzip -d -o out || cat out")));
    assert_eq!(outcome.says(0, "out: cannot write: No space").text(), "old\n");
}
