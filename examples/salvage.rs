//! Checks a file, and if it is damaged writes all that can be had of it to a new file.
//!
//!     cargo run --example salvage old.tar.Z old.tar

use std::env;
use std::error::Error;
use std::fs::File;
use std::io;

use lzwzip::recovery::{self, Checker};
use lzwzip::{DecodeOptions, Decoder};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, output] = &env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: salvage INPUT OUTPUT".into());
    };
    let options = DecodeOptions::new();

    // The decoder notices invalid codes and failed checksums, and the checker notices much of the rest.
    let decoded = io::copy(&mut Decoder::new(File::open(input)?, &options), &mut io::sink());
    let mut checker = Checker::new();
    io::copy(&mut File::open(input)?, &mut checker)?;
    let verdict = checker.finish();
    if decoded.is_ok() && !verdict.is_damage() {
        println!("the file {verdict}");
        return Ok(());
    }

    let mut losses = 0;
    let len = recovery::recover(File::open(input)?, File::create_new(output)?, &options, |finding| {
        println!("{finding}");
        losses += u32::from(finding.is_loss());
    })?;
    println!("{len} bytes recovered, with losses in {losses} places");
    Ok(())
}
