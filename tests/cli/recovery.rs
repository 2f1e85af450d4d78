//! Damage that `-t` and `--rm` notice, and `--recover`.

use lzwzip::{ClearPolicy, Format, Options};

use super::sandbox::{Sandbox, damaged, dot_z, text};
use crate::common::inputs::{noise, prose};

fn packed(format: Format) -> Vec<u8> {
    lzwzip::compress(&text(), &Options::new().format(format)).unwrap()
}

/// A stream whose codes are all valid, though a sector of it is zeroed.
fn zeroed(format: Format) -> Vec<u8> {
    let mut bytes = packed(format);
    bytes[4096..4608].fill(0);
    bytes
}

#[test]
fn the_test_fails_and_removal_keeps_the_input() {
    for format in [Format::Unix, Format::Classic] {
        let sandbox = Sandbox::new();
        let name = format!("a{}", format.suffix());
        sandbox.write(&name, zeroed(format));
        for command in [format!("lzwzip -t {name}"), format!("lzwzip -t <{name}")] {
            sandbox.run(&command).says(1, "is damaged at or before byte offset 4").says(1, "--recover");
        }
        let outcome = sandbox.run(&format!("lzwzip -d --rm {name}; test -f a; test -f {name}"));
        assert!(outcome.exits(0).contains("warning: is damaged at") && outcome.stderr.contains("--recover"));
        // Decoding that keeps its input does not check.
        sandbox.ok(&format!("lzwzip -df {name}"));
    }
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", zeroed(Format::Unix));
    assert!(sandbox.run("uncompress a.Z; test -f a; test -f a.Z").exits(0).contains("lzwzip --recover"));
    sandbox.ok("zcat a.Z");
}

#[test]
fn an_invalid_code_is_traced_back_to_where_the_damage_begins() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", [zeroed(Format::Unix), vec![0xff; 8]].concat());
    sandbox.run("lzwzip -t a.Z").says(1, "invalid code").says(1, "at or before byte offset 4100").says(1, "--recover");
}

#[test]
fn padding_passes_and_an_unfinished_download_stays() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", [packed(Format::Unix), vec![0; 10_240]].concat());
    sandbox.ok("lzwzip -t a.Z; lzwzip -d --rm a.Z; test ! -e a.Z");
    sandbox.write("b.Z", [&packed(Format::Unix)[..5000], &[0; 70_000]].concat());
    sandbox.run("lzwzip -t b.Z").says(0, "unfinished download");
    sandbox.run("lzwzip -tq --strict b.Z").says(1, "unfinished download");
    assert!(sandbox.run("lzwzip -d --rm b.Z; test -f b.Z").exits(0).contains("unfinished download"));
}

#[test]
fn a_zeroed_page_that_may_be_content_draws_a_warning_and_stays() {
    let sandbox = Sandbox::new();
    let options = Options::new().format(Format::Unix).max_bits(12).clear(ClearPolicy::Never);
    let mut bytes = lzwzip::compress(&prose(1, 100_000), &options).unwrap();
    bytes[12_288..16_384].fill(0);
    sandbox.write("a.Z", bytes);
    sandbox.run("lzwzip -t a.Z").says(0, "page of zeros at byte offset 12288");
    assert!(sandbox.run("uncompress a.Z; test -f a; test -f a.Z").exits(0).contains("page of zeros"));
}

#[test]
fn a_stream_that_is_not_greedy_passes_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", dot_z(0x90, text()[..200].iter().map(|&byte| byte.into())));
    sandbox.run("lzwzip -t a.Z").says(0, "cannot be checked");
    assert!(sandbox.run("lzwzip --recover -c a.Z").says(1, "cannot be checked").stdout == text()[..200]);
}

#[test]
fn text_mode_and_a_header_in_front_are_named_and_undone() {
    let sandbox = Sandbox::new();
    for format in [Format::Unix, Format::Classic, Format::Frame] {
        let bytes = packed(format);
        sandbox.write("a", bytes.split(|&byte| byte == b'\n').collect::<Vec<_>>().join(&b"\r\n"[..]));
        for command in ["lzwzip -t a", "lzwzip -dc a", "lzwzip -d <a"] {
            sandbox.run(command).says(1, "FTP transfer in text mode");
        }
        assert!(sandbox.run("lzwzip --recover <a").says(0, "text mode").stdout == text());
    }
    sandbox.write("b.Z", [b"Subject: data\n\n".as_slice(), &packed(Format::Unix)].concat());
    sandbox.run("lzwzip -d b.Z").says(1, "a .Z header at byte offset 15; lzwzip --recover");
    sandbox.run("lzwzip --recover b.Z; cmp b.recovered text").says(0, "input offsets 0 to 15");
}

#[test]
fn what_is_recovered_is_kept_beside_the_input() {
    let sandbox = Sandbox::new();
    sandbox.write("a.tar.Z", zeroed(Format::Unix));
    sandbox.run("lzwzip --recover a.tar.Z").says(1, "a.tar.Z: input offsets 40").says(1, "doubtful from offset");
    let recovered = sandbox.read("a.tar.recovered");
    assert!(recovered.starts_with(&text()[..5000]) && recovered.len() > 15_000);
    assert!(sandbox.read("a.tar.Z") == zeroed(Format::Unix));

    sandbox.run("lzwzip --recover a.tar.Z").says(5, "already exists");
    for (flags, name) in [("-f", "a.tar.recovered"), ("-o old", "old"), ("-q -d -o new", "new")] {
        sandbox.write("a.tar.recovered", "older");
        sandbox.write("old", "older");
        sandbox.run(&format!("lzwzip --recover {flags} a.tar.Z")).says(1, "damaged");
        assert!(sandbox.read(name) == recovered, "{flags}");
    }
    assert!(sandbox.run("cat a.tar.Z | lzwzip --recover").says(1, "stdin: input").stdout == recovered);
}

#[test]
fn one_result_never_replaces_another_and_an_empty_file_has_lost_its_header() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", zeroed(Format::Unix));
    let outcome = sandbox.run("echo other | lzwzip >a.lzw; lzwzip --recover -f a.Z a.lzw");
    assert!(outcome.exits(1).contains("also that of an earlier file") && sandbox.read("a.recovered").len() > 15_000);
    sandbox.run(": >b.Z; lzwzip --recover b.Z").says(1, "empty data");
}

#[test]
fn a_cut_tar_archive_is_a_doubt_that_keeps_the_input() {
    let sandbox = Sandbox::new();
    sandbox.ok("cp text second; tar cf - text second | head -c 30000 | compress >a.tar.Z");
    sandbox.run("lzwzip -t a.tar.Z").says(0, r#"in or after "second"; the last good member is "text""#);
    assert!(!sandbox.run("lzwzip -tv a.tar.Z").exits(0).contains("OK"));
    sandbox.run("lzwzip -tq --strict a.tar.Z").says(1, " tar ");
    assert!(sandbox.run("uncompress a.tar.Z; test -f a.tar.Z").exits(0).contains(" tar "));
}

#[test]
fn a_walk_recovers_each_file() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d; lzwzip -F frame <text >d/sound.lzwf; lzwzip <text >nameless");
    let mut frame = packed(Format::Frame);
    frame[999] ^= 1;
    sandbox.write("d/repaired.lzwf", frame);
    sandbox.run("lzwzip --recover -r d nameless").says(0, "input offset 999: one wrong byte was repaired");
    sandbox.ok("for name in d/sound d/repaired nameless; do cmp $name.recovered text; done");
    sandbox.ok("lzwzip --recover -qfr d");
}

#[test]
fn nothing_is_written_for_nothing_or_past_the_limit() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", noise(1, 5000));
    sandbox.run("lzwzip --recover a.Z").says(1, "nothing could be read");
    sandbox.write("b.Z", zeroed(Format::Unix));
    sandbox.run("lzwzip --recover --max-output 1K b.Z").says(2, "limit");
    assert_eq!(sandbox.names(), ["a.Z", "b.Z", "text"]);
}

#[test]
fn flags_that_make_no_sense_with_it_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("a.Z", damaged());
    for flags in ["--rm", "-t", "-l", "--explain", "--stats", "-p", "-c -F tiff"] {
        sandbox.run(&format!("lzwzip --recover {flags} a.Z")).says(5, "cannot be used with");
    }
    assert_eq!(sandbox.names(), ["a.Z", "text"]);
}

#[test]
fn very_many_findings_are_counted_and_not_listed() {
    let sandbox = Sandbox::new();
    let options = Options::new().max_bits(12).clear(ClearPolicy::Never);
    let mut bytes = lzwzip::compress(&prose(1, 3_000_000), &options).unwrap();
    for (seed, piece) in (0..).zip(bytes[10_000..].chunks_exact_mut(3000)) {
        piece[..300].copy_from_slice(&noise(seed, 300));
    }
    sandbox.write("a.lzw", bytes);
    let outcome = sandbox.run("lzwzip --recover a.lzw");
    assert_eq!(outcome.exits(1).lines().count(), 201);
    assert!(outcome.stderr.ends_with("are not listed\n"));
}

#[test]
fn cpio_reads_the_members_after_a_gap() {
    let Some(sandbox) = Sandbox::requiring("tar --version | grep GNU; cpio --version | grep GNU") else { return };
    sandbox.ok("mkdir d out");
    for number in 10..70 {
        sandbox.write(format!("d/{number}"), prose(1, 6000 + number));
    }
    sandbox.ok("tar -cf - --format=ustar --mtime=@0 --owner=0 --group=0 --mode=644 d/* | lzwzip -Z -n -b 12 >a.tar.Z");
    let mut bytes = sandbox.read("a.tar.Z");
    bytes[20_000..20_512].copy_from_slice(&noise(1, 512));
    sandbox.write("a.tar.Z", bytes);
    sandbox.run("lzwzip --recover a.tar.Z").says(1, "damaged");
    sandbox.run("cd out; cpio -idm -H ustar <../a.tar.recovered 2>../complaints");
    let is_whole = |name: &&String| sandbox.read(format!("out/d/{name}")) == sandbox.read(format!("d/{name}"));
    assert!(sandbox.names_in("out/d").iter().filter(is_whole).count() >= 57);
}
