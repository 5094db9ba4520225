//! What the channel's documentation promises.

use std::collections::VecDeque;

pub const CAPACITY: usize = 2;

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Channel {
    pub messages: VecDeque<usize>,
    /// Senders are all alike, and so are permits, so the model only counts them.
    pub senders: usize,
    pub permits: usize,
    pub is_closed: bool,
    /// Whether the receiver's last call was a poll that returned `Pending`.
    pub is_waiting: bool,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    TryRecv,
    PollRecv,
    Close,
    TrySend(usize),
    Reserve,
    DropSender,
    CloneSender,
    SendWithPermit(usize),
    DropPermit,
    ReleasePermit,
}

#[derive(Debug, PartialEq)]
pub enum Output {
    Done,
    Full,
    Closed,
    Message(usize),
    Empty,
    Pending,
    Disconnected,
}

impl Channel {
    pub fn room(&self) -> usize {
        CAPACITY - self.messages.len() - self.permits
    }

    /// Whether no message can be sent any more. A permit can still send after `close`.
    pub fn has_ended(&self) -> bool {
        self.permits == 0 && (self.is_closed || self.senders == 0)
    }

    /// Whether the receiver's task must have been woken. It may also be woken for nothing.
    pub fn must_wake(&self) -> bool {
        self.is_waiting && (!self.messages.is_empty() || self.has_ended())
    }

    fn receive(&mut self, if_none_yet: Output) -> Output {
        let output = match self.messages.pop_front() {
            Some(message) => Output::Message(message),
            None if self.has_ended() => Output::Disconnected,
            None => if_none_yet,
        };
        self.is_waiting = output == Output::Pending;
        output
    }
}

impl fsmt::Model for Channel {
    type Action = Action;
    type Output = Output;

    fn starts() -> Vec<Self> {
        vec![Self { senders: 1, ..Self::default() }]
    }

    fn actions(&self, size: usize) -> Vec<Action> {
        // Two messages and two senders show all that more would.
        let size = size.min(2);
        let mut actions = vec![Action::TryRecv, Action::PollRecv, Action::Close];
        if self.senders > 0 {
            actions.extend((0..size).map(Action::TrySend));
            actions.extend([Action::Reserve, Action::DropSender]);
        }
        if (1..size).contains(&self.senders) {
            actions.push(Action::CloneSender);
        }
        if self.permits > 0 {
            actions.extend((0..size).map(Action::SendWithPermit));
            actions.extend([Action::DropPermit, Action::ReleasePermit]);
        }
        actions
    }

    fn apply(&mut self, action: &Action) -> Output {
        match *action {
            Action::TryRecv => return self.receive(Output::Empty),
            Action::PollRecv => return self.receive(Output::Pending),
            Action::Close => {
                self.is_closed = true;
                self.is_waiting = false;
            }
            Action::TrySend(_) | Action::Reserve if self.is_closed => return Output::Closed,
            Action::TrySend(_) | Action::Reserve if self.room() == 0 => return Output::Full,
            Action::TrySend(message) => self.messages.push_back(message),
            Action::Reserve => self.permits += 1,
            Action::DropSender => self.senders -= 1,
            Action::CloneSender => self.senders += 1,
            Action::SendWithPermit(message) => {
                self.permits -= 1;
                self.messages.push_back(message);
            }
            Action::DropPermit | Action::ReleasePermit => self.permits -= 1,
        }
        Output::Done
    }
}
