//! The headers of a tar archive are checked too.

use std::process::Command;
use std::{env, fs};

use lzwzip::recovery::{Check, Grade, Reason, Report};
use lzwzip::{Format, Options};

use super::support::{Harm, recover, report};
use crate::common::frames::pack;
use crate::common::inputs::{Rng, prose};

fn header(name: &str, kind: u8, size_field: &[u8]) -> Vec<u8> {
    let mut block = vec![0; 512];
    block[..name.len()].copy_from_slice(name.as_bytes());
    block[124..124 + size_field.len()].copy_from_slice(size_field);
    block[148..156].fill(b' ');
    block[156] = kind;
    let sum: u32 = block.iter().map(|&byte| u32::from(byte)).sum();
    block[148..155].copy_from_slice(format!("{sum:6o}\0").as_bytes());
    block
}

fn padded(bytes: &[u8]) -> Vec<u8> {
    [bytes, &vec![0; bytes.len().next_multiple_of(512) - bytes.len()]].concat()
}

fn member(name: &str, kind: u8, bytes: &[u8]) -> Vec<u8> {
    [header(name, kind, format!("{:11o} ", bytes.len()).as_bytes()), padded(bytes)].concat()
}

/// A v7 archive, whose members are called `file0` and so on.
pub fn archive(contents: &[Vec<u8>]) -> Vec<u8> {
    let members = contents.iter().enumerate().flat_map(|(number, bytes)| member(&format!("file{number}"), 0, bytes));
    members.chain([0; 1024]).collect()
}

fn dot_z(content: &[u8]) -> Vec<u8> {
    pack(content, &Options::new().format(Format::Unix))
}

fn report_on(content: &[u8]) -> Report {
    report(&dot_z(content))
}

/// The archive is followed to its end, as a cut in its last member shows.
#[track_caller]
fn assert_followed(start: &[u8], case: &str) {
    let whole = [start, &archive(&[prose(1, 3000)])].concat();
    let report = report_on(&whole);
    assert!(report.reasons.is_empty() && report.checked_by.contains(&Check::TarHeaders), "{case}: {report}");
    let cut = report_on(&whole[..whole.len() - 2000]).to_string();
    assert!(cut.contains("is cut short") && cut.contains("in or after \"file0\""), "{case}: {cut}");
}

#[test]
fn every_kind_of_member_is_followed() {
    let text = prose(2, 700);
    let long_name = "folder/".repeat(40);
    let base_256 = [[0x80, 0, 0, 0].as_slice(), &700_u64.to_be_bytes()].concat();
    for (case, start) in [
        ("a link with the size of its target", header("link", b'1', b"1750 ")),
        ("a folder with a size", header("folder/", 0, b"1000 ")),
        ("a long name", [member("././@LongLink", b'L', long_name.as_bytes()), member("a", b'0', &text)].concat()),
        ("a long target", [member("././@LongLink", b'K', long_name.as_bytes()), member("a", b'2', b"")].concat()),
        ("a binary size", [header("a", b'0', &base_256), padded(&text)].concat()),
        (
            "a pax size",
            [member("x", b'x', b"9 path=b\n12 size=700\n"), header("a", b'0', b"0"), padded(&text)].concat(),
        ),
        ("global pax records", member("g", b'g', b"12 size=999\n")),
        ("an unknown type", member("a", b'Q', &text)),
    ] {
        assert_followed(&start, case);
    }

    let mut signed = header("\u{e9}", b'0', b"0");
    let sum: i32 = signed[..148].iter().chain(&signed[156..]).map(|&byte| i32::from(byte as i8)).sum();
    signed[148..154].copy_from_slice(format!("{:06o}", sum + 8 * 32).as_bytes());
    assert_followed(&signed, "a checksum of signed bytes");
}

#[test]
fn the_archives_of_gnu_tar_are_followed() {
    let version = Command::new("tar").arg("--version").output();
    if !version.is_ok_and(|version| version.stdout.starts_with(b"tar (GNU")) {
        assert!(env::var_os("CI").is_none(), "GNU tar is missing");
        return eprintln!("SKIPPED: GNU tar is missing");
    }
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("text"), prose(1, 5000)).unwrap();
    let prepare = "ln text hard; ln -s text soft; cp text $(printf %0150d 7)
        for n in $(seq 40); do echo $n | dd of=sparse bs=64K seek=$n status=none; done";
    let run =
        |script: &str| Command::new("sh").args(["-c", script]).current_dir(folder.path()).output().unwrap().stdout;
    run(prepare);
    for flags in
        ["v7 hard soft", "ustar hard soft", "gnu -S 0* hard sparse", "oldgnu -S sparse", "pax -S 0* hard sparse"]
    {
        let whole = run(&format!("tar -b 1 -cf - --format={flags} text"));
        assert_followed(&whole[..whole.len() - 1024], flags);
    }
}

#[test]
fn what_cannot_be_followed_draws_no_warning() {
    let text = prose(1, 2000);
    for start in [header("rest", b'M', b"5 "), header("link", b'1', b"1750 "), header("a", b'0', b"+weird")] {
        assert!(report_on(&[start, text.clone()].concat()).reasons.is_empty());
    }
    for other in [text.clone(), vec![0; 2000], archive(&[text])[..511].to_vec()] {
        let report = report_on(&other);
        assert!(report.reasons.is_empty() && report.checked_by == [Check::GreedyRule]);
    }
}

#[test]
fn a_broken_archive_is_doubtful_and_names_its_members() {
    let mut content = archive(&[prose(1, 900), prose(2, 900), prose(3, 900)]);
    content.remove(2500);
    let report = report_on(&content);
    assert_eq!(report.grade(), Grade::Doubtful);
    assert_eq!(
        report.to_string(),
        "holds a tar archive that has no valid header at content offset 3072, in or after \"file1\"; \
         the last good member is \"file0\""
    );
    let recovered = recover(&dot_z(&content));
    assert!(recovered.output == content && recovered.grade() == Grade::Doubtful, "{}", recovered.report());
}

#[test]
fn an_invalid_code_does_not_make_the_archive_cut_short() {
    let mut packed = dot_z(&archive(&[prose(1, 50_000)]));
    packed[3000..3008].fill(0xff);
    let report = report(&packed);
    assert!(matches!(report.reasons[..], [Reason::Undecodable(_)]), "{report}");
}

#[test]
fn every_cut_and_most_flipped_bits_are_noticed() {
    let mut rng = Rng(1);
    let packed = dot_z(&archive(&(0..30).map(|seed| prose(seed, 9000)).collect::<Vec<_>>()));
    let mut noticed_flips = 0;
    for _ in 0..100 {
        let offset = 1000 + rng.below(packed.len() - 6000);
        assert_ne!(report(&packed[..offset]).grade(), Grade::Sound, "a cut at {offset}");
        noticed_flips += usize::from(report(&Harm::FlippedBit.apply(&packed, offset, &mut rng)).grade() > Grade::Sound);
    }
    assert!(noticed_flips >= 70, "{noticed_flips}");
}

#[test]
fn only_a_complete_archive_shows_that_many_zeros_are_padding() {
    let packed = dot_z(&archive(&[prose(1, 50_000)]));
    let padded = [packed.clone(), vec![0; 128 << 10]].concat();
    assert!(report(&padded).reasons.is_empty() && recover(&padded).findings.is_empty());

    let unfinished = [&packed[..9000], &[0; 128 << 10]].concat();
    assert!(matches!(report(&unfinished).reasons[..], [Reason::EndsInZeros { offset: 8990..=9000, .. }]));
    assert_eq!(recover(&unfinished).grade(), Grade::Doubtful);
}
