//! The property behind all the rules about files, over random names, flags and failures:
//! each input's content can still be had afterwards, and no file that was not named as an output has changed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use lzwzip::{DecodeOptions, Format, Options};

use super::sandbox::{HAS_STRACE, Sandbox, injecting};
use crate::common::inputs::{self, Rng};

const CASES: u64 = 400;
const FOLDERS: [&str; 3] = ["d", "out", "out/d"];
/// Few enough that outputs and inputs often meet.
const NAMES: [&str; 14] = [
    "a", "a.Z", "a.lzw", "a.lzwf", "a.Z.Z", "a.Z.lzwf", "b", "b.Z", "d/a", "d/a.Z", "d/a.Z.Z", "out/a", "out/a.Z",
    "out/d/a",
];
const SUFFIXES: [(&str, Format); 3] = [(".lzw", Format::Classic), (".Z", Format::Unix), (".lzwf", Format::Frame)];

#[derive(Debug, PartialEq)]
enum Entry {
    File(Vec<u8>),
    Link(PathBuf),
}

/// Content that no other file has, compressed as its name says, and sometimes damaged.
fn content_for(name: &str, rng: &mut Rng) -> Vec<u8> {
    if let Some((stem, format)) =
        SUFFIXES.iter().find_map(|(suffix, format)| Some((name.strip_suffix(suffix)?, *format)))
    {
        let mut packed = lzwzip::compress(&content_for(stem, rng), &Options::new().format(format)).unwrap();
        if rng.below(6) == 0 {
            packed.truncate(packed.len() - 10);
            packed.extend([0xff; 20]);
        }
        return packed;
    }
    // No format begins with the first two bytes.
    [&[0xff; 2][..], &rng.word().to_le_bytes(), &inputs::records(rng.word(), 200 + rng.size(12))].concat()
}

/// Makes some of the names, and returns those.
fn populate(sandbox: &Sandbox, rng: &mut Rng) -> Vec<&'static str> {
    for folder in FOLDERS {
        fs::create_dir(sandbox.path(folder)).unwrap();
    }
    let mut made: Vec<&str> = Vec::new();
    for name in NAMES {
        match rng.below(12) {
            0 if !made.is_empty() => symlink(sandbox.path(rng.pick(&made)), sandbox.path(name)).unwrap(),
            1 if !made.is_empty() => fs::hard_link(sandbox.path(rng.pick(&made)), sandbox.path(name)).unwrap(),
            0..7 => sandbox.write(name, content_for(name, rng)),
            _ => continue,
        }
        made.push(name);
    }
    made
}

fn snapshot(sandbox: &Sandbox) -> BTreeMap<String, Entry> {
    let mut entries = BTreeMap::new();
    let mut pending = sandbox.names();
    while let Some(name) = pending.pop() {
        let metadata = sandbox.metadata(&name);
        if metadata.is_dir() {
            pending.extend(sandbox.names_in(&name).iter().map(|child| format!("{name}/{child}")));
        } else if metadata.is_symlink() {
            entries.insert(name.clone(), Entry::Link(fs::read_link(sandbox.path(name)).unwrap()));
        } else {
            entries.insert(name.clone(), Entry::File(sandbox.read(name)));
        }
    }
    entries
}

/// What is left once every layer of compression that decodes has been taken off.
fn innermost(bytes: &[u8]) -> Vec<u8> {
    match lzwzip::decompress(bytes, &DecodeOptions::new()) {
        Ok(inner) if !bytes.is_empty() => innermost(&inner),
        _ => bytes.to_vec(),
    }
}

/// A random command, and what its user has allowed it to do.
struct Case {
    command: String,
    inputs: BTreeSet<String>,
    may_remove_inputs: bool,
    /// The names at which an existing file may be replaced, unless it is an input.
    outputs: BTreeSet<String>,
    /// Whether it has `-o`, whose output may join several inputs.
    names_output: bool,
}

impl Case {
    fn random(sandbox: &Sandbox, existing: &[&str], rng: &mut Rng) -> Self {
        let is_posix = rng.below(3) == 0;
        let decodes = rng.below(2) == 0;
        let forces = rng.below(3) > 0;
        let removes = rng.below(3) > 0;
        let (suffix, format) = if is_posix { SUFFIXES[1] } else { rng.pick(&SUFFIXES) };
        let mut command = match (is_posix, decodes) {
            (true, true) => "uncompress".into(),
            (true, false) => "compress".into(),
            (false, true) => "lzwzip -d".into(),
            (false, false) => format!("lzwzip -F {format} -T {}", 1 + rng.below(3)),
        };
        if forces {
            command += " -f";
        }
        if !removes {
            command += " -k";
        } else if !is_posix {
            command += " --rm";
        }

        // `uncompress` would look for another file if the name lacked the suffix.
        let is_eligible = |name: &&str| !(is_posix && decodes) || name.ends_with(".Z");
        let mut choices: Vec<&str> = existing.iter().copied().filter(is_eligible).collect();
        choices.push("gone");
        let mut inputs = BTreeSet::new();
        let walks = rng.below(4) == 0;
        let file_count = if walks { rng.pick(&[0, 0, 1, 2]) } else { 1 + rng.below(4) };
        for _ in 0..file_count {
            let name = rng.pick(&choices);
            command += &format!(" {}{name}", rng.pick(&["", "", "./"]));
            inputs.insert(name.to_owned());
        }
        if walks {
            command += " -r d";
            let is_walked = |name: &&&str| name.starts_with("d/") && name.ends_with(".Z") == decodes;
            let walked = existing.iter().filter(is_walked).filter(|name| sandbox.metadata(name).is_file());
            inputs.extend(walked.map(ToString::to_string));
        }

        let mut outputs = BTreeSet::new();
        let names_output = !is_posix && rng.below(3) == 0;
        if names_output {
            let name = rng.pick(&NAMES);
            command += &format!(" -o {name}");
            outputs.insert(through_links(sandbox, name));
        } else {
            let folder = rng.pick(&["", "", "", "out/"]);
            if !folder.is_empty() {
                command += " --output-dir out";
            }
            for input in inputs.iter().filter(|_| forces) {
                let stem = input.rsplit_once('.').map_or("", |(stem, _)| stem);
                outputs.insert(if decodes { format!("{folder}{stem}") } else { format!("{folder}{input}{suffix}") });
            }
        }
        Self { command, inputs, may_remove_inputs: removes, outputs, names_output }
    }
}

fn through_links(sandbox: &Sandbox, name: &str) -> String {
    match fs::read_link(sandbox.path(name)) {
        Ok(target) => through_links(sandbox, target.strip_prefix(sandbox.path("")).unwrap().to_str().unwrap()),
        Err(_) => name.into(),
    }
}

/// What goes before a command to make it fail in a random way, if at all.
fn random_failure(rng: &mut Rng) -> String {
    let call = rng.pick(&["fsync", "fsync", "write", "linkat", "rename,renameat", "unlink,unlinkat", "close"]);
    // Several files are closed before any output is.
    let when = 1 + rng.below(if call == "close" { 30 } else { 3 });
    match rng.below(6) {
        0 => "ulimit -f 1;".into(),
        1 | 2 => injecting(&format!("{call}:when={when}:error={}", rng.pick(&["EIO", "ENOSPC"]))),
        3 => injecting(&format!("{call}:when={when}:signal={}", rng.pick(&["TERM", "KILL"]))),
        _ => String::new(),
    }
}

#[test]
fn no_input_is_lost_and_no_bystander_changes() {
    let Some(_) = Sandbox::requiring(HAS_STRACE) else { return };
    let mut removed_count = 0;
    let mut replaced_count = 0;
    let mut failed_count = 0;
    for seed in 0..CASES {
        let mut rng = Rng(seed);
        let sandbox = Sandbox::new();
        let existing = populate(&sandbox, &mut rng);
        let case = Case::random(&sandbox, &existing, &mut rng);
        let before = snapshot(&sandbox);
        let read = |name: &String| fs::read(sandbox.path(Path::new(name))).ok();
        let contents: Vec<Vec<u8>> = case.inputs.iter().filter_map(read).map(|bytes| innermost(&bytes)).collect();

        let script = format!("{} {}", random_failure(&mut rng), case.command);
        let outcome = sandbox.run(&script);
        let story = format!("seed {seed}: {script}\namong {existing:?}\n{}", outcome.stderr);
        assert!(!outcome.stderr.contains("panicked"), "{story}");
        failed_count += u64::from(!outcome.status.success());

        let after = snapshot(&sandbox);
        let mut available = BTreeSet::new();
        for entry in after.values() {
            if let Entry::File(bytes) = entry {
                available.insert(innermost(bytes));
            }
        }
        assert!(contents.iter().all(|content| available.contains(content)), "content is lost; {story}");

        for (name, _) in before.iter().filter(|(name, entry)| after.get(*name) != Some(entry)) {
            if case.inputs.contains(name) {
                assert!(case.may_remove_inputs, "the input {name} has changed; {story}");
                removed_count += 1;
            } else {
                assert!(case.outputs.contains(name), "the bystander {name} has changed; {story}");
                assert!(after.contains_key(name), "neither the old {name} nor the new is left; {story}");
                let is_whole = |output: Vec<u8>| contents.contains(&innermost(&output));
                assert!(case.names_output || read(name).is_some_and(is_whole), "a part replaced {name}; {story}");
                replaced_count += 1;
            }
        }
    }
    // The cases have to reach what they are meant to test.
    for count in [removed_count, replaced_count, failed_count] {
        assert!(count > CASES / 10, "{removed_count} removed, {replaced_count} replaced, {failed_count} failed");
    }
}
