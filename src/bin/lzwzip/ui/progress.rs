//! The progress bar.

use std::io;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use terminal_size::{Width, terminal_size_of};

use super::console;
use crate::fs;

/// Work that ends sooner shows no bar.
const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(200);
/// The width of a terminal that does not tell its own.
const USUAL_COLUMNS: usize = 80;
const MAX_COLUMNS: usize = 100;
/// With less room than this, only the figures are shown.
const MIN_BAR_WIDTH: usize = 5;

/// Draws on a thread of its own, so the bar moves while the work blocks. Dropping it erases the bar.
pub(crate) struct Progress {
    stop: Sender<()>,
    thread: Option<JoinHandle<()>>,
}

impl Progress {
    /// `total` is the size of the input, if that is known. It is read `passes` times over.
    pub(crate) fn start(total: Option<u64>, passes: u64) -> Self {
        let (stop, stopped) = mpsc::channel();
        let thread = thread::Builder::new().spawn(move || draw_until(&stopped, total, passes)).ok();
        Self { stop, thread }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        let _ = self.stop.send(());
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}

fn draw_until(stopped: &Receiver<()>, total: Option<u64>, passes: u64) {
    let started = Instant::now();
    let mut wait = DELAY;
    while stopped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout) {
        let columns = terminal_size_of(io::stderr()).map_or(USUAL_COLUMNS, |(Width(columns), _)| columns.into());
        // The echo of Ctrl-C must not wrap either.
        let columns = columns.saturating_sub(console::CTRL_C_ECHO_LEN);
        console::show_status(&line(fs::bytes_read() / passes, total, started.elapsed(), columns));
        wait = INTERVAL;
    }
    drop(console::hide_status());
}

/// Lays out the status line. The last column stays empty, since some terminals wrap there.
fn line(done: u64, total: Option<u64>, elapsed: Duration, columns: usize) -> String {
    let rate = done as f64 / elapsed.as_secs_f64();
    let mut line = match total {
        Some(total) if (1..=total).contains(&done) => line_with_bar(done, total, rate, columns),
        _ => format!("{}  {}/s  {} elapsed", size(done as f64), size(rate), clock(elapsed.as_secs_f64())),
    };
    line.truncate(columns.saturating_sub(1));
    line
}

fn line_with_bar(done: u64, total: u64, rate: f64, columns: usize) -> String {
    // Input is read ahead of the work, so some is left even when all has been read.
    let share = (done as f64 / total as f64).min(0.99);
    let percent = (100.0 * share).floor();
    let left = if done < total { clock((total - done) as f64 / rate) + " left" } else { "finishing".into() };
    let figures = format!("{percent:3.0}%  {:>8}  {:>8}/s  {left:>10}", size(done as f64), size(rate));

    let width = columns.min(MAX_COLUMNS).saturating_sub("[] ".len() + figures.len() + 1);
    if width < MIN_BAR_WIDTH {
        return figures;
    }
    let bar = "#".repeat((share * width as f64) as usize);
    format!("[{bar:-<width$}] {figures}")
}

fn size(bytes: f64) -> String {
    for (unit, scale) in [("TB", 1e12), ("GB", 1e9), ("MB", 1e6)] {
        if bytes >= scale {
            return format!("{:.1} {unit}", bytes / scale);
        }
    }
    format!("{:.1} kB", bytes / 1e3)
}

fn clock(seconds: f64) -> String {
    match seconds.round() as u64 {
        seconds @ ..3600 => format!("{}:{:02}", seconds / 60, seconds % 60),
        seconds => format!("{}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_has_the_rate_and_the_time_left() {
        let line = |total, columns| line(50_000_000, total, Duration::from_secs(25), columns);
        assert_eq!(line(Some(200_000_000), 54), "[###---------]  25%   50.0 MB    2.0 MB/s   1:15 left");
        assert_eq!(line(Some(50_000_000), 54), "[###########-]  99%   50.0 MB    2.0 MB/s   finishing");
        assert_eq!(line(None, 80), "50.0 MB  2.0 MB/s  0:25 elapsed");
        assert!((0..200).all(|columns| line(Some(200_000_000), columns).len() < columns.max(1)));
    }
}
