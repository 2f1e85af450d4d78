//! Damage that passes for data, since the classic format has no magic.

use super::sandbox::{FORMATS, Sandbox, text};

#[test]
fn a_file_of_zeros_is_refused_whatever_its_name_and_never_removed() {
    let sandbox = Sandbox::new();
    // At the last two lengths, zeros are a valid classic stream.
    for (name, len) in
        [("a.lzw", 16), ("a.Z", 4096), ("a.lzwf", 4097), ("a.taz", 300_000), ("a.lzw", 4097), ("a.Z", 18)]
    {
        sandbox.write(name, vec![0; len]);
        for flags in [
            "-t",
            "-l",
            "-dc",
            "-d --rm",
            "-df --rm",
            "-d --rm -o out",
            "-d --rm -o out -i",
            "-d -F lzw",
            "-t -i",
            "-t <",
        ] {
            assert!(!sandbox.run(&format!("lzwzip {flags} {name}")).says(1, "begins with zeros").stdout.contains(&0));
        }
        sandbox.run(&format!("zcat {name}")).says(1, "zeros");
        sandbox.ok(&format!("rm {name}"));
        assert_eq!(sandbox.names(), ["text"]);
    }
}

#[test]
fn the_plain_filter_still_decodes_zeros_and_compressed_zeros_are_no_damage() {
    let sandbox = Sandbox::new();
    sandbox.write("zeros", vec![0; 4097]);
    assert_eq!(sandbox.ok("lzwzip -d <zeros; lzwzip -d -i zeros"), [0; 2 * 3641]);
    sandbox
        .ok("for flags in '-b 9' '-b 9 --best' -Z; do lzwzip -f $flags zeros -o a; lzwzip -dc a | cmp - zeros; done");
}

#[test]
fn a_file_that_is_not_what_its_name_claims_is_described() {
    let sandbox = Sandbox::new();
    for (content, looks) in [
        (&b"<!DOCTYPE html><title>Sign in</title>"[..], "a web page (HTML)"),
        (b"\xef\xbb\xbf\r\n<HTML>", "a web page (HTML)"),
        (b"<?xml version='1.0'?><Error>", "XML"),
        (b"{\"error\": 404}", "JSON"),
        (b"Not found\n", "plain text"),
        (b"\x89PNG\r\n", "a PNG image"),
    ] {
        for (command, suffix) in [("lzwzip -d", "Z"), ("lzwzip -t", "lzwf"), ("uncompress", "Z"), ("zcat", "Z")] {
            sandbox.write(format!("a.{suffix}"), content);
            let words = format!("is not a .{suffix} file, as its name claims; it looks like {looks}");
            sandbox.run(&format!("{command} a.{suffix}")).says(1, &words);
        }
        sandbox.run("lzwzip -d <a.Z").says(1, &format!("may not be compressed at all, and looks like {looks}"));
    }
}

#[test]
fn a_classic_stream_under_another_suffix_opens_with_a_warning() {
    for suffix in ["Z", "lzwf"] {
        let sandbox = Sandbox::new();
        let warning = format!("a.{suffix}: warning: holds a .lzw stream, though its name says .{suffix}");
        sandbox.run(&format!("lzwzip <text >a.{suffix}; lzwzip -t a.{suffix}")).says(0, &warning);
        sandbox.ok(&format!("lzwzip -t -F lzw a.{suffix}; lzwzip -dq --rm a.{suffix}; cmp a text; test -f a.{suffix}"));
        sandbox
            .run(&format!("printf '\\377\\377' >>a.{suffix}; lzwzip -t a.{suffix}"))
            .says(1, "nor a sound .lzw stream");
    }
}

#[test]
fn padding_is_a_warning_after_a_frame_and_the_likely_cause_in_a_classic_stream() {
    let sandbox = Sandbox::new();
    sandbox.write("padding", [0; 10_240]);
    let outcome = sandbox.run("lzwzip -F frame <text | cat - padding | lzwzip -d");
    assert!(outcome.says(0, "warning: zeros after the last frame").stdout == text());
    sandbox.run("echo ABABC | lzwzip -b 9 | cat - padding | head -c 16 | lzwzip -d").says(1, "look like padding");
}

#[test]
fn streams_that_cannot_be_joined_never_are_without_a_word() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir tree; cp text tree/a; cp text tree/b");
    for command in [
        "lzwzip - -",
        "lzwzip -Z - text -",
        "lzwzip -c text -",
        "lzwzip -rc tree",
        "compress - -",
        "compress -c text text",
    ] {
        let outcome = sandbox.run(&format!("{command} <text"));
        assert_eq!(outcome.says(if command.starts_with('c') { 1 } else { 5 }, "cannot be joined").stdout, b"");
    }
    for script in
        ["lzwzip <text >>a", "compress <text >>a", "{ echo; lzwzip -Z <text; } >a", "lzwzip -o /dev/fd/3 text 3>>a"]
    {
        sandbox.run(&format!("echo >a; {script}")).says(0, "warning: appending to a file that is not empty");
    }
    sandbox.ok(": >a; lzwzip <text >>a; lzwzip -F frame <text >>a; lzwzip -Z <text >z; zcat z >>a");
    sandbox.run("cat z z | lzwzip -d").says(1, "suggests that two files were joined");
}

#[test]
fn a_likely_slip_in_a_name_gets_a_warning() {
    let sandbox = Sandbox::new();
    for name in ["a.lzw", "a.Z", "a.GZ", "a.zst"] {
        sandbox.run(&format!("cp text {name}; lzwzip --rm {name}")).says(0, "says that it is compressed already");
        sandbox.ok(&format!("test ! -e {name}; cp text {name}; lzwzip -i {name} -o out.gz"));
    }
    for (flags, suffix) in FORMATS {
        for other in ["lzw", "Z", "lzwf", "gz"].into_iter().filter(|&other| other != suffix) {
            let warning = format!("warning: its suffix is .{other}, but its format is .{suffix}");
            sandbox.run(&format!("lzwzip {flags} -o out.{other} <text")).says(0, &warning);
        }
    }
}
