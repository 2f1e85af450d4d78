//! FILE operands.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;

use super::sandbox::{FORMATS, Sandbox, damaged, doubtful, text};
use crate::common::inputs;

#[test]
fn a_file_gets_its_suffix_and_loses_it_again() {
    for (flags, suffix) in FORMATS {
        let (sandbox, packed) = (Sandbox::new(), format!("text.{suffix}"));
        assert_eq!(sandbox.ok(&format!("lzwzip {flags} text")), b"");
        assert_eq!(sandbox.names(), ["text", &packed]);
        assert!(sandbox.read(&packed) == sandbox.ok(&format!("lzwzip {flags} <text")));
        assert!(sandbox.ok(&format!("rm text; lzwzip -dk {packed}; cat text")) == text());
        assert_eq!(sandbox.names(), ["text", &packed]);
    }
}

#[test]
fn suffixes_come_off_in_any_letter_case() {
    let sandbox = Sandbox::new();
    sandbox.ok("for name in ..taz a.z b.LZW c.LzwF d.taz e.tar.Z; do lzwzip -o $name text; lzwzip -d --rm $name; done");
    assert_eq!(sandbox.names(), ["..tar", "a", "b", "c", "d.tar", "e.tar", "text"]);
}

#[test]
fn mode_and_times_are_kept_both_ways() {
    for (flags, suffix) in FORMATS {
        let sandbox = Sandbox::new();
        sandbox.ok("chmod 751 text; touch -m -t 200102030405 text; touch -a -t 200203040506 text");
        let facts = |name: &str| (sandbox.mode(name), sandbox.metadata(name).mtime(), sandbox.metadata(name).atime());
        let original = facts("text");
        sandbox.ok(&format!("umask 077; lzwzip {flags} --rm text"));
        assert_eq!(facts(&format!("text.{suffix}")), original);
        sandbox.ok(&format!("lzwzip -d text.{suffix}"));
        assert_eq!(facts("text"), original);
    }
}

#[test]
fn an_existing_output_needs_force() {
    for (flags, suffix) in FORMATS {
        let (sandbox, packed) = (Sandbox::new(), format!("text.{suffix}"));
        sandbox.write(&packed, "old");
        sandbox.run(&format!("lzwzip {flags} --rm text")).says(5, &format!("{packed}: already exists; -f"));
        assert_eq!(sandbox.read(&packed), b"old");
        sandbox.run(&format!("lzwzip {flags} -f text; echo old >text; lzwzip -d {packed}")).says(5, "text: already");
        assert!(sandbox.ok(&format!("lzwzip -df {packed}; cat text")) == text());
    }
}

#[test]
fn only_frames_are_joined_in_one_stream() {
    let sandbox = Sandbox::new();
    assert!(sandbox.ok("lzwzip -c -F frame text text | lzwzip -d") == text().repeat(2));
    assert!(sandbox.ok("lzwzip -o both.lzwf text text; lzwzip -dc both.lzwf") == text().repeat(2));
    for flags in ["-c", "-cZ", "-o out"] {
        assert_eq!(sandbox.run(&format!("lzwzip {flags} text text")).says(5, "-F frame").stdout, b"");
    }
    assert_eq!(sandbox.names(), ["both.lzwf", "text"]);
}

#[test]
fn files_of_any_formats_decode_to_one_stream() {
    let sandbox = Sandbox::new();
    sandbox.ok("echo 1 | lzwzip -o a.lzw; echo 2 | lzwzip -o b.Z; echo 3 | lzwzip -o c.lzwf");
    assert_eq!(sandbox.ok("lzwzip -dc c.lzwf - a.lzw <b.Z"), b"3\n2\n1\n");
    assert_eq!(sandbox.run("lzwzip -dc a.lzw gone b.Z").says(5, "gone").stdout, b"1\n2\n");
}

#[test]
fn a_walk_follows_no_links_and_skips_what_is_done() {
    for (flags, suffix) in FORMATS {
        let sandbox = Sandbox::new();
        sandbox.ok("mkdir -p tree/deep outside; cp text tree/deep/a; cp text outside/b; lzwzip -o tree/done.Z text");
        sandbox.ok("ln -s ../text tree/file-link; ln -s ../outside tree/folder-link; mkfifo tree/pipe");
        sandbox.ok(&format!("lzwzip {flags} -r --rm tree"));
        assert_eq!(sandbox.names_in("tree"), ["deep", "done.Z", "file-link", "folder-link", "pipe"]);
        assert_eq!(sandbox.names_in("tree/deep"), [format!("a.{suffix}")]);
        assert_eq!(sandbox.names_in("outside"), ["b"]);
        sandbox.ok("cp text tree/plain; lzwzip -rt tree; lzwzip -rd --rm tree; cmp tree/deep/a text");
        assert_eq!(sandbox.names_in("tree"), ["deep", "done", "file-link", "folder-link", "pipe", "plain"]);
    }
}

#[test]
fn testing_writes_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.Z", damaged());
    sandbox.ok("lzwzip text; lzwzip -Z text; lzwzip -F frame --rm text");
    assert_eq!(sandbox.ok("lzwzip -t text.*; lzwzip -t <text.Z"), b"");
    assert_eq!(sandbox.run("lzwzip -t bad.Z text.*").says(1, "bad.Z: invalid code").stdout, b"");
    assert_eq!(sandbox.names(), ["bad.Z", "text.Z", "text.lzw", "text.lzwf"]);
}

#[test]
fn the_list_keeps_its_columns() {
    let sandbox = Sandbox::new();
    sandbox.ok("printf aaaaaaaaaa >a; printf b >b; lzwzip -b 12 a; lzwzip -Z a; lzwzip -m lzw-huffman b");
    let expected = "\
format method      bits   compressed uncompressed    saved  name
lzw    -             12            5           10    50.0%  a.lzw
z      -             16            8           10    20.0%  a.Z
frame  lzw-huffman   16           43            1 -4200.0%  b.lzwf
-      -              -           56           21  -166.7%  (totals)
";
    assert_eq!(sandbox.ok_text("lzwzip -l a.lzw a.Z b.lzwf"), expected);
}

#[test]
fn quiet_drops_warnings_but_not_errors() {
    let sandbox = Sandbox::new();
    sandbox.write("odd.Z", doubtful());
    sandbox.run("lzwzip -dc odd.Z").says(0, "lzwzip: odd.Z: warning: the .Z header has reserved flags set");
    assert_eq!(sandbox.ok("lzwzip -qdc odd.Z"), b"AB");
    sandbox.run("lzwzip -q gone").says(5, "gone");
}

#[test]
fn many_files_are_reported_in_the_order_given() {
    let sandbox = Sandbox::new();
    let names: Vec<String> = (0..200).map(|index| format!("f{}", index * 37 % 200)).collect();
    for (index, name) in names.iter().enumerate().filter(|(index, _)| index % 23 != 5) {
        sandbox.write(name, inputs::noise(index as u64, if index % 10 == 0 { 200_000 } else { 50 }));
    }
    let outcome = sandbox.run(&format!("lzwzip -p -T 4 {}", names.join(" ")));
    let lines = outcome.exits(5).lines().map(|line| line.trim_start_matches("lzwzip: "));
    assert_eq!(lines.map(|line| line.split(':').next().unwrap()).collect::<Vec<_>>(), names);
    assert!(
        sandbox.ok("lzwzip -dc -T 4 f*.lzw") == sandbox.ok("for name in f*.lzw; do echo ${name%.*}; done | xargs cat")
    );
}

#[test]
fn an_output_of_this_run_is_never_overwritten() {
    let sandbox = Sandbox::new();
    sandbox.ok("echo first | lzwzip -o a.lzw; echo second | lzwzip -o a.Z");
    sandbox.run("lzwzip -df --rm a.lzw ./a.Z").says(5, "also that of an earlier file");
    assert_eq!(sandbox.read("a"), b"first\n");
    assert_eq!(sandbox.names(), ["a", "a.Z", "text"]);
}

#[test]
fn a_name_need_not_be_utf8() {
    // Some file systems take no such names.
    let Some(sandbox) = Sandbox::requiring(r"printf a >$(printf 'caf\351')") else { return };
    let name = OsStr::from_bytes(b"caf\xe9");
    assert!(sandbox.ok_text("lzwzip --rm caf*; lzwzip -l caf*").ends_with(" caf\\xe9.lzw\n"));
    sandbox.ok("lzwzip -rd .");
    assert_eq!(sandbox.read(name), b"a");
}

#[test]
fn a_name_may_begin_with_a_dash() {
    let sandbox = Sandbox::new();
    sandbox
        .ok("mv text ./-d; lzwzip --rm -- -d; lzwzip -d ./-d.lzw; lzwzip -i -d -o -x.Z; lzwzip -d --input -x.Z -o-y");
    assert_eq!(sandbox.names(), ["-d", "-d.lzw", "-x.Z", "-y"]);
    assert!(sandbox.read("-y") == text());
}

#[test]
fn the_longest_name_leaves_room_for_the_temporary_file() {
    let (sandbox, name) = (Sandbox::new(), "n".repeat(251));
    sandbox.ok(&format!("mv text {name}; lzwzip {name}"));
    sandbox.run(&format!("lzwzip --rm -F frame {name}")).says(5, "cannot create");
    assert_eq!(sandbox.names(), [name.clone(), name + ".lzw"]);
}
