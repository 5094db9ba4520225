//! Runs a test on a thread of its own, so that the test can fail while that thread is blocked.
//!
//! The system is made and used on that thread alone, so it need not be `Send`. A blocked thread
//! cannot be stopped: it is left behind until the process ends.

use std::any::Any;
use std::cell::RefCell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Sender};
use std::thread;
use std::time::Duration;

/// The stack of a test on the main thread, which handlers may count on.
const LEAST_STACK: usize = 8 << 20;
/// How long a runtime may take to shut down after its test has failed.
const SHUTDOWN: Duration = Duration::from_secs(2);

enum Message {
    /// The thread's work has returned or panicked.
    Done(Result<(), Box<dyn Any + Send>>),
    /// The test's verdict, since the thread is blocked.
    Blocked(Result<(), String>),
    /// The test has failed, and its runtime may now wait for a task that never ends.
    Failed(String),
}

/// A supervised thread's channel to the thread that waits for it.
#[derive(Clone)]
pub(crate) struct Supervisor(Sender<Message>);

thread_local! {
    static SUPERVISOR: RefCell<Option<Supervisor>> = const { RefCell::new(None) };
}

// A supervisor that has stopped listening has its verdict already, so sending may fail.
impl Supervisor {
    pub fn current() -> Option<Self> {
        SUPERVISOR.with_borrow(Clone::clone)
    }

    pub fn blocked(&self, verdict: Result<(), String>) {
        _ = self.0.send(Message::Blocked(verdict));
    }

    pub fn failed(&self, report: &str) {
        _ = self.0.send(Message::Failed(report.to_owned()));
    }
}

/// Runs `work` on a new thread and returns its value. If the thread blocks, the `Err` holds the
/// test's verdict.
pub(crate) fn supervise<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Result<(), String>> {
    let (sender, messages) = mpsc::channel();
    let (value_sender, value) = mpsc::channel();
    let stack = std::env::var("RUST_MIN_STACK").ok().and_then(|size| size.parse().ok());
    let worker = thread::Builder::new()
        .name(thread::current().name().unwrap_or("fsmt").to_owned())
        .stack_size(stack.unwrap_or(0).max(LEAST_STACK))
        .spawn(move || {
            SUPERVISOR.set(Some(Supervisor(sender.clone())));
            let result = panic::catch_unwind(AssertUnwindSafe(|| _ = value_sender.send(work())));
            _ = sender.send(Message::Done(result));
        });
    if let Err(error) = worker {
        return Err(Err(format!("`timeout` needs a thread, which did not start: {error}")));
    }
    let mut message = messages.recv().expect("the thread says when it is done");
    if let Message::Failed(report) = message {
        message = messages.recv_timeout(SHUTDOWN).map_err(|_| Err(report))?;
    }
    match message {
        Message::Done(Ok(())) => Ok(value.recv().expect("the value was sent first")),
        Message::Done(Err(payload)) => panic::resume_unwind(payload),
        Message::Blocked(verdict) => Err(verdict),
        Message::Failed(report) => Err(Err(report)),
    }
}

/// Runs an async test together with its runtime.
#[track_caller]
pub fn supervised(test: fn()) {
    if let Err(Err(report)) = supervise(test) {
        panic!("{report}");
    }
}
