//! The progress bar.

use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use terminal_size::{Width, terminal_size_of};

use super::console;
use crate::fs;

const DELAY: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(200);

/// Draws on a thread of its own, so the bar moves while the work blocks. Dropping it erases the bar.
pub(crate) struct Progress(Option<(Sender<()>, JoinHandle<()>)>);

impl Progress {
    /// `total` is the size of the input, if that is known. It is read `passes` times over.
    pub(crate) fn start(total: Option<u64>, passes: u64) -> Self {
        let started = Instant::now();
        let (stop, stopped) = mpsc::channel();
        let draw = move || {
            while stopped.recv_timeout(DELAY.saturating_sub(started.elapsed()).max(INTERVAL))
                == Err(RecvTimeoutError::Timeout)
            {
                let columns =
                    terminal_size_of(std::io::stderr()).map_or(80, |(Width(columns), _)| usize::from(columns));
                // The echo of Ctrl-C must not wrap either.
                let columns = columns.saturating_sub(2);
                console::status(&line(fs::bytes_read() / passes, total, started.elapsed(), columns));
            }
            drop(console::hide_status());
        };
        Self(thread::Builder::new().spawn(draw).ok().map(|thread| (stop, thread)))
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.0.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// Lays out the bar. The last column stays empty, since some terminals wrap there.
fn line(done: u64, total: Option<u64>, elapsed: Duration, columns: usize) -> String {
    let rate = done as f64 / elapsed.as_secs_f64();
    let mut line = match total.filter(|&total| total >= done && done > 0) {
        None => format!("{}  {}/s  {} elapsed", size(done as f64), size(rate), clock(elapsed.as_secs_f64())),
        Some(total) => {
            // Input is read ahead of the work, so some is left even when all has been read.
            let share = (done as f64 / total as f64).min(0.99);
            let left = if done < total { clock((total - done) as f64 / rate) + " left" } else { "finishing".into() };
            let figures =
                format!("{:3.0}%  {:>8}  {:>8}/s  {left:>10}", (100.0 * share).floor(), size(done as f64), size(rate));
            match columns.min(100).checked_sub(figures.len() + 4).filter(|&width| width >= 5) {
                Some(width) => format!("[{:-<width$}] {figures}", "#".repeat((share * width as f64) as usize)),
                None => figures,
            }
        }
    };
    line.truncate(columns.saturating_sub(1));
    line
}

fn size(bytes: f64) -> String {
    let (unit, scale) =
        [("TB", 1e12), ("GB", 1e9), ("MB", 1e6)].into_iter().find(|unit| bytes >= unit.1).unwrap_or(("kB", 1e3));
    format!("{:.1} {unit}", bytes / scale)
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
