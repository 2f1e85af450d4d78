//! The life of one file. Its order never loses the input, even to a power cut. The numbers are those of `rules.rs`.

use std::io::{self, Write};

use anyhow::{Context, Result};

use super::plan::{Step, Target};
use super::pool::Worker;
use super::rules::Role;
use super::{Run, outputs, rules};
use crate::convert::{Conversion, ScratchFile};
use crate::failure::Kind;
use crate::fs::{Input, Output, OutputKind};
use crate::sys;
use crate::task::Action;
use crate::ui::outcome::Outcome;

/// Opens, checks, converts, syncs, publishes and removes.
pub(super) fn process(run: &Run<'_>, step: &Step, worker: Worker<'_>, outcome: &mut Outcome) -> Result<()> {
    let task = run.task;

    // Open the input (rule 1), and an output that has no name yet (rules 2 to 4).
    let mut input = rules::open_input(task, step)?;
    if step.target == Target::Nowhere {
        return convert(run, worker, &mut input, &mut io::sink(), "", outcome);
    }
    if let Some(joined) = &run.joined {
        // The input stays (rule 10).
        rules::check_distinct(&input, joined.older_id.as_ref(), &joined.name)?;
        return joined
            .write_part(&run.reporter, step, |part| convert(run, worker, &mut input, part, &joined.name, outcome));
    }
    let mut output = outputs::create(run, step, &input)?;

    // Convert. An output that is not to be kept (rules 5 to 7) vanishes when it is dropped.
    let name = output.name.clone();
    let converted = convert(run, worker, &mut input, &mut output, &name, outcome);
    let converted = converted.and_then(|()| rules::check_saving(task, step, outcome));
    if !rules::publishes(task, &output, converted.as_ref().err().map(Kind::of).as_slice()) {
        return converted;
    }
    outputs::finish(task, step, &input, &mut output, converted.is_ok(), &mut outcome.log)?;

    // Publish the output, and remove the input if it is to go (rules 8, 9 and 11).
    if converted.is_ok() && rules::removes_input(task, &input, &output, outcome) {
        replace(run, &input, output)?;
        outcome.replacement = Some(name);
        return Ok(());
    }
    let role = if converted.is_ok() || task.action == Action::Recover { Role::Output } else { Role::PartialOutput };
    let published = outputs::publish(&run.protected, output, role);
    converted.and(published)
}

/// Puts `output` in the place of `input`. A fatal signal waits meanwhile, so it never leaves both.
fn replace(run: &Run<'_>, input: &Input, output: Output) -> Result<()> {
    let _deferral = sys::defer_signals();
    // A power cut must not leave a partial file in the place of a whole one.
    if output.kind == OutputKind::Overwrite {
        output.sync_data()?;
    }
    let output = output.publish()?;
    let published = run.protected.add(&output, Role::Output);

    // The output and its name are on disk before the input goes (rule 12).
    let synced = output.sync_data().and_then(|()| output.sync_name(run.plan.existing_folder.as_deref()));
    synced.and_then(|()| output.close()).inspect_err(|_| published.withdraw(Some(input)))?;

    // Both files are still what they were (rule 13).
    rules::check_removal(input, &published)?;
    let removed = input.remove();
    if removed.is_err() && run.task.behaviour().replaces_exactly {
        published.withdraw(Some(input));
    }
    removed
}

/// Turns the bytes of `input` into output, and names the file that an error is about.
fn convert(
    run: &Run<'_>,
    worker: Worker<'_>,
    input: &mut Input,
    output: &mut dyn Write,
    output_name: &str,
    outcome: &mut Outcome,
) -> Result<()> {
    let threads = worker.threads(run.task, input.size());
    let is_one_of_many = run.plan.steps.len() > 1;
    let converted = worker.with_coders(|coders| {
        Conversion { task: run.task, input, output, coders, threads, is_one_of_many, outcome }.run()
    });
    match converted {
        Err(error) if error.is::<ScratchFile>() => Err(error),
        Err(error) if Kind::of(&error).is_write_error() => Err(error.context(output_name.to_owned())),
        converted => converted.with_context(|| input.name.clone()),
    }
}
