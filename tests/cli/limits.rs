//! Streams that expand hugely, and streams that stay open.

use std::io::{Read, Write};
use std::sync::mpsc;
use std::time::Duration;

use super::sandbox::{FORMATS, Outcome, Sandbox, text};
use crate::common::inputs;

/// The bytes that the growing dictionary of [`endless_zeros`] gives, and those of each code after that.
const GROWING_LEN: u64 = 2_130_771_840;
const LONGEST_PHRASE: u64 = 65_280;
const REPEATS: u64 = 2_000_000;

/// A sound .Z stream of 4 MB that gives 130 GB of zeros.
fn endless_zeros() -> Vec<u8> {
    let mut stream = vec![0x1f, 0x9d, 0x90];
    let mut bits = 0_u32;
    let mut bit_count = 0;
    let codes =
        [0].into_iter().chain(257..=u16::MAX.into()).chain(std::iter::repeat_n(u16::MAX.into(), REPEATS as usize));
    for code in codes {
        let width = u32::max(code, 256).ilog2() + 1;
        bits |= code << bit_count;
        bit_count += width;
        while bit_count >= 8 {
            stream.push(bits as u8);
            bits >>= 8;
            bit_count -= 8;
        }
    }
    stream
}

/// Far more processor time than these commands need, and far less than expanding the zeros would.
const CPU_LIMIT: &str = "ulimit -t 3";

#[test]
fn the_output_limit_is_exact_in_every_mode() {
    let sandbox = Sandbox::new();
    let mut commands = Vec::new();
    for (flags, suffix) in FORMATS {
        sandbox.ok(&format!("lzwzip {flags} text -o a.{suffix}"));
        let modes = ["-df", "-dc", "-t", "-l", "-df -o out", "-d <", &format!("-dv {flags} <"), "-df --output-dir ."];
        commands.extend(modes.map(|mode| format!("lzwzip --max-output $limit {mode} a.{suffix}")));
    }
    sandbox.ok("lzwzip -F tiff text -o strip");
    for mode in
        ["-d --explain a.Z", "-d --compare a.Z", "-dcF tiff strip", "-tF tiff strip", "-dF tiff --explain strip"]
    {
        commands.push(format!("lzwzip --max-output $limit {mode}"));
    }
    commands.extend(
        ["uncompress -kf a.Z", "zcat a.Z", "zcat -f text"].map(|command| format!("{command} --max-output $limit")),
    );
    for command in commands {
        let outcome = sandbox.run(&format!("rm -f a out; limit=19999; {command}"));
        assert!(outcome.exits(2).ends_with("decodes to more than the limit of 19999 bytes\n"), "{command}");
        assert!(!sandbox.path("a").exists() && !sandbox.path("out").exists(), "{command}");
        sandbox.run(&format!("limit=20000; {command}")).exits(0);
    }
}

#[test]
fn the_output_limit_stops_one_file_at_once_and_the_rest_are_done() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", endless_zeros());
    let outcome =
        sandbox.run(&format!("compress <text | tee b.Z >c.Z; {CPU_LIMIT}; lzwzip -df --rm --max-output 20K *.Z"));
    outcome.says(2, "a.Z: the stream decodes to more than the limit of 20480 bytes");
    assert_eq!(sandbox.names(), ["a.Z", "b", "c", "text"]);
}

#[test]
fn a_limit_on_file_size_stops_zeros_though_they_are_a_hole() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", endless_zeros());
    for (command, code) in [("lzwzip -d a.Z", 4), ("lzwzip -d a.Z -o a", 4), ("uncompress a.Z", 1)] {
        sandbox.run(&format!("{CPU_LIMIT}; ulimit -f 1000; {command}")).says(code, "a: cannot write: File too large");
        assert_eq!(sandbox.names(), ["a.Z", "text"]);
    }
}

#[test]
fn a_listing_expands_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", endless_zeros());
    let size = GROWING_LEN + REPEATS * LONGEST_PHRASE;
    assert!(sandbox.ok_text(&format!("{CPU_LIMIT}; lzwzip -l a.Z")).contains(&format!(" {size} ")));
}

/// Gives `input` to `command` and keeps the pipe open. All of `expected` has to come out meanwhile.
#[track_caller]
pub fn assert_written_while_open(sandbox: &Sandbox, command: &str, input: Vec<u8>, expected: &[u8]) {
    let mut child = sandbox.spawn(&format!("exec {command} 2>/dev/null"));
    let mut stdin = child.stdin.take().unwrap();
    let feeder = std::thread::spawn(move || stdin.write_all(&input).map(|()| stdin));
    let mut stdout = child.stdout.take().unwrap();
    let mut output = vec![0; expected.len()];
    let (sender, receiver) = mpsc::channel();
    std::thread::spawn(move || sender.send(stdout.read_exact(&mut output).map(|()| output)));
    // The deadline only turns a hang into a failure.
    let output = receiver.recv_timeout(Duration::from_secs(60)).expect(command).unwrap();
    assert!(output == expected, "{command}");
    drop(feeder.join().unwrap());
    Outcome::of(child).exits(0);
}

#[test]
fn whatever_can_be_decoded_is_written_while_the_pipe_is_open() {
    let sandbox = Sandbox::new();
    for content in [text(), inputs::mixed(4, 5 << 20)] {
        sandbox.write("content", &content);
        for (flags, _) in FORMATS.into_iter().chain([("-F tiff", "")]) {
            let packed = sandbox.ok(&format!("lzwzip {flags} <content"));
            for threads in [1, 3] {
                assert_written_while_open(
                    &sandbox,
                    &format!("lzwzip -d {flags} -T {threads}"),
                    packed.clone(),
                    &content,
                );
            }
        }
        for command in ["zcat", "zcat -f", "lzwzip -dvZ"] {
            assert_written_while_open(&sandbox, command, sandbox.ok("compress <content"), &content);
        }
    }
    assert_written_while_open(&sandbox, "zcat -f", text(), &text());
    let listing = sandbox.ok("lzwzip -Z --explain text");
    assert_written_while_open(&sandbox, "lzwzip -d --explain", sandbox.ok("compress <text"), &listing);
}
