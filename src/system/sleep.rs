//! How time passes for a module that has no `pass_time`.

use std::future::poll_fn;
use std::task::Poll;
use std::thread;
use std::time::{Duration, Instant};

/// Sleeps on the real clock. Another thread keeps the time, so any runtime's tasks go on meanwhile.
pub async fn sleep(time: Duration) {
    let began = Instant::now();
    let mut has_yielded = false;
    poll_fn(|context| {
        let left = time.saturating_sub(began.elapsed());
        if left.is_zero() && has_yielded {
            return Poll::Ready(());
        }
        has_yielded = true;
        let waker = context.waker().clone();
        thread::spawn(move || {
            thread::sleep(left);
            waker.wake();
        });
        Poll::Pending
    })
    .await;
}
