//! `-F tiff`, `-F gif` and `-F pdf`.

use super::sandbox::{Sandbox, text};
use crate::common::inputs;
use crate::common::model::raw::{self as model, Rules};
use crate::common::raw::{as_symbols, spellings};

#[test]
fn every_dialect_goes_both_ways() {
    let sandbox = Sandbox::new();
    for spelling in spellings() {
        let input = as_symbols(&spelling, &inputs::mixed(1, 300_000));
        sandbox.write("in", &input);
        assert!(
            sandbox.ok(&format!("lzwzip -F {spelling} <in | tee packed"))
                == model::encode(Rules::of(&spelling), &input)
        );
        assert!(sandbox.ok(&format!("lzwzip -tF {spelling} packed; lzwzip -dcF {spelling} packed")) == input);
    }
}

#[test]
fn a_size_stops_the_decoder_and_without_one_a_missing_end_is_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.ok(r"lzwzip -F tiff text -o whole; head -c 5000 whole >cut; printf '\377\377\377\377' | cat cut - >junk");
    for (name, size) in [("whole", 20_000), ("whole", 0), ("cut", 7001), ("junk", 7001)] {
        assert!(sandbox.ok(&format!("lzwzip -dF tiff --size {size} <{name}")) == text()[..size]);
    }
    assert!(
        sandbox.run("lzwzip -dF tiff --size 20001 <whole").says(1, "ends after 20000 of the 20001 bytes").stdout
            == text()
    );
    let delivered = sandbox.run("lzwzip -dF tiff <cut").says(0, "stdin: warning: the stream has no END").stdout.clone();
    assert!(delivered.len() > 7001 && text().starts_with(&delivered));
    assert!(
        sandbox
            .run("lzwzip -dF tiff <junk")
            .says(1, "invalid code 4095 at byte offset 500")
            .stdout
            .starts_with(&delivered)
    );
    sandbox.run("lzwzip -dF tiff --size 19000 cut -o out").says(1, "ends after");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn explain_and_stats_know_the_dialect() {
    let expected = r#"  offset  width  bits               code  phrase        added
       0      3  100                   4  CLEAR
       3      3  001                   1  "\x01"
       6      3  110                   6  "\x01\x01"    6="\x01\x01"
       9      3  010                   2  "\x02"        7="\x01\x01\x02"
      12      4  0101                  5  END           UP
"#;
    let sandbox = Sandbox::new();
    sandbox.write("in", [1, 1, 1, 2]);
    assert_eq!(sandbox.ok_text("lzwzip -F gif:bits=2 --explain in"), expected);
    assert_eq!(sandbox.ok_text("lzwzip -cF gif:bits=2 in | tee packed | lzwzip -dF gif:bits=2 --explain"), expected);
    assert_eq!(sandbox.ok_text("lzwzip -dF gif:bits=2 --explain --size 3 packed").lines().count(), 4);
    sandbox.run("head -c 1 packed | lzwzip -dF gif:bits=2 --explain").says(0, "no END");
    let figures = r#""format":"gif:bits=2","method":null,"max_bits":12,"uncompressed_bytes":4,"compressed_bytes":2,"codes":3,"clears":1"#;
    for flags in ["in", "-d packed"] {
        sandbox.run(&format!("lzwzip -cF gif:bits=2 --stats {flags}")).says(0, figures);
    }
}

#[test]
fn what_makes_no_sense_is_refused() {
    let sandbox = Sandbox::new();
    for flags in ["-b 12", "-n", "--clear full", "-m lzw", "--independent", "-9", "-v", "-l", "-Z", "--compare", "-r ."]
    {
        sandbox.run(&format!("lzwzip -F pdf {flags}")).says(5, "cannot be used with");
    }
    for (flags, words) in [
        ("-F tiff text", "no suffix"),
        ("-F tiff -c text text", "cannot be joined"),
        ("-F tiff --size 1", "--size is for decoding"),
        ("-d --size 1", "--size is for decoding"),
        ("-F tiff -d --rm text -o out", "would be lost"),
        ("-F gif:bits=12", "1 to 11 bits"),
    ] {
        sandbox.run(&format!("lzwzip {flags}")).says(5, words);
    }
    for flags in ["", "--explain"] {
        sandbox.run(&format!("lzwzip -F gif:bits=6 {flags} <text")).says(1, "does not fit in the 6 bits");
    }
}

#[test]
fn a_whole_image_file_in_place_of_its_stream_is_pointed_out() {
    let sandbox = Sandbox::new();
    for (format, head) in [("tiff", &b"II*\0"[..]), ("tiff", b"MM\0*"), ("gif", b"GIF89a"), ("pdf", b"%PDF-1.4")] {
        sandbox.write("image", [head, &[0xff; 20]].concat());
        sandbox.run(&format!("lzwzip -d -F {format} <image")).says(1, "file, and -F takes a stream from inside one");
    }
}
