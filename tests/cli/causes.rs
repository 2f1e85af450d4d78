//! An error names its cause, and a way out that the command would accept.

use lzwzip::{Format, Options};

use super::sandbox::{Sandbox, text};
use crate::common::inputs;
use crate::common::model::stream::Bits;

const DECODERS: [&str; 6] = ["lzwzip -d", "lzwzip -t", "lzwzip -l", "lzwzip -dZ <", "uncompress", "zcat"];

#[test]
fn other_formats_that_are_called_dot_z_are_named() {
    let sandbox = Sandbox::new();
    for (head, words) in [
        (&b"\x78\x9c\xed\xbd\x07\x60"[..], "this is zlib data"),
        (b"\x78\x01\x01\x05\x00\xfa", "this is zlib data"),
        (b"\x13\x5d\x65\x8c\x3a\x01", "this is InstallShield data"),
        (b"II*\0\x08\0\0\0", "this is a whole TIFF file"),
        (b"MM\0*\0\0\0\x08", "this is a whole TIFF file"),
        (b"II+\0\x08\0\0\0", "this is a whole BigTIFF file"),
        (b"%PDF-1.7", "this is a whole PDF file"),
        (b"x^2 is a square", "looks like plain text"),
        (b"\x9d\x1f\x41\x90", "dd conv=swab"),
        (b"\x1f\xc2\x9d\xc2\x90", "saved as UTF-8"),
        (b"\x1f\xef\xbf\xbd", "saved as UTF-8"),
        (b"\xff\xfe\x1f\0\x9d\0", "saved as UTF-16"),
        (b"\x1f\xa1\x01", "Quasijarus"),
        (b"\x1f\x1f\x01", "old pack"),
        (b"\x1f\x9e\x01", "freeze"),
        (b"\x1f\x9f\x01", "freeze"),
        (b"\xff\x1f\x01", "compact"),
        (b"\x1f\xff\x01", "compact"),
        (b"ZOO 2.10 Archive.\x1a", "ZOO archive"),
        (b"\x1a\x08README.TXT\0\0\0", "ARC archive"),
        (b"begin 644 a.Z\n", "uuencoded"),
    ] {
        sandbox.write("a.Z", [head, &text()].concat());
        for command in DECODERS {
            sandbox.run(&format!("{command} a.Z")).says(1, words);
        }
    }
}

#[test]
fn the_dialect_that_works_is_named() {
    let sandbox = Sandbox::new();
    for (written, tried, named) in [
        ("-F pdf:early=0", "-F pdf", "-F pdf:early=0"),
        ("-F pdf:early=0", "-F tiff", "-F pdf:early=0"),
        ("-F pdf", "-F pdf:early=0", "-F pdf:early=1"),
        ("-F gif:bits=7", "-F gif", "-F gif:bits=7"),
        ("-F tiff", "-F gif", "-F tiff"),
        ("-F tiff", "", "-F tiff"),
        ("-F pdf:early=0", "", "-F pdf:early=0"),
        ("-Z", "-F tiff", "-F z"),
        ("-F lzw", "-F tiff", "-F lzw"),
    ] {
        sandbox.ok(&format!("lzwzip {written} <text >strip.lzw"));
        for command in [format!("lzwzip -t {tried} strip.lzw"), format!("cat strip.lzw | lzwzip -d {tried}")] {
            sandbox.run(&command).says(1, &format!("decodes with {named}\n"));
        }
        assert!(sandbox.ok(&format!("lzwzip -dc {named} strip.lzw")) == text());
    }
}

#[test]
fn a_classic_stream_that_begins_like_something_else_still_decodes() {
    let sandbox = Sandbox::new();
    // These two bytes are a zlib header.
    let packed = lzwzip::compress(&[0x80, 0xa0, 7, 9], &Options::new().max_bits(12)).unwrap();
    assert_eq!(packed[..2], [0x68, 0x05]);
    sandbox.write("a.lzw", packed);
    assert_eq!(sandbox.ok("lzwzip -t a.lzw; lzwzip -dc a.lzw").len(), 4);
}

#[test]
fn wider_codes_are_never_cut_silently_and_the_width_that_works_is_named() {
    let sandbox = Sandbox::new();
    let mut false_ends = 0;
    for (seed, bits) in (0..12).zip([13, 14, 15].into_iter().cycle()) {
        let content = inputs::prose(seed, 300_000);
        sandbox.write("in", &content);
        for kind in ["tiff", "pdf"] {
            sandbox
                .ok(&format!("lzwzip -F {kind}:max={bits} <in >blob; lzwzip -dF {kind}:max={bits} <blob | cmp - in"));
            let outcome = sandbox.run(&format!("cat blob | lzwzip -dF {kind}"));
            assert!(outcome.stderr.ends_with(&format!("decodes with -F {kind}:max={bits}\n")), "{}", outcome.stderr);
            false_ends += u32::from(outcome.status.success());
        }
    }
    assert!((1..24).contains(&false_ends), "{false_ends}");
    sandbox.run("lzwzip -F tiff <text | cat - text >blob; lzwzip -tF tiff blob").says(0, "more input follows the END");
    sandbox.ok("lzwzip -tF tiff --size 20000 blob; { lzwzip -F pdf <text; echo; echo endstream; } | lzwzip -tF pdf");
}

#[test]
fn a_near_miss_of_a_learners_compressor_is_named() {
    let sandbox = Sandbox::new();
    let codes =
        |first_entry: u32| [116, 111, 32, 98, 101, first_entry, first_entry + 2, 101, first_entry + 5, first_entry + 7];
    for (order, has_header, first_entry, words) in [
        (Format::Unix, true, 257, "with the other bit order\n"),
        (Format::Classic, false, 257, "with no header\n"),
        (Format::Classic, true, 256, "with entries numbered from 256\n"),
        (Format::Classic, false, 256, "with no header and entries numbered from 256\n"),
    ] {
        let mut bits = Bits::new(order);
        bits.put(7, if has_header { 3 } else { 0 });
        codes(first_entry).into_iter().for_each(|code| bits.put(code, 9));
        sandbox.write("mine", bits.bytes);
        sandbox.run("lzwzip -d --explain mine").says(1, words);
    }
}

#[test]
fn a_folder_in_the_way_is_named_and_no_flag_is_offered() {
    let sandbox = Sandbox::new();
    for command in ["lzwzip -Z text", "lzwzip -Zf text"] {
        assert!(
            !sandbox.run(&format!("mkdir -p text.Z; {command}")).says(5, "text.Z: is a folder").stderr.contains("-f")
        );
    }
}

#[test]
fn a_name_that_lies_draws_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.run("lzwzip -Z text; lzwzip -d text.Z -o a.lzwf").says(0, "its suffix is .lzwf, but it holds the decoded");
    for command in ["lzwzip -S .gz text", "lzwzip -Z -S .lzw text", "compress -kf -S .xz text"] {
        sandbox.run(command).says(0, "but its format is .");
    }
    sandbox.ok("lzwzip -q text.Z -o twice; lzwzip -d twice -o once.Z; lzwzip -d -i text.Z -o b.gz; lzwzip -S .x text");
}

#[test]
fn reversed_bits_are_named() {
    let sandbox = Sandbox::new();
    let reversed: Vec<u8> = sandbox.ok("lzwzip -F tiff <text").iter().map(|byte| byte.reverse_bits()).collect();
    sandbox.write("strip", reversed);
    sandbox.run("lzwzip -t -F tiff strip").says(1, "FillOrder 2");
}

#[test]
fn damage_in_the_right_dialect_is_not_blamed_on_another() {
    let sandbox = Sandbox::new();
    for offset in [100, 1000, 5000] {
        let mut strip = sandbox.ok("lzwzip -F tiff <text");
        strip[offset..offset + 8].fill(0xff);
        sandbox.write("strip", strip);
        assert!(!sandbox.run("lzwzip -t -F tiff strip").exits(1).contains(';'), "{offset}");
    }
}

#[test]
fn a_hint_names_a_flag_only_where_that_is_accepted() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d; mkfifo pipe; lzwzip -F tiff <text | tee d/strip.Z >strip.Z");
    sandbox.write("image.Z", [&b"II*\0"[..], &text()].concat());
    for (command, flag) in [("lzwzip -d strip.Z", "-c -F tiff"), ("lzwzip -t image.Z", "-F tiff"), ("lzwzip d", "-r")] {
        assert!(sandbox.run(command).stderr.contains(flag), "{command}");
    }
    for (command, flag) in [
        ("lzwzip -l strip.Z", "-F"),
        ("lzwzip -tr d", "-F"),
        ("lzwzip -d --rm image.Z", "-F"),
        ("zcat strip.Z", "-F"),
        ("uncompress image.Z", "-F"),
        ("compress -c text text", "-F"),
        ("lzwzip --explain d", "-r"),
        ("lzwzip -i d", "-r"),
        ("lzwzip -cF tiff d", "-r"),
        ("lzwzip --rm pipe", "-c"),
        ("lzwzip -d --output-dir out text", "-c"),
    ] {
        let outcome = sandbox.run(command);
        assert!(!outcome.status.success() && !outcome.stderr.contains(flag), "{command}: {}", outcome.stderr);
    }
}

#[test]
fn an_output_folder_that_is_a_file_is_named_as_such() {
    let sandbox = Sandbox::new();
    sandbox.write("text", "some text");
    sandbox.write("taken", "a file");
    sandbox.run("lzwzip --output-dir taken text").says(5, "taken: is not a folder");
}
