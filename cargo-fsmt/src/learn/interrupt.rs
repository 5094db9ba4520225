//! Ctrl-C, which ends learning at the next question or in any wait.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::system::Stop;

/// How often a wait looks whether Ctrl-C was pressed.
const SLICE: Duration = Duration::from_millis(100);

static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub fn install() -> Result<(), ctrlc::Error> {
    ctrlc::set_handler(|| IS_INTERRUPTED.store(true, Ordering::Relaxed))
}

/// The next message, if it comes within `limit`.
pub fn receive<T>(
    receiver: &Receiver<T>,
    limit: Duration,
) -> Result<Result<T, RecvTimeoutError>, Stop> {
    let began = Instant::now();
    loop {
        let result = receiver.recv_timeout(SLICE.min(limit));
        // Ctrl-C ends the system's process too, which must not count as the system's own exit.
        if matches!(result, Err(RecvTimeoutError::Disconnected)) {
            std::thread::sleep(SLICE / 10);
        }
        if IS_INTERRUPTED.load(Ordering::Relaxed) {
            return Err(Stop::Interrupted);
        }
        if !matches!(result, Err(RecvTimeoutError::Timeout)) || began.elapsed() >= limit {
            return Ok(result);
        }
    }
}
