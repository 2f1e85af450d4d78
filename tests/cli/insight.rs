//! `--explain`, `--stats` and `--compare`.

use serde_json::Value;

use super::sandbox::{FORMATS, Sandbox, damaged};
use crate::common::inputs;

fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn explain_lists_each_code() {
    let expected = r#"  offset  width  bits               code  phrase        added
       3      9  001000001            65  "A"
      12      9  001000010            66  "B"           257="AB"
      21      9  100000001           257  "AB"          258="BA"
      30      9  001000011            67  "C"           259="ABC"
      39      9  000001010            10  "\n"          260="C\n"
"#;
    assert_eq!(Sandbox::new().ok_text("echo ABABC | lzwzip --explain"), expected);
}

#[test]
fn explain_gives_the_same_listing_for_content_and_stream() {
    let sandbox = Sandbox::new();
    sandbox.write("mixed", inputs::mixed(10, 80_000));
    for flags in ["", "-b 9", "-n", "-Z", "-Z -b 10 --clear full", "--best"] {
        let listing = sandbox.ok(&format!("lzwzip --explain {flags} mixed"));
        assert!(listing == sandbox.ok(&format!("lzwzip {flags} <mixed | lzwzip -d --explain")), "{flags}");
        assert!(listing.iter().all(|&byte| byte == b'\n' || (b' '..=b'~').contains(&byte)));
    }
    assert!(sandbox.ok("lzwzip --explain text -o listing.Z; cat listing.Z") == sandbox.ok("lzwzip --explain text"));
}

#[test]
fn explain_marks_what_verbose_reports() {
    let sandbox = Sandbox::new();
    let listing = sandbox.ok_text("lzwzip --explain -b 11 --clear full text");
    let events = sandbox.run("lzwzip -cv -b 11 --clear full text");
    for (mark, event) in [("  UP", "UP"), ("  CLEAR", "CL")] {
        let marked = listing.lines().filter(|line| line.ends_with(mark));
        let reported = events.exits(0).lines().filter(|line| line.starts_with(event));
        let offsets: Vec<&str> = marked.map(|line| line.split_whitespace().next().unwrap()).collect();
        assert!(offsets.len() > 1);
        assert_eq!(offsets, reported.map(|line| line.split(' ').nth(5).unwrap()).collect::<Vec<_>>());
    }
}

#[test]
fn explain_with_verbose_accounts_for_every_bit() {
    let sandbox = Sandbox::new();
    let listing = sandbox.ok_text("echo ABABC | lzwzip --explain -v -b 12");
    assert_eq!(listing.lines().nth(1), Some("       0      3  011                      HEADER"));
    assert!(
        sandbox
            .ok_text("echo AB | lzwzip --explain -v")
            .ends_with("      30      2  00                       LAST BITS\n")
    );
    for flags in ["-F lzw", "-Z -b 10 --clear full", "-F gif", "-F tiff"] {
        let listing = sandbox.ok_text(&format!("lzwzip --explain -v {flags} text"));
        let mut position = 0;
        for line in listing.lines().skip(1) {
            let numbers: Vec<u64> = line.split_whitespace().take(2).map(|word| word.parse().unwrap()).collect();
            assert_eq!(numbers[0], position, "{flags}: {line}");
            position += numbers[1];
        }
        assert_eq!(position, 8 * sandbox.ok(&format!("lzwzip {flags} <text | tee packed")).len() as u64, "{flags}");
        assert_eq!(listing.contains("PADDING"), flags.contains("-Z"), "{flags}");
        assert!(sandbox.ok_text(&format!("lzwzip -d --explain -v {flags} <packed")) == listing, "{flags}");
    }
}

#[test]
fn explain_stops_at_the_first_bad_code_and_says_why() {
    let sandbox = Sandbox::new();
    sandbox.write("bad.Z", damaged());
    let outcome = sandbox.run("lzwzip -d --explain bad.Z");
    outcome.says(1, "invalid code 400 at byte offset 5: the dictionary ends at 258");
    assert!(outcome.text().lines().count() == 4 && outcome.text().ends_with(" 400  INVALID\n"));
    sandbox.run("lzwzip -F frame text; lzwzip -d --explain text.lzwf").says(1, "this is .lzwf data");
}

#[test]
fn stats_are_the_same_in_both_directions() {
    let sandbox = Sandbox::new();
    for (flags, suffix) in FORMATS {
        let packed = format!("text.{suffix}");
        let there = json(sandbox.run(&format!("lzwzip --stats {flags} -b 10 --clear full text")).exits(0));
        let back = json(sandbox.run(&format!("lzwzip --stats -dc {packed}")).exits(0));
        assert_eq!([&there["file"], &back["file"], &there["format"]], ["text", &packed, &flags[3..]]);
        assert_eq!(there["uncompressed_bytes"], 20_000);
        assert_eq!(there["compressed_bytes"], sandbox.metadata(&packed).len());
        assert!(
            there["codes"].as_u64() > Some(1000) && there["clears"].as_u64() > Some(0) && there["seconds"].is_f64()
        );
        for key in ["format", "method", "max_bits", "uncompressed_bytes", "compressed_bytes", "codes", "clears"] {
            assert_eq!(there[key], back[key], "{flags}: {key}");
        }
    }
    let outcome = sandbox.run("lzwzip --stats -t text.lzw text.Z");
    assert_eq!(
        outcome.exits(0).lines().map(|line| json(line)["file"].take()).collect::<Vec<_>>(),
        ["text.lzw", "text.Z"]
    );
}

#[test]
fn compare_is_sorted_and_each_row_can_be_reproduced() {
    let sandbox = Sandbox::new();
    for (width, count) in [("", 16), ("-b 10", 16), ("-b 20", 10)] {
        let report = json(&sandbox.ok_text(&format!("lzwzip --compare --json {width} text")));
        let rows = report["results"].as_array().unwrap();
        assert_eq!((rows.len(), &report["uncompressed_bytes"]), (count, &20_000.into()));
        assert!(rows.is_sorted_by_key(|row| row["compressed_bytes"].as_u64()));
        for row in rows {
            let flags = row["flags"].as_str().unwrap();
            assert!(flags.ends_with(width));
            assert_eq!(row["compressed_bytes"], sandbox.ok(&format!("lzwzip {flags} <text")).len(), "{flags}");
        }
    }
    assert_eq!(sandbox.names(), ["text"]);
}

#[test]
fn compare_with_decompress_takes_the_decoded_content() {
    let report = json(&Sandbox::new().ok_text("lzwzip -Z <text | lzwzip -d --compare --json"));
    assert_eq!(report["uncompressed_bytes"], 20_000);
}

#[test]
fn the_compare_table_fits_80_columns_whatever_the_input() {
    let sandbox = Sandbox::new();
    for script in ["lzwzip --compare text", "printf a | lzwzip --compare -b 12", "lzwzip --compare"] {
        let table = sandbox.ok_text(script);
        assert_eq!(table.lines().count(), 18);
        assert!(table.lines().skip(1).all(|line| line.len() == 80), "{table}");
        assert!(!table.contains("NaN") && !table.contains("inf"), "{table}");
    }
}

#[test]
fn compare_says_where_it_ran_out_of_room() {
    let sandbox = Sandbox::new();
    sandbox.run("ulimit -f 2; TMPDIR=. lzwzip --compare text").says(4, "lzwzip: a temporary file in .: cannot write");
    sandbox.run("TMPDIR=gone lzwzip --compare text").says(5, "a temporary file in gone: cannot create");
    assert_eq!(sandbox.names(), ["text"]);
}
