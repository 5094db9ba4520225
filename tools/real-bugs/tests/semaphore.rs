//! tokio's semaphore, with up to three permits and two waiting tasks.
#![cfg(feature = "semaphore")]

use std::pin::Pin;
use std::sync::Arc;
use std::task::Poll;

use channel::task::Task;
use real_bugs::System;
use tokio::sync::{AcquireError, OwnedSemaphorePermit, Semaphore, TryAcquireError};

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Permits {
    free: usize,
    held: Vec<usize>,
    queue: Vec<Waiter>,
    is_closed: bool,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Waiter {
    wanted: usize,
    granted: usize,
}

#[derive(Clone, Debug, PartialEq)]
enum Action {
    Close,
    TryAcquire(usize),
    ForgetFree(usize),
    Acquire(usize),
    Poll(usize),
    Cancel(usize),
    Release,
    ForgetHeld,
    Add,
}

#[derive(Debug, PartialEq)]
enum Output {
    Done,
    Closed,
    NotYet,
    Forgot(usize),
}

impl Permits {
    /// Free permits go to the waiters in order.
    fn release(&mut self, count: usize) {
        self.free += count;
        for waiter in self.queue.iter_mut().filter(|_| !self.is_closed) {
            let share = self.free.min(waiter.wanted - waiter.granted);
            waiter.granted += share;
            self.free -= share;
        }
    }

    fn cancel(&mut self, waiter: usize) {
        let granted = self.queue.remove(waiter).granted;
        self.release(granted);
    }
}

impl fsmt::Model for Permits {
    type Action = Action;
    type Output = Output;

    fn starts() -> Vec<Self> {
        vec![Self { free: 2, ..Self::default() }]
    }

    fn actions(&self, size: usize) -> Vec<Action> {
        let mut actions = vec![Action::Close];
        for count in 1..=size.min(2) {
            actions.extend([Action::TryAcquire(count), Action::ForgetFree(count)]);
            actions.extend((self.queue.len() < size.min(2)).then_some(Action::Acquire(count)));
        }
        for waiter in 0..self.queue.len() {
            actions.extend([Action::Poll(waiter), Action::Cancel(waiter)]);
        }
        if !self.held.is_empty() {
            actions.extend([Action::Release, Action::ForgetHeld]);
        }
        let granted = self.queue.iter().map(|waiter| &waiter.granted);
        let total = self.free + self.held.iter().chain(granted).sum::<usize>();
        actions.extend((total <= size.min(2)).then_some(Action::Add));
        actions
    }

    fn apply(&mut self, action: &Action) -> Output {
        match *action {
            Action::Close => self.is_closed = true,
            Action::TryAcquire(_) | Action::Acquire(_) if self.is_closed => return Output::Closed,
            Action::TryAcquire(count) | Action::Acquire(count) if count <= self.free => {
                self.free -= count;
                self.held.push(count);
            }
            Action::TryAcquire(_) => return Output::NotYet,
            Action::Acquire(wanted) => {
                self.queue.push(Waiter { wanted, granted: 0 });
                self.release(0);
                return Output::NotYet;
            }
            Action::ForgetFree(count) => {
                let count = count.min(self.free);
                self.free -= count;
                return Output::Forgot(count);
            }
            Action::Poll(waiter) if self.is_closed => {
                self.cancel(waiter);
                return Output::Closed;
            }
            Action::Poll(waiter) if self.queue[waiter].granted < self.queue[waiter].wanted => {
                return Output::NotYet;
            }
            Action::Poll(waiter) => self.held.push(self.queue.remove(waiter).wanted),
            Action::Cancel(waiter) => self.cancel(waiter),
            Action::Release => {
                let count = self.held.pop().unwrap();
                self.release(count);
            }
            Action::ForgetHeld => drop(self.held.pop()),
            Action::Add => self.release(1),
        }
        Output::Done
    }
}

type Acquiring = Pin<Box<dyn Future<Output = Result<OwnedSemaphorePermit, AcquireError>>>>;

struct Real {
    semaphore: Arc<Semaphore>,
    held: Vec<OwnedSemaphorePermit>,
    queue: Vec<(Acquiring, Task)>,
}

impl System for Real {
    type Model = Permits;

    fn start() -> Self {
        Self { semaphore: Arc::new(Semaphore::new(2)), held: Vec::new(), queue: Vec::new() }
    }

    fn apply(&mut self, action: &Action) -> Output {
        let semaphore = Arc::clone(&self.semaphore);
        match *action {
            Action::Close => semaphore.close(),
            Action::TryAcquire(count) => match semaphore.try_acquire_many_owned(count as u32) {
                Ok(permit) => self.held.push(permit),
                Err(TryAcquireError::Closed) => return Output::Closed,
                Err(TryAcquireError::NoPermits) => return Output::NotYet,
            },
            Action::ForgetFree(count) => return Output::Forgot(semaphore.forget_permits(count)),
            Action::Acquire(count) => {
                self.queue
                    .push((Box::pin(semaphore.acquire_many_owned(count as u32)), Task::default()));
                return self.apply(&Action::Poll(self.queue.len() - 1));
            }
            Action::Poll(waiter) => {
                let (future, task) = &mut self.queue[waiter];
                let Poll::Ready(result) = task.poll(|context| future.as_mut().poll(context)) else {
                    return Output::NotYet;
                };
                drop(self.queue.remove(waiter));
                let Ok(permit) = result else { return Output::Closed };
                self.held.push(permit);
            }
            Action::Cancel(waiter) => drop(self.queue.remove(waiter)),
            Action::Release => drop(self.held.pop()),
            Action::ForgetHeld => self.held.pop().unwrap().forget(),
            Action::Add => semaphore.add_permits(1),
        }
        Output::Done
    }

    fn check(&self, model: &Permits) {
        assert_eq!(self.semaphore.available_permits(), model.free);
        assert_eq!(self.semaphore.is_closed(), model.is_closed);
        for ((_, task), waiter) in self.queue.iter().zip(&model.queue) {
            assert!(task.is_woken() || !(model.is_closed || waiter.granted == waiter.wanted));
        }
    }
}

real_bugs::tests!(Real);
