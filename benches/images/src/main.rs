//! `make bench-images FILES='A B'`: `lzwzip::raw` beside weezl, on the LZW streams of GIF and TIFF files.
//!
//! It prints a Markdown table. Both libraries work in memory on one thread, and all their output is verified.

mod gif;
mod image;
mod jobs;
mod libraries;
mod tiff;

use std::env;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use image::Image;
use jobs::{Job, Speeds};

fn main() -> Result<()> {
    let mut images = Vec::new();
    for path in env::args_os().skip(1).map(PathBuf::from) {
        match Image::load(&path) {
            Ok(image) => images.push(image),
            Err(reason) => eprintln!("{} is left out: {reason:#}", path.display()),
        }
    }
    ensure!(!images.is_empty(), "give at least one GIF file, or one TIFF file with LZW compression");

    println!("Each cell has lzwzip's speed in MB of pixels a second, and that as a multiple of weezl's.\n");
    println!("| Image | Streams | Pixels, KB | {} |", Job::ALL.map(Job::title).join(" | "));
    println!("|---|--:|--:|{}", "--:|".repeat(Job::ALL.len()));

    let mut rows = Vec::new();
    for image in &images {
        let mut row = Vec::new();
        for job in Job::ALL {
            row.push(job.measure(image).with_context(|| format!("{}: {}", image.name, job.title()))?);
        }
        let kilobytes = image.pixel_bytes() as f64 / 1e3;
        println!("| {} | {} | {kilobytes:.0} | {} |", image.name, image.streams.len(), cells(&row));
        rows.push(row);
    }

    let mean_of_column = |column: usize| Speeds {
        lzwzip: geometric_mean(rows.iter().map(|row| row[column].lzwzip)),
        weezl: geometric_mean(rows.iter().map(|row| row[column].weezl)),
    };
    let means: Vec<Speeds> = (0..Job::ALL.len()).map(mean_of_column).collect();
    println!("| Geometric mean | | | {} |", cells(&means));
    Ok(())
}

fn cells(row: &[Speeds]) -> String {
    let cell = |speeds: &Speeds| format!("{:.0} ({:.2}×)", speeds.lzwzip, speeds.lzwzip / speeds.weezl);
    row.iter().map(cell).collect::<Vec<_>>().join(" | ")
}

fn geometric_mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    let sum_of_logarithms: f64 = values.map(f64::ln).sum();
    (sum_of_logarithms / count).exp()
}
