//! Prints one member of a compressed tar archive. The members before it are skipped, and not expanded.
//!
//!     cargo run --example tar_member sources.tar.Z src/main.c

use std::fs::File;
use std::io::{self, Read, Seek, Write};
use std::path::Path;
use std::{env, error};

use lzwzip::{DecodeOptions, SeekableDecoder};

fn main() -> Result<(), Box<dyn error::Error>> {
    let [_, archive, name] = &env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: tar_member ARCHIVE MEMBER".into());
    };
    Ok(copy_member(File::open(archive)?, name.as_ref(), &mut io::stdout())?)
}

fn copy_member(compressed: impl Read + Seek, name: &Path, output: &mut impl Write) -> io::Result<()> {
    let mut archive = tar::Archive::new(SeekableDecoder::new(compressed, &DecodeOptions::new()));
    for entry in archive.entries_with_seek()? {
        let mut entry = entry?;
        if entry.path()? == name {
            io::copy(&mut entry, output)?;
            return Ok(());
        }
    }
    Err(io::Error::new(io::ErrorKind::NotFound, format!("the archive has no member {}", name.display())))
}

#[test]
fn a_member_comes_out_whole() {
    use lzwzip::{Format, Options};

    let contents = [vec![7; 3 << 20], b"the second member".to_vec()];
    let mut builder = tar::Builder::new(Vec::new());
    for (name, content) in ["first", "second"].iter().zip(&contents) {
        let mut header = tar::Header::new_gnu();
        header.set_size(content.len() as u64);
        builder.append_data(&mut header, name, content.as_slice()).unwrap();
    }
    let packed = lzwzip::compress(&builder.into_inner().unwrap(), &Options::new().format(Format::Unix)).unwrap();

    let mut output = Vec::new();
    copy_member(io::Cursor::new(&packed), "second".as_ref(), &mut output).unwrap();
    assert_eq!(output, contents[1]);
    assert!(copy_member(io::Cursor::new(&packed), "third".as_ref(), &mut output).is_err());
}
