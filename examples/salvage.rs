//! Checks a file, and unless it is sound writes all that can be had of it to a new file.
//!
//!     cargo run --example salvage old.tar.Z old.tar

use std::env;
use std::error::Error;
use std::fs::File;

use lzwzip::DecodeOptions;
use lzwzip::recovery::{self, Grade};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, output] = &env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: salvage INPUT OUTPUT".into());
    };
    let options = DecodeOptions::new();

    let report = recovery::check(File::open(input)?, &options)?;
    println!("{}: {report}", report.grade());
    if report.grade() == Grade::Sound {
        return Ok(());
    }

    let mut grade = Grade::Sound;
    let len = recovery::recover(File::open(input)?, File::create_new(output)?, &options, |finding| {
        println!("{finding}");
        grade = grade.max(finding.grade());
    })?;
    println!("{len} bytes were recovered, and are {grade}");
    Ok(())
}
