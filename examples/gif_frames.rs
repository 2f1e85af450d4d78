//! Takes a GIF file apart, and decodes its frames with `lzwzip::raw`.
//!
//!     cargo run --example gif_frames testdata/sample.gif

use std::error::Error;
use std::{env, fs};

use lzwzip::raw::{Decoder, Dialect, Status};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

struct Frame {
    width: usize,
    height: usize,
    /// The palette index of each pixel. The rows are in the file's order, which may be interlaced.
    pixels: Vec<u8>,
}

fn main() -> Result<()> {
    let path = env::args_os().nth(1).ok_or("usage: gif_frames FILE")?;
    for (index, Frame { width, height, pixels }) in frames(&fs::read(path)?)?.iter().enumerate() {
        let colours = (0..=u8::MAX).filter(|colour| pixels.contains(colour)).count();
        println!("frame {index}: {width} x {height} pixels in {colours} colours");
    }
    Ok(())
}

fn frames(mut file: &[u8]) -> Result<Vec<Frame>> {
    let [b'G', b'I', b'F', .., flags, _, _] = take::<13>(&mut file)? else { return Err("this is no GIF file".into()) };
    skip_palette(&mut file, flags)?;
    // One decoder serves all frames, so its tables are allocated once.
    let (mut decoder, mut frames) = (Decoder::new(Dialect::gif(8)?), Vec::new());
    loop {
        match take(&mut file)? {
            [b','] => frames.push(frame(&mut file, &mut decoder)?),
            [b'!'] => {
                let [_label] = take(&mut file)?;
                while sub_block(&mut file)?.is_some() {}
            }
            [b';'] => return Ok(frames),
            [other] => return Err(format!("unknown block {other:#04x}").into()),
        }
    }
}

fn frame(file: &mut &[u8], decoder: &mut Decoder) -> Result<Frame> {
    let [_, _, _, _, width_low, width_high, height_low, height_high, flags] = take(file)?;
    let [width, height] = [[width_low, width_high], [height_low, height_high]].map(u16::from_le_bytes).map(usize::from);
    skip_palette(file, flags)?;
    let [symbol_bits] = take(file)?;
    decoder.reset_to(Dialect::gif(symbol_bits)?);
    let (mut pixels, mut filled) = (vec![0; width * height], 0);
    while let Some(mut block) = sub_block(file)? {
        // The size is known, so whatever follows the last pixel is ignored.
        while filled < pixels.len() {
            let progress = decoder.decode(block, &mut pixels[filled..])?;
            (block, filled) = (&block[progress.consumed..], filled + progress.written);
            if progress.status != Status::OutputFull {
                break;
            }
        }
    }
    if filled < pixels.len() { Err("a frame has too few pixels".into()) } else { Ok(Frame { width, height, pixels }) }
}

/// The next piece of up to 255 bytes, or `None` at the empty one that ends a series.
fn sub_block<'a>(file: &mut &'a [u8]) -> Result<Option<&'a [u8]>> {
    let [len] = take(file)?;
    Ok(Some(take_slice(file, len.into())?).filter(|block| !block.is_empty()))
}

fn skip_palette(file: &mut &[u8], flags: u8) -> Result<()> {
    let colours = if flags & 0x80 == 0 { 0 } else { 2 << (flags & 7) };
    take_slice(file, 3 * colours).map(drop)
}

fn take<const N: usize>(file: &mut &[u8]) -> Result<[u8; N]> {
    Ok(take_slice(file, N)?.try_into()?)
}

fn take_slice<'a>(file: &mut &'a [u8], len: usize) -> Result<&'a [u8]> {
    Ok(file.split_off(..len).ok_or("the file is truncated")?)
}

/// Pillow wrote the sample from the formula below.
#[test]
fn the_sample_has_three_frames() {
    let frames = frames(include_bytes!("../testdata/sample.gif")).unwrap();
    assert_eq!(frames.len(), 3);
    for (number, frame) in frames.iter().enumerate() {
        let pixel = |index: usize| (((index % 96).pow(2) / 50 + index / 96 * (number + 1) / 3 + number) % 16) as u8;
        assert_eq!((frame.width, frame.height), (96, 64));
        assert!(frame.pixels == (0..96 * 64).map(pixel).collect::<Vec<_>>());
    }
}
