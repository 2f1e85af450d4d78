//! All that there is to say about one input. It is filled in as the work goes on, and printed in the input's turn.

use std::fmt::Display;

use lzwzip::Stats;

use super::console::Log;
use crate::failure::{self, Kind};
use crate::task::{Place, Task};

pub(crate) struct Outcome {
    /// The name of the input in messages, and in JSON, which has escapes of its own.
    pub(crate) name: String,
    pub(crate) json_name: String,
    pub(crate) log: Log,
    /// The name of the compressed format, once that is known.
    pub(crate) format: Option<String>,
    pub(crate) stats: Stats,
    /// The size of the input, if that is known.
    pub(crate) input_len: Option<u64>,
    pub(crate) checked_by: Vec<String>,
    /// Where the compressed data first shows a fault or a doubt.
    pub(crate) offset: Option<u64>,
    /// What speaks against the compressed data.
    pub(crate) doubts: Vec<String>,
    /// Why the output of a conversion that succeeded cannot stand in for its input.
    pub(crate) reason_to_keep: Option<&'static str>,
    /// The exit code of a conversion that succeeded.
    pub(crate) exit_code: u8,
    /// The name of the output, once it has replaced the input.
    pub(crate) replacement: Option<String>,
    pub(crate) error: Option<anyhow::Error>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Verdict {
    Sound,
    Doubtful,
    Damaged,
    Foreign,
    Unreadable,
}

impl Verdict {
    pub(crate) const ALL: [Self; 5] = [Self::Sound, Self::Doubtful, Self::Damaged, Self::Foreign, Self::Unreadable];

    pub(crate) fn name(self) -> &'static str {
        ["sound", "doubtful", "damaged", "foreign", "unreadable"][self as usize]
    }
}

impl Outcome {
    pub(crate) fn new(task: &Task, input: &Place) -> Self {
        let name = input.input_name();
        Self {
            json_name: input.path().and_then(|path| path.to_str()).unwrap_or(&name).into(),
            name,
            log: Log::new(task),
            format: None,
            stats: Stats::default(),
            input_len: None,
            checked_by: Vec::new(),
            offset: None,
            doubts: Vec::new(),
            reason_to_keep: None,
            exit_code: 0,
            replacement: None,
            error: None,
        }
    }

    pub(crate) fn warn(&mut self, warning: impl Display) {
        self.log.warn(&self.name, warning);
    }

    pub(crate) fn doubt(&mut self, doubt: impl Display) {
        self.doubts.push(doubt.to_string());
        self.reason_to_keep = Some("its data is in doubt");
    }

    pub(crate) fn failure(&self) -> Option<Kind> {
        self.error.as_ref().map(Kind::of)
    }

    pub(crate) fn verdict(&self) -> Verdict {
        match self.failure() {
            None if self.doubts.is_empty() => Verdict::Sound,
            None | Some(Kind::Doubt) => Verdict::Doubtful,
            Some(Kind::Damage) => Verdict::Damaged,
            Some(Kind::Foreign) => Verdict::Foreign,
            Some(_) => Verdict::Unreadable,
        }
    }

    /// The error without the input's name, or else the doubts.
    pub(crate) fn message(&self) -> Option<String> {
        let Some(error) = &self.error else { return (!self.doubts.is_empty()).then(|| self.doubts.join("; ")) };
        let message = failure::message(error);
        Some(message.strip_prefix(&format!("{}: ", self.name)).unwrap_or(&message).into())
    }
}
