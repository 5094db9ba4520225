//! The handlers, which take the model's actions on a real queue. They need a paused clock.

use std::task::Poll;
use std::time::Duration;

use channel::task::Task;
use tokio::time::Instant;
use tokio_util::time::DelayQueue;
use tokio_util::time::delay_queue::{Expired, Key};

use crate::model::{Action, Output, Timers};

#[derive(Default)]
pub struct System {
    queue: DelayQueue<()>,
    /// In the model's order, each with the deadline that the test gave it.
    keys: Vec<(Instant, Key)>,
    task: Task,
}

fn seconds_until(deadline: Instant) -> u64 {
    deadline.duration_since(Instant::now()).as_secs()
}

impl System {
    fn time_left(&self, key: Key) -> u64 {
        seconds_until(self.keys.iter().find(|entry| entry.1 == key).expect("the key is in use").0)
    }

    fn came_out(&mut self, entry: &Expired<()>) -> Output {
        let left = self.time_left(entry.key());
        self.keys.retain(|(_, key)| *key != entry.key());
        Output::Entry(left)
    }

    pub async fn apply(&mut self, action: &Action) -> Output {
        let after = |delay: u64| Instant::now() + Duration::from_secs(delay);
        let mut output = Output::Done;
        match *action {
            Action::Poll => {
                output = match self.task.poll(|context| self.queue.poll_expired(context)) {
                    Poll::Ready(Some(entry)) => self.came_out(&entry),
                    Poll::Ready(None) => Output::Empty,
                    Poll::Pending => Output::Pending,
                };
            }
            Action::Advance => tokio::time::advance(Duration::from_secs(1)).await,
            Action::Clear => {
                self.queue.clear();
                self.keys.clear();
            }
            Action::Insert { delay } => {
                self.keys.push((after(delay), self.queue.insert_at((), after(delay))));
            }
            Action::Remove { entry } => {
                let removed = self.queue.remove(&self.keys.remove(entry).1);
                output = Output::Entry(seconds_until(removed.deadline()));
            }
            Action::Reset { entry, delay } => {
                self.keys[entry].0 = after(delay);
                self.queue.reset_at(&self.keys[entry].1, after(delay));
            }
        }
        self.keys.sort_by_key(|(deadline, _)| *deadline);
        // The runtime wakes the tasks of expired timers only while it has control.
        tokio::task::yield_now().await;
        output
    }

    pub fn check_length_and_waking(&self, model: &Timers) {
        assert_eq!(self.queue.len(), model.left.len());
        assert!(self.task.is_woken() || !model.must_wake(), "the task was not woken");
    }

    pub fn check_peek(&self, model: &Timers) {
        assert_eq!(self.queue.peek().map(|key| self.time_left(key)), model.left.first().copied());
    }
}
