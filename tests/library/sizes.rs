//! The compressed sizes of fixed inputs are committed, so that a loss of ratio shows as a diff.

use lzwzip::{ClearPolicy, Effort, Format, Method, Options, compress};

use super::support::{FORMATS, POLICIES};
use crate::common::inputs::{mixed, noise, prose, records};

fn choices() -> impl Iterator<Item = (String, Options)> {
    let efforts = [("", Effort::Default), (" --independent", Effort::Independent), (" --best", Effort::Best)];
    let by_effort = FORMATS.into_iter().flat_map(move |format| {
        let efforts = efforts.into_iter().filter(move |effort| format != Format::Frame || effort.1 == Effort::Best);
        efforts.map(move |(flag, effort)| (format!("-F {format}{flag}"), Options::new().format(format).effort(effort)))
    });
    let by_policy =
        |policy: ClearPolicy| (format!("-b 12 --clear {policy}"), Options::new().max_bits(12).clear(policy));
    let by_method = |method: Method| (format!("-m {method}"), Options::new().method(method));
    by_effort.chain(POLICIES.map(by_policy)).chain(Method::all().map(by_method))
}

#[test]
fn the_sizes_are_the_committed_ones() {
    let inputs = [prose(1, 500_000), records(1, 500_000), mixed(1, 1_500_000), noise(1, 100_000)];
    let mut table = format!("{:24}{:>9}{:>9}{:>9}{:>9}\n", "", "prose", "records", "mixed", "noise");
    for (flags, options) in choices() {
        let sizes = inputs.iter().map(|input| format!("{:9}", compress(input, &options).unwrap().len()));
        table += &format!("{flags:24}{}\n", sizes.collect::<String>());
    }
    assert!(
        table == include_str!("../../testdata/sizes.txt"),
        "if this is meant, put it in testdata/sizes.txt:\n{table}"
    );
}
