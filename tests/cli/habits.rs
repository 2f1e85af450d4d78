//! What people type because gzip and zstd take it.

use super::sandbox::{FORMATS, Sandbox, text};
use crate::common::inputs;

#[test]
fn levels_are_the_default_effort_but_nine_and_the_last_counts() {
    let sandbox = Sandbox::new();
    let [default, best] = ["", "--best"].map(|flags| sandbox.ok(&format!("lzwzip -b 10 {flags} <text")));
    assert!(best.len() < default.len());
    for flags in ["-1", "-2", "-5", "-8", "--fast", "-9 -1", "-c6", "-9", "-1 -9", "-9c"] {
        let expected = if flags.trim_end_matches('c').ends_with('9') { &best } else { &default };
        assert!(sandbox.ok(&format!("lzwzip -b 10 {flags} <text")) == *expected, "{flags}");
    }
}

#[test]
fn a_format_has_other_spellings_and_the_adaptive_policy_has_a_name() {
    let sandbox = Sandbox::new();
    sandbox.write("mixed", inputs::mixed(1, 200_000));
    let frames = ("-F frame -b 10 --clear adaptive", "-F frame -b 10");
    let segments = ("--independent -b 10 --clear adaptive", "--independent -b 10");
    for (flags, same) in [("-F classic", ""), ("-F Z", "-Z"), ("-F lzwf", "-F frame"), frames, segments] {
        assert!(
            sandbox.ok(&format!("lzwzip {flags} <mixed")) == sandbox.ok(&format!("lzwzip {same} <mixed")),
            "{flags}"
        );
    }
}

#[test]
fn decoding_ignores_the_width_once_a_format_is_named() {
    let sandbox = Sandbox::new();
    for flags in ["-Z -b 12", "-F lzw -n -b 9", "-m lzw-fixed -n -b 20 -9"] {
        let packing = flags.trim_end_matches("-9");
        assert!(sandbox.ok(&format!("lzwzip {packing} <text | lzwzip {flags} -d")) == text(), "{flags}");
    }
    for flags in ["-b 12", "-n", "-v", "-p", "-Z -p", "-v -i text"] {
        sandbox.run(&format!("lzwzip -d {flags}")).says(5, "is for compressing");
    }
}

#[test]
fn verbose_decoding_prints_a_line_for_each_file() {
    for (flags, suffix) in FORMATS {
        let sandbox = Sandbox::new();
        sandbox.ok(&format!("lzwzip {flags} --rm text"));
        let line = format!("text.{suffix}: {} -> 20000 bytes", sandbox.read(format!("text.{suffix}")).len());
        for (flags, end) in [("-tv", ", OK"), ("-lv", ""), ("-dcv", ""), ("-dv --rm", " -- replaced with text")] {
            assert_eq!(sandbox.run(&format!("lzwzip {flags} text.{suffix}")).exits(0), format!("{line}{end}\n"));
        }
    }
}

#[test]
fn a_verbose_filter_prints_the_same_lines_both_ways() {
    let sandbox = Sandbox::new();
    for flags in ["-Z -b 11 --clear full", "-F lzw -b 10 --clear full"] {
        let there = sandbox.run(&format!("lzwzip -v {flags} <text >packed"));
        let back = sandbox.run(&format!("lzwzip -v {flags} -d <packed"));
        assert!(there.exits(0).contains("UP") && there.stderr.contains("CL") && back.stdout == text());
        assert_eq!(back.exits(0), there.stderr);
    }
    assert!(sandbox.ok("lzwzip -F frame <text | lzwzip -F frame -dv") == text());
}
