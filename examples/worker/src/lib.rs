//! A worker thread that runs one job at a time, and tries a failed job once more.
//!
//! The environment variable `BUG` seeds a bug, for the tests.

use std::hash::{BuildHasher, RandomState};
use std::sync::mpsc::{Receiver, Sender, channel};
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::Duration;

#[derive(Clone, Copy, PartialEq)]
enum Job {
    None,
    Queued { is_retry: bool },
    Running,
}

pub struct Worker {
    job: Arc<Mutex<Job>>,
    news: Receiver<&'static str>,
}

impl Worker {
    pub fn spawn() -> Self {
        let job = Arc::new(Mutex::new(Job::None));
        let (sender, news) = channel();
        let shared = Arc::downgrade(&job);
        thread::spawn(move || work(&shared, &sender));
        Self { job, news }
    }

    /// Queues a job. The worker sheds a quarter of its load.
    pub fn submit(&self) -> &'static str {
        let mut job = self.job.lock().unwrap();
        if *job != Job::None || roll(4) == 0 || has_bug("always-busy") {
            return "busy";
        }
        *job = Job::Queued { is_retry: false };
        "accepted"
    }

    pub fn cancel(&self) -> &'static str {
        let mut job = self.job.lock().unwrap();
        match *job {
            Job::None => "no job",
            Job::Running => "too late",
            Job::Queued { .. } if has_bug("cancelled-job-runs") => "cancelled",
            Job::Queued { .. } => {
                *job = Job::None;
                "cancelled"
            }
        }
    }

    /// The oldest unread report of how a job ended.
    pub fn news(&self) -> Option<&'static str> {
        self.news.try_recv().ok()
    }
}

/// Polls for jobs until the [`Worker`] is dropped.
fn work(shared: &Weak<Mutex<Job>>, news: &Sender<&'static str>) {
    while let Some(job) = shared.upgrade() {
        thread::sleep(Duration::from_millis(1 + roll(5)));
        let Some(is_retry) = take(&job) else { continue };
        thread::sleep(Duration::from_millis(5 + roll(20)));
        let (next, report) = match roll(2) {
            0 => (Job::None, "done"),
            _ if is_retry => (Job::None, "gave up"),
            _ => (Job::Queued { is_retry: true }, "retrying"),
        };
        *job.lock().unwrap() = next;
        // Nobody may be listening any more.
        if next != Job::None || !has_bug("never-reports") {
            let _ = news.send(report);
        }
    }
}

/// Starts the queued job, if there is one, and says whether the job has failed before.
fn take(job: &Mutex<Job>) -> Option<bool> {
    let mut job = job.lock().unwrap();
    let Job::Queued { is_retry } = *job else { return None };
    *job = Job::Running;
    Some(is_retry)
}

fn roll(sides: u64) -> u64 {
    RandomState::new().hash_one(0) % sides
}

fn has_bug(name: &str) -> bool {
    std::env::var("BUG").is_ok_and(|bug| bug == name)
}
