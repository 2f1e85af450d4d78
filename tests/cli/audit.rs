//! Going through a collection: verdicts and listings as JSON, totals, and walks by content.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use serde_json::{Value, json};

use super::sandbox::{Outcome, Sandbox, damaged, doubtful};

fn rows(outcome: &Outcome) -> Vec<Value> {
    outcome.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn column(rows: &[Value], key: &str) -> Value {
    rows.iter().map(|row| row[key].clone()).collect()
}

fn collection() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("tar cf - text | compress >a.Z; lzwzip -F frame <text >b.lzwf; lzwzip -b 12 <text >c.lzw");
    sandbox.write("d.Z", doubtful());
    sandbox.write("e.Z", damaged());
    sandbox.write("f.Z", b"\x1f\x8b\x08\0");
    sandbox.write("g.Z", "<html>Not found</html>");
    sandbox
}

const NAMES: &str = "a.Z b.lzwf c.lzw d.Z e.Z f.Z g.Z gone.Z";

#[test]
fn each_file_gets_one_verdict_in_order_and_the_exit_code_stays() {
    let sandbox = collection();
    for flags in ["-t", "-tq --strict", "-t -T 1"] {
        let outcome = sandbox.run(&format!("lzwzip {flags} --json {NAMES}"));
        assert_eq!(outcome.exits(1), sandbox.run(&format!("lzwzip {flags} {NAMES}")).exits(1));
        let rows = rows(&outcome);
        assert_eq!(column(&rows, "file"), NAMES.split(' ').collect::<Value>());
        let verdicts = ["sound", "sound", "sound", "doubtful", "damaged", "foreign", "foreign", "unreadable"];
        assert_eq!(column(&rows, "verdict"), json!(verdicts));
        assert_eq!(column(&rows, "format"), json!(["z", "frame", "lzw", "z", "z", null, null, null]));
        assert_eq!(
            column(&rows[..3], "checked_by"),
            json!([["greedy rule", "tar headers"], ["checksums"], ["greedy rule"]])
        );
        assert_eq!(column(&rows[2..6], "offset"), json!([null, null, 5, null]));
        assert_eq!(column(&rows[3..], "compressed"), json!([6, 8, 4, 22, null]));
        assert_eq!(column(&rows[2..4], "message"), json!([null, "the .Z header has reserved flags set"]));
        assert_eq!(rows[7]["message"], "cannot open: No such file or directory");
    }
}

#[test]
fn a_listing_as_json_has_the_figures_and_the_failures() {
    let sandbox = collection();
    let outcome = sandbox.run("lzwzip -l --json b.lzwf c.lzw e.Z - <c.lzw");
    outcome.says(1, "e.Z: invalid code");
    let rows = rows(&outcome);
    assert_eq!(column(&rows, "size"), json!([20_000, 20_000, null, 20_000]));
    assert_eq!(column(&rows, "method"), json!(["lzw", null, null, null]));
    assert_eq!(column(&rows, "max_bits"), json!([16, 12, null, 12]));
    assert_eq!(column(&rows, "offset"), json!([null, null, 5, null]));
    assert_eq!(rows[1]["compressed"], sandbox.metadata("c.lzw").len());
}

#[test]
fn any_name_gives_valid_json() {
    let sandbox = Sandbox::new();
    sandbox.ok("mkdir d");
    sandbox.write(OsStr::from_bytes(b"d/a\xff.Z"), doubtful());
    sandbox.write("d/b\n\".Z", doubtful());
    assert_eq!(column(&rows(&sandbox.run("lzwzip -tr --json d")), "file"), json!([r"d/a\xff.Z", "d/b\n\".Z"]));
}

#[test]
fn several_files_end_with_totals() {
    let sandbox = collection();
    let outcome = sandbox.run(&format!("lzwzip -tv {NAMES}"));
    assert!(outcome.exits(1).ends_with("\n8 files: 3 sound, 1 doubtful, 1 damaged, 2 foreign, 1 unreadable\n"));
    assert_eq!(outcome.stderr.matches(", OK\n").count(), 3);
    assert_eq!(sandbox.run("lzwzip -tv a.Z").exits(0).lines().count(), 1);

    let listing = sandbox.run("lzwzip -l b.lzwf e.Z c.lzw");
    let totals: Vec<&str> = listing.text().lines().last().unwrap().split_whitespace().collect();
    let packed = sandbox.metadata("b.lzwf").len() + sandbox.metadata("c.lzw").len();
    assert_eq!([totals[3], totals[4], totals[6]], [&packed.to_string(), "40000", "(totals)"]);
}

#[test]
fn a_walk_that_writes_nothing_takes_files_by_their_content() {
    let sandbox = collection();
    sandbox.ok("mkdir d; cp a.Z 'd/A.TAR.Z;1'; cp b.lzwf d/backup; cp c.lzw d/no-magic; cp text d");
    for flags in ["-t", "-l"] {
        let outcome = sandbox.run(&format!("lzwzip -r {flags} --json d"));
        assert_eq!((outcome.exits(0), column(&rows(&outcome), "file")), ("", json!(["d/A.TAR.Z;1", "d/backup"])));
    }
}
