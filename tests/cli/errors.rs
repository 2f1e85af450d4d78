//! Exit codes and messages.

use super::sandbox::{FORMATS, Sandbox, UNPRIVILEGED, damaged, dot_z, text};

#[test]
fn a_bad_code_is_exit_1_with_its_offset_after_what_came_before() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.Z", damaged());
    let outcome = sandbox.run("lzwzip -dc bad.Z");
    assert_eq!(
        outcome.exits(1),
        "lzwzip: bad.Z: invalid code 400 at byte offset 5: the dictionary ends at 258; lzwzip --recover saves what is left\n"
    );
    assert_eq!(outcome.stdout, b"AB");
    sandbox.run(r"printf '\377\377' | lzwzip -d").says(1, "lzwzip: stdin: invalid code 511 at byte offset 0");
}

#[test]
fn a_cut_stream_is_exit_1_with_its_offset() {
    let sandbox = Sandbox::new();
    sandbox.run(r"printf '\344\022\024' | lzwzip -d").says(1, "truncated at byte offset 3");
    sandbox
        .run("lzwzip -F frame text; head -c 100 text.lzwf | lzwzip -d")
        .says(1, "block 1 of the frame, at byte offset");
}

#[test]
fn an_empty_file_is_damaged_if_its_name_promises_a_header() {
    let sandbox = Sandbox::new();
    for name in ["text.Z", "text.lzwf"] {
        sandbox.write(name, []);
        for flags in ["-t", "-l", "-dc", "-df --rm"] {
            sandbox.run(&format!("lzwzip {flags} {name}")).says(1, "this is empty data");
        }
        sandbox.ok(&format!("lzwzip -t -F lzw {name}"));
    }
    sandbox.ok(": >none.lzw; lzwzip -d --rm none.lzw");
    assert_eq!(sandbox.names(), ["none", "text", "text.Z", "text.lzwf"]);
    assert!(sandbox.read("text") == text());
}

#[test]
fn foreign_formats_are_named() {
    let sandbox = Sandbox::new();
    let magics: [(&str, &[u8]); 7] = [
        ("gzip", b"\x1f\x8b\x08\0\0\0\0\0\0\x03"),
        ("zstd", b"\x28\xb5\x2f\xfd\x24\0\x01\0\0"),
        ("xz", b"\xfd7zXZ\0\0\x04"),
        ("bzip2", b"BZh91AY&SY"),
        ("zip", b"PK\x03\x04\x14\0\0\0"),
        ("pack", b"\x1f\x1e\0\0\0\x01"),
        ("SCO LZH", b"\x1f\xa0\0\0\0\0"),
    ];
    for (name, start) in magics {
        sandbox.write("a.Z", start);
        sandbox.run("lzwzip -df a.Z").says(1, &format!("a.Z: this is {name}"));
        assert_eq!(sandbox.names(), ["a.Z", "text"]);
    }
}

#[test]
fn a_named_format_is_the_only_one_accepted() {
    let sandbox = Sandbox::new();
    for (written, suffix) in FORMATS {
        sandbox.ok(&format!("lzwzip {written} text"));
        for (accepted, _) in FORMATS {
            let outcome = sandbox.run(&format!("lzwzip -dc {accepted} text.{suffix}"));
            outcome.exits(i32::from(written != accepted));
            assert_eq!(outcome.stdout == text(), written == accepted);
        }
    }
}

#[test]
fn a_nine_bit_file_that_never_widens_needs_force() {
    let sandbox = Sandbox::new();
    let content: Vec<u8> = (0..=255).cycle().take(2000).collect();
    sandbox.write("narrow.Z", dot_z(0x89, content.iter().map(|&byte| byte.into())));
    sandbox.run("lzwzip -d narrow.Z").says(1, "ncompress").says(1, "-f reads it");
    assert_eq!(sandbox.names(), ["narrow.Z", "text"]);
    sandbox.run("lzwzip -df narrow.Z").says(0, "narrow.Z: warning: ");
    assert!(sandbox.read("narrow") == content);
}

#[test]
fn a_frame_past_the_memory_limit_is_exit_2() {
    let sandbox = Sandbox::new();
    // Version 1, method 1, 16 bits, and blocks of 2^40 bytes.
    let header = b"\xbeLZW\x01\x01\x10\x28";
    sandbox.write("greedy.lzwf", [&header[..], &crc32fast::hash(header).to_le_bytes()].concat());
    sandbox.run("lzwzip -d greedy.lzwf").says(2, "past the limit");
}

#[test]
fn a_read_error_is_exit_3() {
    let sandbox = Sandbox::new();
    for flags in ["", "-d", "-t", "-l", "--explain", "-d --explain", "--compare"] {
        sandbox.run(&format!("lzwzip {flags} <.")).says(3, "lzwzip: stdin: cannot read: ");
    }
}

#[test]
fn a_full_device_is_exit_4_even_for_the_last_bytes() {
    let Some(sandbox) = Sandbox::requiring("test -c /dev/full") else { return };
    sandbox.ok("echo a >a; lzwzip a");
    let tasks = ["-c a", "-cZ a", "-cF frame a", "-dc a.lzw", "-l a.lzw", "--explain a", "--compare a"];
    for flags in tasks.into_iter().chain(["-h", "-V", "--generate man"]) {
        let outcome = sandbox.run(&format!("lzwzip {flags} >/dev/full"));
        assert_eq!(outcome.exits(4), "lzwzip: stdout: cannot write: No space left on device\n", "{flags}");
    }
    sandbox.run("lzwzip -o /dev/full a").says(4, "/dev/full: cannot write");
    sandbox.run("lzwzip -pv text 2>/dev/full").exits(0);
}

#[test]
fn a_file_that_cannot_be_opened_is_exit_5() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run("lzwzip -i gone").exits(5), "lzwzip: gone: cannot open: No such file or directory\n");
    sandbox.run("lzwzip -i gone -o out").says(5, "gone: cannot open");
    sandbox.run("lzwzip -o gone/out text").says(5, "gone/out: cannot create");
    sandbox.run("lzwzip -o . text").says(5, ".: cannot create");
    sandbox.run("lzwzip .").says(5, "is a folder; -r");
    sandbox.run("lzwzip -d text").says(5, "has no .lzw, .Z, .taz or .lzwf suffix");
    assert_eq!(sandbox.names(), ["text"]);
}

#[test]
fn permissions_are_respected() {
    let Some(sandbox) = Sandbox::requiring(&format!("{UNPRIVILEGED} true")) else { return };
    sandbox.ok("cp text secret; chmod 0 secret; echo old >locked; chmod 444 locked");
    sandbox.run(&format!("{UNPRIVILEGED} lzwzip secret")).says(5, "secret: cannot open: Permission denied");
    sandbox.run(&format!("{UNPRIVILEGED} lzwzip -o locked text")).says(5, "locked: cannot create: Permission denied");
    assert_eq!(sandbox.read("locked"), b"old\n");
}

#[test]
fn one_bad_file_does_not_stop_the_rest_and_the_first_sets_the_exit_code() {
    for (operands, code) in [("a.Z bad.Z gone.Z b.Z", 1), ("a.Z gone.Z bad.Z b.Z", 5)] {
        let sandbox = Sandbox::new();
        sandbox.write("bad.Z", damaged());
        let outcome = sandbox.run(&format!("lzwzip -o a.Z text; cp a.Z b.Z; lzwzip -d --rm {operands}"));
        assert_eq!(outcome.exits(code).lines().count(), 2);
        assert_eq!(sandbox.names(), ["a", "b", "bad.Z", "text"]);
    }
}

#[test]
fn control_characters_in_a_name_are_escaped() {
    let sandbox = Sandbox::new();
    sandbox.write("a\n\x1b[2J", "a");
    sandbox.run("lzwzip a*; lzwzip a*J").says(5, r"lzwzip: a\n\x1b[2J.lzw: already exists");
    assert!(sandbox.ok_text("lzwzip -l a*.lzw").ends_with(" a\\n\\x1b[2J.lzw\n"));
    assert!(sandbox.ok_text("lzwzip --compare a*J").starts_with(r"a\n\x1b[2J: 1 byte;"));
    let outcome = sandbox.run(r"lzwzip --x$(printf '\a\r\033c')");
    assert!(!outcome.says(5, "unexpected").stderr.trim_end().contains(char::is_control));
}
