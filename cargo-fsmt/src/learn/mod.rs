//! `cargo fsmt learn`: works out a system's machine by driving the system.
//!
//! | Files | Job |
//! |---|---|
//! | `program`, `harness`, `process` | drive a program or a module's handlers, as a `system` |
//! | `tree`, `teacher` | remember every answer, so that no question is asked twice |
//! | `learner`, `separate` | make a hypothesis, which is a `machine` |
//! | `tester`, `proof` | try to refute the hypothesis |
//! | `rounds` | alternates between the last two |
//! | `model_file`, `additions`, `departures`, `summary` | present the result |

mod additions;
mod alphabet;
mod departures;
pub mod harness;
mod interrupt;
mod learner;
mod machine;
mod model_file;
mod process;
mod program;
mod proof;
mod rounds;
mod separate;
mod summary;
mod system;
mod teacher;
mod tester;
mod tree;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result};
use fsmt_core::emit::Learnable;
use fsmt_core::text::{counted, printable};
use serde_json::{Value, json};

use crate::args::{Learn, TextOrJson};
use crate::export::json::to_text;
use crate::faults::file_and_line;
use crate::output::{self, Activity, Reported, WrongCall};
use crate::workspace;
use additions::keep_additions;
use alphabet::Alphabet;
use departures::{Comparison, Departure, Found};
use harness::Harness;
use learner::Limit;
use machine::Machine;
use model_file::ModelFile;
use process::Patience;
use program::Program;
use rounds::{Learned, Settings};
use system::{Stop, System};
use teacher::Teacher;

const USUAL_LIMIT: Limit = Limit { states: 500, depth: 100 };
/// A user who gives a budget has bounded the work already.
const LIMIT_WITH_BUDGET: Limit = Limit { states: 2000, depth: 2000 };
const USUAL_TIMEOUT: Duration = Duration::from_secs(10);

/// What is being learned.
struct Job<'a> {
    args: &'a Learn,
    alphabet: Alphabet,
    /// The system in words, for the model's header.
    origin: String,
    module: Option<&'a Learnable>,
}

pub fn run(args: &Learn) -> Result<()> {
    let Some(name) = &args.module else {
        let command = args.exec.as_deref().unwrap_or_default();
        check_call(args)?;
        let origin = format!("the program `{command}`");
        let job = Job { args, alphabet: Alphabet::of_events(&args.events), origin, module: None };
        return job.run(&mut Program::new(command, &args.events, patience(None)?));
    };
    let (module, binary) = workspace::learn::build(name, &args.scope)?;
    let alphabet = Alphabet::of_stimuli(&module.module.model, &module.stimuli);
    let mut harness = Harness::new(&binary, alphabet.0.len(), patience(module.timeout())?);
    let origin = format!("the handlers of `mod {}`", module.module.name());
    Job { args, alphabet, origin, module: Some(&module) }.run(&mut harness)
}

fn check_call(args: &Learn) -> Result<(), WrongCall> {
    let mut seen = HashSet::new();
    let is_unfit = |event: &&String| {
        event.is_empty() || event.contains(['\n', '\r']) || !seen.insert(event.as_str().to_owned())
    };
    if let Some(event) = args.events.iter().find(is_unfit) {
        return Err(WrongCall(format!(
            "the event {event:?} is empty, has a line break or is given twice"
        )));
    }
    if args.output.is_none() && matches!(args.format, TextOrJson::Json) {
        return Err(WrongCall("with `--format json`, give `-o` for the model".to_owned()));
    }
    Ok(())
}

fn patience(of_module: Option<Duration>) -> Result<Patience, WrongCall> {
    let text = std::env::var("FSMT_TIMEOUT").ok().filter(|text| !text.is_empty());
    let read = |text: String| {
        humantime::parse_duration(&text).map_err(|_| {
            WrongCall(format!("cannot read FSMT_TIMEOUT={text:?}; give a value such as `2s`"))
        })
    };
    let limit = text.map(read).transpose()?.or(of_module).unwrap_or(USUAL_TIMEOUT);
    Ok(Patience::new(if limit.is_zero() { Duration::MAX } else { limit }))
}

/// A path as the user would type it in the current folder.
fn from_here(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}

impl Job<'_> {
    fn run(&self, system: &mut dyn System) -> Result<()> {
        let Self { args, alphabet, .. } = self;
        interrupt::install().context("cannot listen for Ctrl-C")?;
        let limit = if args.budget.is_some() { LIMIT_WITH_BUDGET } else { USUAL_LIMIT };
        let settings =
            Settings { inputs: alphabet.0.len(), seed: args.seed, extra: args.extra.into(), limit };
        let mut teacher = Teacher::new(system, args.budget.unwrap_or(usize::MAX));
        let activity = Activity::begin("learning");
        let mut learned = rounds::learn(&mut teacher, settings, &mut |teacher, machine| {
            let states = counted(machine.rows.len(), "state");
            activity.say(format!(
                "learning: {states} after {} inputs and resets",
                teacher.cost.total()
            ));
            self.keep_hypothesis(teacher, machine)
                .map_err(|error| Stop::broken(format!("{error:#}")))
        });
        let departures = self.compare(&mut teacher, &mut learned);
        // A line too many puts all later answers out of step, so it explains any other trouble.
        if let Err(stop) = teacher.system.close() {
            learned.end = Err(stop);
        }
        drop(activity);

        let error =
            learned.end.as_ref().err().and_then(|stop| summary::error(stop, alphabet, limit));
        if let Some(error) = &error {
            output::diagnose(&error.clone().into());
        }
        if teacher.tree.children(tree::ROOT).is_empty() && error.is_some() {
            return Err(Reported.into());
        }
        let file = ModelFile { machine: &learned.machine, tree: &teacher.tree, alphabet };
        let written =
            if departures.is_none() { self.write(&file, &learned, error.is_some())? } else { None };
        self.report(&file, &learned, &teacher, written.as_deref(), departures.as_deref())?;
        let has_failed = error.is_some() || departures.is_some_and(|found| !found.is_empty());
        if has_failed { Err(Reported.into()) } else { Ok(()) }
    }

    fn keep_hypothesis(&self, teacher: &Teacher<'_>, machine: &Machine) -> Result<()> {
        let Some(folder) = &self.args.hypotheses else { return Ok(()) };
        let file = ModelFile { machine, tree: &teacher.tree, alphabet: &self.alphabet };
        let header = format!("An unchecked hypothesis about {}.", self.origin);
        crate::file::write(
            &folder.join(format!("{}.toml", teacher.cost.total())),
            file.text(&[header]),
        )
    }

    /// `None` unless the module has a model and no file is to be written.
    fn compare(&self, teacher: &mut Teacher<'_>, learned: &mut Learned) -> Option<Vec<Departure>> {
        let Learnable { module, stimuli, .. } =
            self.module.filter(|one| one.missing_model.is_none() && self.args.output.is_none())?;
        let comparison =
            Comparison { module, stimuli, alphabet: &self.alphabet, machine: &learned.machine };
        let mut found = Found::default();
        if let (Err(stop), Ok(_)) = (comparison.search(teacher, &mut found), &learned.end) {
            learned.end = Err(stop);
        }
        if let Some(stray) = &found.stray_output {
            output::diagnose(&summary::stray_output(stray, &self.alphabet).into());
        }
        Some(found.departures)
    }

    /// Writes the model, and returns its file unless that is standard output.
    fn write(
        &self,
        file: &ModelFile<'_>,
        learned: &Learned,
        has_failed: bool,
    ) -> Result<Option<PathBuf>> {
        let text = file.text(&[
            format!("Learned by `cargo fsmt learn` from {}.", self.origin),
            summary::claim(learned, file.states().len()),
            "The model says what the system does, which may not be what it should do.".to_owned(),
        ]);
        let named = self.args.output.as_deref();
        let path = named.or_else(|| self.module?.missing_model.as_deref());
        let Some(mut path) = path.filter(|path| *path != Path::new("-")).map(Path::to_owned) else {
            return output::print(&text).map(|()| None);
        };
        // A failed run does not replace a model, and no run replaces a file that `-o` did not name.
        let tag = if has_failed { "unfinished" } else { "learned" };
        while (has_failed || named.is_none()) && path.metadata().is_ok_and(|old| old.len() > 0) {
            path.set_extension(format!("{tag}.toml"));
        }
        keep_additions(&path)?;
        crate::file::write(&path, text).map(|()| Some(path))
    }

    fn report(
        &self,
        file: &ModelFile<'_>,
        learned: &Learned,
        teacher: &Teacher<'_>,
        written: Option<&Path>,
        departures: Option<&[Departure]>,
    ) -> Result<()> {
        let alphabet = &self.alphabet;
        let states = file.states().len();
        let cost = teacher.cost;
        let crashes = file.crashes();
        let mut lines = vec![
            format!(
                "Learned {} with {} and {}.",
                counted(states, "state"),
                counted(cost.inputs, "input"),
                counted(cost.resets, "reset")
            ),
            summary::claim(learned, states),
        ];
        if departures.is_none() {
            lines.extend(crashes.iter().map(|(word, why)| {
                format!("Found, and marked `known`: at the end of `{}`, {why}", alphabet.show(word))
            }));
        }
        if let Some(path) = written {
            lines.push(format!("Wrote {}.", from_here(path)));
            let has_hang = crashes.iter().any(|(_, why)| why.starts_with(process::HANG));
            let module = self.module.filter(|_| has_hang);
            lines.extend(module.and_then(Learnable::advice_for_hang).map(str::to_owned));
        }
        if self.module.is_some() && departures.is_none() {
            lines.extend(summary::caveat(learned, file).map(str::to_owned));
        }
        let mut text: String = lines.iter().map(|line| printable(line) + "\n").collect();
        if let Some(found) = departures {
            let count = counted(found.len(), "departure");
            let limit = if learned.end.is_err() { " before learning stopped" } else { "" };
            text += &format!("Found {count} from the module's model{limit}.\n");
            text.extend(found.iter().map(|one| format!("\n{}", summary::departure(one, alphabet))));
            text.extend(self.way_to_accept().filter(|_| !found.is_empty()));
        }
        match self.args.format {
            TextOrJson::Text if written.is_some() || departures.is_some() => output::print(&text),
            TextOrJson::Text => {
                output::note(text.trim_end());
                Ok(())
            }
            TextOrJson::Json => {
                output::note(text.trim_end());
                let complete_for = learned.end.as_ref().ok().copied().flatten();
                let mut value = json!({ "format": 1, "states": states, "inputs": cost.inputs, "resets": cost.resets, "complete_for": complete_for });
                if let Some(found) = departures {
                    value["departures"] =
                        found.iter().map(|one| self.departure_as_json(one)).collect();
                }
                output::print(&(to_text(&value) + "\n"))
            }
        }
    }

    /// The command that replaces the module's model, if that model was learned too.
    fn way_to_accept(&self) -> Option<String> {
        let model = &self.module?.module.model;
        if !model.is_learned {
            return None;
        }
        let name = self.args.module.as_ref()?;
        let file = from_here(model.sources.first()?.path.as_ref()?);
        Some(format!("\nIf the system is right, run `cargo fsmt learn {name} -o {file}`.\n"))
    }

    fn departure_as_json(&self, Departure { word, place, expected, actual }: &Departure) -> Value {
        let events: Vec<&str> = word.iter().map(|input| self.alphabet.label(*input)).collect();
        json!({ "events": events, "expected": expected, "actual": actual, "place": file_and_line(place) })
    }
}
