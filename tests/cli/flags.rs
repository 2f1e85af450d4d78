//! Flags that are wrong, and flags together.

use std::collections::BTreeSet;

use super::sandbox::{Outcome, Sandbox};

const FLAGS: &str = "-i in.lzw,-o out,-d,-b 12,-n,-p,-v,-c,-k,--rm,-f,-r,-q,-t,-l,-F lzw,-F frame,-Z,-m lzw-fixed,-T 2,\
    --independent,--best,--clear full,--compare,--json,--explain,--stats,--generate bash,-S .lzw,--output-dir dir,\
    --strict,--range 1";

/// Each flag on the left is refused with each on the right. `*` is any other flag.
const REFUSED: [(&str, &str); 17] = [
    ("--generate bash", "*"),
    ("--json", "*"),
    ("--strict", "*"),
    ("--range 1", "-b 12,-n,-p,-v,-t,-l,--explain,--compare,--rm,-r,--stats,-S .lzw,--output-dir dir"),
    ("-d,-t,-l", "-b 12,-n,-p"),
    ("-t,-l,--explain,--compare", "-t,-l,--explain,--compare,--rm"),
    ("-o out", "-c,-t,-l"),
    ("--output-dir dir", "-o out,-c,-t,-l,--explain,--compare,-i in.lzw"),
    ("-S .lzw", "--explain,--compare"),
    ("--rm", "-c,-i in.lzw"),
    ("-r", "-i in.lzw,--explain,--compare"),
    ("--explain", "-p,--stats,-F frame,-m lzw-fixed"),
    ("--compare", "-n,-p,-v,--stats,-F lzw,-F frame,-Z,-m lzw-fixed,--independent,--best,--clear full"),
    ("-Z", "-F lzw,-F frame"),
    ("-m lzw-fixed", "-F lzw,-Z"),
    ("--best", "-n,--independent,--clear full,-m lzw-fixed"),
    ("-n", "--independent,--clear full"),
];

fn is_refused(pair: [&str; 2]) -> bool {
    let has = |list: &str, flag: &str| list == "*" || list.split(',').any(|other| other == flag);
    let fits = |[one, other]: [&str; 2]| REFUSED.iter().any(|(left, right)| has(left, one) && has(right, other));
    let go_together = [["--compare", "--json"], ["-t", "--json"], ["-l", "--json"], ["-t", "--strict"]];
    !go_together.map(BTreeSet::from).contains(&BTreeSet::from(pair)) && (fits(pair) || fits([pair[1], pair[0]]))
}

/// Runs the flags on a small stream, in the format that they ask for.
fn run(sandbox: &Sandbox, pair: [&str; 2]) -> Outcome {
    let source = match pair.iter().rev().find(|flag| flag.starts_with("-F") || **flag == "-Z") {
        Some(&"-F frame") => "lzwf",
        Some(&"-Z") => "Z",
        _ => "lzw",
    };
    let operand = if pair.contains(&"-i in.lzw") { "" } else { "in.lzw" };
    sandbox.run(&format!("rm -rf in in.* out dir; cp a.{source} in.lzw; lzwzip {} {operand}", pair.join(" ")))
}

#[test]
fn every_pair_of_flags_works_or_is_refused_with_a_reason() {
    let sandbox = Sandbox::new();
    sandbox.ok("echo ABABC >a; lzwzip a; lzwzip -Z a; lzwzip -F frame a");
    let flags: Vec<&str> = FLAGS.split(',').collect();
    for pair in
        flags.iter().flat_map(|&one| flags.iter().filter(move |&&other| other != one).map(move |&other| [one, other]))
    {
        let outcome = run(&sandbox, pair);
        if is_refused(pair) {
            assert_eq!(outcome.says(5, "lzwzip: ").stdout, b"");
            assert!(!outcome.stderr.contains("see --help"), "{pair:?} has no reason: {}", outcome.stderr);
            assert_eq!(sandbox.names(), ["a", "a.Z", "a.lzw", "a.lzwf", "in.lzw", "text"]);
        } else {
            outcome.exits(0);
        }
    }
}

#[test]
fn a_refusal_says_what_is_wrong() {
    let sandbox = Sandbox::new();
    for (flags, words) in [
        ("-d -b 12", "-d cannot be used with -b: that is for compressing"),
        ("--decompress --max-bits=12", "--decompress cannot be used with --max-bits: "),
        ("-9 --independent", "-9 cannot be used with --independent: "),
        ("-n --best", "--best cannot be used with -n: "),
        ("-Zm lzap", "-m cannot be used with -Z: only the frame"),
        ("-dpvn", "-d cannot be used with -p"),
        ("-i text text", "-i cannot be used with FILE: it names the only input"),
        ("-b 8", "for '-b <N>': the width is 9 to 16"),
        ("-b 17", "-b: the width must be 9 to 16"),
        ("-b 25 -F frame", "24 in a frame"),
        ("-b twelve", "9 to 16"),
        ("-b", "a value is required"),
        ("-T many", "invalid value 'many'"),
        ("-F gzip", "lzw, z, frame"),
        ("-m lzma", "the methods are lzw, "),
        ("-m lzw:step=1", "takes no parameters"),
        ("-m lzss --clear full", "takes no clear policy"),
        ("--clear ratio:0", "1 to 100"),
        ("--generate csh", "man, bash, zsh, fish, powershell"),
        ("--bets", "did you mean --best?"),
        ("-0", "unexpected argument '-0'"),
        ("--max-bits 8", "for '--max-bits <N>'"),
        ("-S '' text", "for '-S <SUF>': a suffix cannot be empty"),
        ("-S /x text", "cannot name a folder"),
        ("-d --max-output 1T", "may end in K, M or G"),
        ("--max-output 1M", "is for decoding"),
        ("--output-dir out", "needs FILEs"),
        ("--output-dir out text -", "needs FILEs"),
        ("-r", "-r needs a folder"),
        ("--explain text text", "one input"),
        ("--compare text text", "one input"),
    ] {
        assert_eq!(sandbox.run(&format!("lzwzip {flags}")).says(5, words).stdout, b"");
    }
}

#[test]
fn flags_may_repeat_or_agree() {
    let sandbox = Sandbox::new();
    let packed = sandbox.ok("lzwzip -Z -n -b 10 <text");
    assert!(sandbox.ok("lzwzip -Z -Z -F z -n --clear never -b 16 -b 10 <text") == packed);
}
