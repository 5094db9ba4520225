//! tokio's broadcast channel, with up to two senders, two receivers and two values.
#![cfg(feature = "broadcast")]

use std::collections::VecDeque;

use real_bugs::{System, avoids};
use tokio::sync::broadcast::error::TryRecvError;
use tokio::sync::broadcast::{self, Receiver, Sender};

const CAPACITY: usize = 2;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Channel {
    senders: usize,
    /// What each receiver has yet to read, including what it has fallen too far behind to get.
    unread: Vec<VecDeque<usize>>,
}

#[derive(Clone, Debug, PartialEq)]
enum Action {
    Send(usize),
    Subscribe,
    CloneSender,
    DropSender,
    TryRecv(usize),
    DropReceiver(usize),
    Resubscribe(usize),
}

type Output = Option<Result<usize, TryRecvError>>;

impl fsmt::Model for Channel {
    type Action = Action;
    type Output = Output;

    fn starts() -> Vec<Self> {
        vec![Self { senders: 1, unread: vec![VecDeque::new()] }]
    }

    fn actions(&self, size: usize) -> Vec<Action> {
        let size = size.min(2);
        let has_room = self.unread.len() < size;
        let mut actions = Vec::new();
        if self.senders > 0 {
            let may_send = self.unread.iter().all(|unread| unread.len() < CAPACITY + size);
            actions.extend((0..size).filter(|_| may_send).map(Action::Send));
            actions.extend(has_room.then_some(Action::Subscribe));
            actions.extend((self.senders < size).then_some(Action::CloneSender));
            actions.push(Action::DropSender);
        }
        for receiver in 0..self.unread.len() {
            actions.extend([Action::TryRecv(receiver), Action::DropReceiver(receiver)]);
            actions.extend(has_room.then_some(Action::Resubscribe(receiver)));
        }
        actions
    }

    fn apply(&mut self, action: &Action) -> Output {
        match *action {
            Action::Send(value) => {
                self.unread.iter_mut().for_each(|unread| unread.push_back(value));
                return Some(Ok(self.unread.len()));
            }
            Action::Subscribe | Action::Resubscribe(_) => self.unread.push(VecDeque::new()),
            Action::CloneSender => self.senders += 1,
            Action::DropSender => self.senders -= 1,
            Action::TryRecv(receiver) => {
                let unread = &mut self.unread[receiver];
                let if_none =
                    if self.senders == 0 { TryRecvError::Closed } else { TryRecvError::Empty };
                return Some(match unread.drain(..unread.len().saturating_sub(CAPACITY)).count() {
                    0 => unread.pop_front().ok_or(if_none),
                    lost => Err(TryRecvError::Lagged(lost as u64)),
                });
            }
            Action::DropReceiver(receiver) => drop(self.unread.remove(receiver)),
        }
        None
    }
}

struct Real {
    senders: Vec<Sender<usize>>,
    receivers: Vec<Receiver<usize>>,
}

impl System for Real {
    type Model = Channel;

    fn start() -> Self {
        let (sender, receiver) = broadcast::channel(CAPACITY);
        Self { senders: vec![sender], receivers: vec![receiver] }
    }

    fn apply(&mut self, action: &Action) -> Output {
        let Self { senders, receivers } = self;
        match *action {
            Action::Send(value) => return Some(Ok(senders[0].send(value).unwrap_or(0))),
            Action::Subscribe => receivers.push(senders[0].subscribe()),
            Action::CloneSender => senders.push(senders[0].clone()),
            Action::DropSender => drop(senders.pop()),
            Action::TryRecv(receiver) => return Some(receivers[receiver].try_recv()),
            Action::DropReceiver(receiver) => drop(receivers.remove(receiver)),
            Action::Resubscribe(receiver) => receivers.push(receivers[receiver].resubscribe()),
        }
        None
    }

    fn check(&self, model: &Channel) {
        if model.senders == 0 && avoids("broadcast_len") {
            return;
        }
        assert!(
            self.receivers.iter().map(Receiver::len).eq(model.unread.iter().map(VecDeque::len))
        );
    }
}

real_bugs::tests!(Real);
