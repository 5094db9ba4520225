//! A child process that answers each line with a line.

use std::collections::HashSet;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::time::{Duration, Instant};

use fsmt_core::text::duration;

use super::interrupt;
use super::system::{Input, Stop};

/// How the description of a hang begins.
pub const HANG: &str = "it hangs";
/// A longer line is cut into several.
const LONGEST_LINE: u64 = 1 << 20;
/// How long a process may take to exit once its input is closed.
const EXIT_TIME: Duration = Duration::from_secs(2);

pub struct Process {
    child: Child,
    lines: Receiver<String>,
}

pub enum Heard {
    Line(String),
    Silence,
    /// The process has closed its output, and has ended as this text says.
    Exit(String),
}

impl Process {
    /// Starts `command`. `keep` picks the lines of its output that count as answers.
    pub fn spawn(command: &mut Command, keep: fn(&str) -> Option<&str>) -> Result<Self, Stop> {
        let child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child =
            child.map_err(|error| Stop::broken(format!("cannot start the program: {error}")))?;
        let mut output = BufReader::new(child.stdout.take().expect("the output is piped"));
        let (sender, lines) = sync_channel(16);
        std::thread::spawn(move || {
            let mut bytes = Vec::new();
            while output
                .by_ref()
                .take(LONGEST_LINE)
                .read_until(b'\n', &mut bytes)
                .is_ok_and(|count| count > 0)
            {
                let text = String::from_utf8_lossy(&bytes);
                let line = keep(text.lines().next().unwrap_or_default());
                if line.is_some_and(|line| sender.send(line.to_owned()).is_err()) {
                    return;
                }
                bytes.clear();
            }
        });
        Ok(Self { child, lines })
    }

    pub fn ask(&mut self, line: &str, limit: Duration) -> Result<Heard, Stop> {
        // A process that no longer reads has exited, which listening will show.
        if let Some(input) = &mut self.child.stdin {
            _ = input.write_all(format!("{line}\n").as_bytes());
        }
        Ok(match interrupt::receive(&self.lines, limit)? {
            Ok(line) => Heard::Line(line),
            Err(RecvTimeoutError::Timeout) => Heard::Silence,
            Err(RecvTimeoutError::Disconnected) => Heard::Exit(self.wait()),
        })
    }

    /// A line that has come although no question is open.
    pub fn stray_line(&self) -> Option<String> {
        self.lines.try_recv().ok()
    }

    /// Closes the process's input, and returns the first line that the process still prints.
    pub fn close(mut self) -> Option<String> {
        self.child.stdin = None;
        let line = self.lines.recv_timeout(EXIT_TIME).ok();
        self.wait();
        line
    }

    fn wait(&mut self) -> String {
        let began = Instant::now();
        while began.elapsed() < EXIT_TIME {
            if let Ok(Some(status)) = self.child.try_wait() {
                return status.to_string();
            }
            std::thread::sleep(Duration::from_millis(2));
        }
        "it closed its output".to_owned()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.child.kill();
        _ = self.child.wait();
    }
}

/// Decides how long an answer is waited for.
pub struct Patience {
    limit: Duration,
    slowest: Duration,
    has_hung: HashSet<Input>,
}

impl Patience {
    pub fn new(limit: Duration) -> Self {
        Self { limit, slowest: Duration::ZERO, has_hung: HashSet::new() }
    }

    /// Starting a program or a device may take much longer than a step.
    pub fn for_reset(&self) -> Duration {
        self.limit.saturating_mul(6)
    }

    /// Learning meets a hang many times, so an input that has hung once is given less time.
    pub fn ask(&mut self, process: &mut Process, line: &str, input: Input) -> Result<Heard, Stop> {
        let shorter = (self.limit / 20)
            .max(self.slowest * 20)
            .max(Duration::from_millis(200))
            .min(self.limit);
        let began = Instant::now();
        let heard =
            process.ask(line, if self.has_hung.contains(&input) { shorter } else { self.limit })?;
        match heard {
            Heard::Silence => _ = self.has_hung.insert(input),
            _ => self.slowest = self.slowest.max(began.elapsed()),
        }
        Ok(heard)
    }

    pub fn hang(&self) -> String {
        format!("{HANG}: no answer came within {}", duration(self.limit))
    }
}
