//! An error names its cause, and a way out that the command would accept.

use super::sandbox::{Sandbox, text};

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
