//! Everything that leaves the command: results, messages, progress and the exit code.

use std::fmt;
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::mpsc::{RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::Duration;

use anyhow::{Context, Result};
use clap::{Args, ValueEnum};
use fsmt_core::diagnostic::{Diagnostic, Diagnostics, Style};
use fsmt_core::model::Model;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::file;

/// A mistake in the call itself: exit code 2.
#[derive(Debug)]
pub struct WrongCall(pub String);

/// A failure whose messages have been printed.
#[derive(Debug)]
pub struct Reported;

impl fmt::Display for WrongCall {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl fmt::Display for Reported {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("see the messages above")
    }
}

impl std::error::Error for WrongCall {}
impl std::error::Error for Reported {}

pub fn fail(error: anyhow::Error) -> ExitCode {
    if let Some(found) = error.downcast_ref::<Diagnostics>() {
        diagnose(found);
    } else if !error.is::<Reported>() {
        diagnose(&Diagnostic::error(format!("{error:#}")).into());
    }
    ExitCode::from(if error.is::<WrongCall>() { 2 } else { 1 })
}

pub fn diagnose(found: &Diagnostics) {
    for message in found.rendered(Style::Colour) {
        note(&format!("{}\n", message.text));
    }
}

/// Prints a line on standard error. A failure is ignored, since it could not be reported either.
pub fn note(text: &str) {
    let _ = writeln!(anstream::stderr(), "{text}");
}

/// Writes to standard output. A closed pipe, as after `| head`, is not an error.
pub fn print(text: &str) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(error).context("cannot write the result")
        }
        _ => Ok(()),
    }
}

/// The files that a model was read from.
pub fn files(model: &Model) -> impl Iterator<Item = &Path> {
    model.sources.iter().filter_map(|source| source.path.as_deref())
}

#[derive(Args)]
pub struct Destination {
    /// Write to this file instead of standard output
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

impl Destination {
    /// The format that was asked for, or else the one that the file's extension names.
    pub fn format<F: ValueEnum + Default>(&self, asked: Option<F>) -> F {
        let extension = self.output.as_ref().and_then(|path| path.extension()?.to_str());
        asked.or_else(|| F::from_str(extension?, true).ok()).unwrap_or_default()
    }

    /// Writes a result to the file or to standard output. Refuses to overwrite any of the `inputs`.
    pub fn write<'p>(&self, text: &str, inputs: impl IntoIterator<Item = &'p Path>) -> Result<()> {
        let Some(path) = self.output.as_deref().filter(|path| *path != Path::new("-")) else {
            return print(text);
        };
        let mut inputs = inputs.into_iter().filter_map(|input| input.canonicalize().ok());
        if path.canonicalize().is_ok_and(|path| inputs.any(|input| input == path)) {
            return Err(WrongCall(format!(
                "`{}` is the model; write to another file",
                path.display()
            ))
            .into());
        }
        file::write(path, text)
    }
}

pub fn while_busy<T>(label: &str, work: impl FnOnce() -> T) -> T {
    let _activity = Activity::begin(label);
    work()
}

/// Runs `work`, which reports the share of it that is done.
pub fn with_progress<T>(label: &str, work: impl FnOnce(&dyn Fn(f64)) -> T) -> T {
    let activity = Activity::begin(label);
    work(&|done| activity.say(format!("{label}: {:.0}%", done * 100.0)))
}

/// Shows that long work is going on, until the value is dropped: as a spinner on a terminal, and as
/// an occasional line elsewhere.
pub struct Activity {
    spinner: ProgressBar,
    /// Dropping it ends the thread that draws.
    done: Option<Sender<()>>,
    drawer: Option<JoinHandle<()>>,
}

impl Activity {
    /// Quick work shows nothing.
    const DELAY: Duration = Duration::from_secs(2);
    const BETWEEN_LINES: Duration = Duration::from_secs(15);
    const BETWEEN_FRAMES: Duration = Duration::from_millis(100);

    pub fn begin(message: &str) -> Self {
        let spinner = ProgressBar::hidden().with_message(message.to_owned());
        spinner.set_style(
            ProgressStyle::with_template("{spinner} {msg} ({elapsed})")
                .expect("the template is valid"),
        );
        let (done, ended) = channel();
        let shown = spinner.clone();
        let drawer = std::thread::spawn(move || {
            let mut pause = Self::DELAY;
            while ended.recv_timeout(pause) == Err(RecvTimeoutError::Timeout) {
                if pause == Self::DELAY {
                    shown.set_draw_target(ProgressDrawTarget::stderr());
                }
                if shown.is_hidden() {
                    note(&format!("{} ({}s)", shown.message(), shown.elapsed().as_secs()));
                }
                shown.tick();
                pause = if shown.is_hidden() { Self::BETWEEN_LINES } else { Self::BETWEEN_FRAMES };
            }
        });
        Self { spinner, done: Some(done), drawer: Some(drawer) }
    }

    pub fn say(&self, message: String) {
        self.spinner.set_message(message);
    }
}

impl Drop for Activity {
    fn drop(&mut self) {
        self.done = None;
        self.drawer.take().map(JoinHandle::join);
        self.spinner.finish_and_clear();
    }
}
