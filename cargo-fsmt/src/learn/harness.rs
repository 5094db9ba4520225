//! The user's handlers, in a test binary that serves the learner.

use std::path::PathBuf;
use std::process::{Command, Stdio};

use fsmt_core::text::duration;
use serde::Deserialize;

use super::process::{Heard, Patience, Process};
use super::system::{Answer, Input, Reply, Seen, Stop, System};

/// What the runner puts before each reply, to set it apart from what handlers print.
const MARK: &str = "\u{1}fsmt ";

/// The test `fsmt_learn` of one module.
pub struct TestBinary {
    pub path: PathBuf,
    pub test: String,
    pub package_root: PathBuf,
}

#[derive(Deserialize)]
struct Line {
    output: Option<String>,
    error: Option<Vec<String>>,
    crash: Option<String>,
    state: Option<String>,
    label: Option<String>,
}

pub struct Harness {
    command: Command,
    /// An input from this number on asks the `refuse` function about the input this many before it.
    inputs: usize,
    patience: Patience,
    /// `None` before the first reset, and after a hang or an exit.
    process: Option<Process>,
}

impl Harness {
    pub fn new(binary: &TestBinary, inputs: usize, patience: Patience) -> Self {
        let mut command = Command::new(&binary.path);
        command.args(["--exact", &binary.test, "--include-ignored", "--nocapture"]);
        command
            .current_dir(&binary.package_root)
            .env("CARGO_MANIFEST_DIR", &binary.package_root)
            .stderr(Stdio::null());
        Self { command, inputs, patience, process: None }
    }
}

fn read(line: &str) -> Result<Seen, Stop> {
    let Line { output, error, crash, state, label } = serde_json::from_str(line)
        .map_err(|error| Stop::broken(format!("cannot read the test's reply: {error}")))?;
    let answer =
        crash.map(Answer::Crash).or(error.map(Answer::Error)).unwrap_or(Answer::Output(output));
    Ok(Seen { reply: Reply { answer, state }, label })
}

impl System for Harness {
    fn reset(&mut self) -> Result<Seen, Stop> {
        let mut process = match self.process.take() {
            Some(process) => process,
            None => Process::spawn(&mut self.command, |line| Some(line.split_once(MARK)?.1))?,
        };
        let limit = self.patience.for_reset();
        let seen = match process.ask("reset", limit)? {
            Heard::Line(line) => read(&line)?,
            Heard::Silence => {
                return Err(Stop::broken(format!(
                    "`teardown` or `start` did not return within {}",
                    duration(limit)
                )));
            }
            Heard::Exit(how) => {
                return Err(Stop::broken(format!(
                    "the test ended before it had started a system ({how}); is the module behind a `cfg`?"
                )));
            }
        };
        self.process = Some(process);
        match &seen.reply.answer {
            Answer::Crash(why) => Err(Stop::broken(format!("no system could be started: {why}"))),
            _ => Ok(seen),
        }
    }

    fn send(&mut self, input: Input) -> Result<Seen, Stop> {
        let mut process = self.process.take().expect("a reset comes first, and after a crash");
        let line = match input.index().checked_sub(self.inputs) {
            Some(refused) => format!("refuse {refused}"),
            None => format!("send {}", input.index()),
        };
        match self.patience.ask(&mut process, &line, input)? {
            Heard::Line(line) => {
                self.process = Some(process);
                read(&line)
            }
            Heard::Silence => Ok(Answer::Crash(self.patience.hang()).into()),
            Heard::Exit(how) => Ok(Answer::Crash(format!("it ends the process ({how})")).into()),
        }
    }

    fn close(&mut self) -> Result<(), Stop> {
        self.process.take().map(Process::close);
        Ok(())
    }
}
