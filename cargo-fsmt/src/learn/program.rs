//! `--exec`: a program that answers the lines `reset` and `send EVENT`.

use std::process::Command;

use fsmt_core::text::duration;

use super::process::{Heard, Patience, Process};
use super::system::{Answer, Input, Seen, Stop, System};

pub struct Program {
    command: Command,
    events: Vec<String>,
    patience: Patience,
    /// `None` before the first reset, and after a hang.
    process: Option<Process>,
}

impl Program {
    pub fn new(line: &str, events: &[String], patience: Patience) -> Self {
        let [shell, flag] = if cfg!(windows) { ["cmd", "/C"] } else { ["sh", "-c"] };
        let mut command = Command::new(shell);
        command.args([flag, line]);
        Self { command, events: events.to_vec(), patience, process: None }
    }

    fn take_process(&mut self) -> Result<Process, Stop> {
        let Some(process) = self.process.take() else {
            return Process::spawn(&mut self.command, |line| Some(line));
        };
        process.stray_line().map_or(Ok(process), |line| Err(too_many_lines(&line)))
    }
}

impl System for Program {
    fn reset(&mut self) -> Result<Seen, Stop> {
        let mut process = self.take_process()?;
        let limit = self.patience.for_reset();
        match process.ask("reset", limit)? {
            Heard::Line(_) => self.process = Some(process),
            Heard::Silence => {
                return Err(Stop::broken(format!(
                    "the program did not answer `reset` within {}; it must print one line, and flush its output",
                    duration(limit)
                )));
            }
            Heard::Exit(how) => {
                return Err(Stop::broken(format!("the program exited at `reset` ({how})")));
            }
        }
        Ok(Answer::Output(None).into())
    }

    fn send(&mut self, input: Input) -> Result<Seen, Stop> {
        let mut process = self.take_process()?;
        let line = format!("send {}", self.events[input.index()]);
        match self.patience.ask(&mut process, &line, input)? {
            Heard::Line(output) => {
                self.process = Some(process);
                Ok(Answer::Output(Some(output)).into())
            }
            Heard::Silence => Ok(Answer::Crash(self.patience.hang()).into()),
            Heard::Exit(how) => Err(Stop::broken(format!("the program exited ({how})"))),
        }
    }

    fn close(&mut self) -> Result<(), Stop> {
        self.process
            .take()
            .and_then(Process::close)
            .map_or(Ok(()), |line| Err(too_many_lines(&line)))
    }
}

fn too_many_lines(line: &str) -> Stop {
    Stop::broken(format!(
        "the program printed {line:?} when no answer was due; it must print one line for each line that it reads, and any logs to standard error"
    ))
}
