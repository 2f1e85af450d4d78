//! `--range`.

use std::io::Write;

use super::sandbox::{FORMATS, Outcome, Sandbox, damaged, text};
use crate::common::inputs;

#[test]
fn a_file_and_a_pipe_give_the_same_part() {
    let sandbox = Sandbox::new();
    let content = inputs::mixed(3, 5 << 20);
    sandbox.write("in", &content);
    let len = content.len();
    for (flags, _) in FORMATS {
        sandbox.ok(&format!("lzwzip {flags} <in >packed"));
        for (range, part) in [
            ("0", 0..len),
            ("3M,2K", 3 << 20..(3 << 20) + 2048),
            ("777,0", 0..0),
            ("4M,1G", 4 << 20..len),
            ("5M", 0..0),
        ] {
            for input in ["lzwzip packed", "lzwzip <packed", "cat packed | lzwzip"] {
                assert!(
                    sandbox.ok(&format!("{input} --range {range}")) == content[part.clone()],
                    "{flags} {input} {range}"
                );
            }
        }
        for (range, part) in [("-1K", len - 1024..len), ("-1M,5", 4 << 20..(4 << 20) + 5), ("-1G,9", 0..9)] {
            assert!(
                sandbox.ok(&format!("lzwzip --range={range} packed -o out; cat out")) == content[part],
                "{flags} {range}"
            );
        }
    }
}

#[test]
fn a_stream_that_starts_within_stdin_is_read_from_there() {
    let sandbox = Sandbox::new();
    let script = "{ echo; lzwzip -qZ <text; } >a; { read line; lzwzip --range=-15000,10; } <a";
    assert!(sandbox.ok(script) == text()[5000..5010]);
}

#[test]
fn a_start_past_the_end_is_exit_1_with_the_size() {
    let sandbox = Sandbox::new();
    for (flags, _) in FORMATS {
        for script in [
            format!("lzwzip {flags} <text | lzwzip --range 20001"),
            format!("lzwzip {flags} text -o a; lzwzip --range 1G,5 a"),
        ] {
            assert_eq!(sandbox.run(&script).says(1, "which has 20000 bytes").stdout, b"");
        }
    }
}

#[test]
fn damage_counts_only_if_it_is_met() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", damaged());
    assert_eq!(sandbox.ok("lzwzip --range 1,1 a.Z"), b"B");
    assert_eq!(sandbox.run("lzwzip --range 1 a.Z").says(1, "invalid code 400").stdout, b"B");
    sandbox.run("lzwzip --range 1 a.Z -o out").says(1, "invalid code 400");
    assert_eq!(sandbox.names(), ["a.Z", "text"]);
}

#[test]
fn nothing_after_the_range_is_waited_for() {
    let sandbox = Sandbox::new();
    let packed = sandbox.ok("compress <text");
    let mut child = sandbox.spawn("exec lzwzip --range 100,50");
    let mut still_open = child.stdin.take().unwrap();
    still_open.write_all(&packed[..2000]).unwrap();
    assert!(Outcome::of(child).stdout == text()[100..150]);
}

#[test]
fn what_makes_no_sense_is_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    sandbox.ok("compress -k text");
    for (command, words) in [
        ("cat text.Z | lzwzip --range=-5", "needs a file"),
        ("lzwzip --range 5 text.Z text.Z", "takes one input"),
        ("lzwzip --range 5 --recover text.Z", "a task of its own"),
        ("lzwzip --range 5 -F tiff text.Z", "not for a tiff"),
        ("lzwzip --range 5,-1 text.Z", "a whole number"),
        ("lzwzip --range 5, text.Z", "a whole number"),
        ("lzwzip --range 5 text.Z -o text.Z", "the same file"),
    ] {
        assert_eq!(sandbox.run(command).says(5, words).stdout, b"");
    }
    sandbox.run("lzwzip --range 5,100 --max-output 99 text.Z").says(2, "limit");
    sandbox.ok("lzwzip --range 5,100 --max-output 100 text.Z");
}
