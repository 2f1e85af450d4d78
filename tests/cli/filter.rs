//! Filter use and the classic flags.

use super::sandbox::{FORMATS, Sandbox, fixture, text};
use crate::common::inputs;

#[test]
fn the_published_bytes_come_out_and_go_back() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("echo ABABC | lzwzip"), [0xe4, 0x12, 0x14, 0x04, 0x86, 0x0a]);
    assert_eq!(sandbox.ok(r"printf '\344\022\024\004\206\012' | lzwzip -d"), b"ABABC\n");
}

#[test]
fn empty_input_gives_empty_output() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.ok("lzwzip; lzwzip -d"), b"");
    assert_eq!(sandbox.ok("lzwzip -Z"), [0x1f, 0x9d, 0x90]);
    assert_eq!(sandbox.ok("lzwzip -F frame | lzwzip -d"), b"");
}

#[test]
fn every_way_to_name_the_streams_gives_the_same_bytes() {
    let sandbox = Sandbox::new();
    let packed = sandbox.ok("lzwzip <text");
    for script in [
        "cat text | lzwzip",
        "lzwzip - <text",
        "lzwzip -i text",
        "lzwzip -itext",
        "lzwzip -i - -o - <text",
        "lzwzip -c text",
        "lzwzip -o a <text; cat a",
        "lzwzip --input=text --output b; cat b",
        "lzwzip text -o c; cat c",
    ] {
        assert!(sandbox.ok(script) == packed, "{script}");
    }
    assert!(sandbox.ok("lzwzip -d -i a -o back; cat back") == text());
}

#[test]
fn the_width_goes_into_the_header() {
    let sandbox = Sandbox::new();
    for bits in 9..=16 {
        assert_eq!(sandbox.ok(&format!("lzwzip -b {bits} <text | tee packed"))[0] >> 5, bits - 9);
        assert!(sandbox.ok("lzwzip -d <packed") == text());
        assert_eq!(sandbox.ok(&format!("lzwzip -Z --max-bits={bits} <text"))[2], 0x80 | bits);
    }
    assert!(sandbox.ok("lzwzip -F frame -b 24 <text | lzwzip -d") == text());
}

#[test]
fn the_format_is_detected_whatever_the_name() {
    let sandbox = Sandbox::new();
    for name in ["classic-9.lzw", "classic-16.lzw", "unix-9.Z", "unix-16.Z", "v1-lzap.lzwf"] {
        sandbox.write("packed.Z", fixture(name));
        assert!(sandbox.ok("lzwzip -d -i packed.Z") == fixture("content.bin"), "{name}");
    }
}

#[test]
fn the_suffix_of_the_output_chooses_the_format_unless_a_flag_does() {
    let sandbox = Sandbox::new();
    sandbox.ok("for name in a.Z a.z a.lzwf a.other; do lzwzip -i text -o $name; done; lzwzip -qF lzw -i text -o b.Z");
    for (name, format) in [("a.Z", "z"), ("a.z", "z"), ("a.lzwf", "frame"), ("a.other", "lzw"), ("b.Z", "lzw")] {
        assert!(sandbox.read(name) == sandbox.ok(&format!("lzwzip -F {format} <text")), "{name}");
    }
}

#[test]
fn the_ratio_line_is_exact() {
    let sandbox = Sandbox::new();
    for (script, line) in [
        ("printf aaaaaaaaaa | lzwzip -p", "Achieved compression of 50.00%\n"),
        ("echo ABABC | lzwzip -p", "Achieved compression of 0.00%\n"),
        ("printf abc | lzwzip --ratio", "Used additional 33.33%\n"),
        ("lzwzip -p", "Achieved compression of 0.00%\n"),
    ] {
        assert_eq!(sandbox.run(script).exits(0), line);
    }
}

#[test]
fn the_widening_and_clear_lines_are_exact() {
    let sandbox = Sandbox::new();
    // No pair of bytes repeats, so each byte is one code.
    sandbox.write("pairs", (0..=255).chain((0..=255).rev().take(40)).collect::<Vec<u8>>());
    let widening = "UP (in: 257 bytes, out: 2307 bits)\n";
    assert_eq!(sandbox.run("lzwzip -v <pairs").exits(0), format!("{widening}CL (in: 257 bytes, out: 2307 bits)\n"));
    assert_eq!(sandbox.run("lzwzip -nv <pairs").exits(0), widening);
}

#[test]
fn without_clears_the_codes_widen_at_the_published_offsets() {
    let sandbox = Sandbox::new();
    sandbox.write("noise", inputs::noise(2, 100_000));
    let outcome = sandbox.run("lzwzip -n -v <noise");
    let offsets: Vec<&str> = outcome.exits(0).lines().map(|line| line.split(' ').nth(5).unwrap()).collect();
    assert_eq!(offsets, ["2307", "7427", "18691", "43267", "96515", "211203", "456963"]);
    assert!(outcome.stdout == sandbox.ok("lzwzip --clear never <noise"));
}

#[test]
fn a_frame_reports_its_blocks() {
    Sandbox::new().run("lzwzip -v -m lzss <text").says(0, "BLOCK 1 (in: 20000 bytes, out: ");
}

#[test]
fn the_output_does_not_depend_on_the_threads() {
    let sandbox = Sandbox::new();
    sandbox.write("large", inputs::mixed(3, 5 << 20));
    for flags in ["", "-Z", "--independent", "-F frame"] {
        sandbox.ok(&format!("lzwzip {flags} -T 1 -i large -o one; lzwzip -d -T 3 <one | cmp - large"));
        sandbox.ok(&format!("for count in 0 3; do lzwzip {flags} -T $count <large | cmp - one; done"));
    }
}

#[test]
fn data_is_bytes_in_any_locale() {
    let sandbox = Sandbox::new();
    let bytes: Vec<u8> = b"\xef\xbb\xbf\r\n\n\r\x1a\0".iter().copied().chain(0..=255).chain(*b"\xc3\r").collect();
    sandbox.write("bytes", &bytes);
    for (flags, _) in FORMATS {
        let script = format!("LC_ALL=C lzwzip {flags} <bytes | LC_ALL=tr_TR.UTF-8 lzwzip -d");
        assert_eq!(sandbox.ok(&script), bytes);
    }
}
