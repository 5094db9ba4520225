//! The handlers, which take the model's actions on a real channel.

use std::task::Poll;

use tokio::sync::mpsc::error::{TryRecvError, TrySendError};
use tokio::sync::mpsc::{self, OwnedPermit, Receiver, Sender};

use crate::model::{Action, CAPACITY, Channel, Output};
use crate::task::Task;

pub struct System {
    senders: Vec<Sender<usize>>,
    permits: Vec<OwnedPermit<usize>>,
    receiver: Receiver<usize>,
    task: Task,
}

pub fn start() -> System {
    let (sender, receiver) = mpsc::channel(CAPACITY);
    System { senders: vec![sender], permits: Vec::new(), receiver, task: Task::default() }
}

pub fn apply(system: &mut System, action: &Action) -> Output {
    let System { senders, permits, receiver, task } = system;
    let mut permit = || permits.pop().expect("the model has a permit");
    match *action {
        Action::TryRecv => {
            return match receiver.try_recv() {
                Ok(message) => Output::Message(message),
                Err(TryRecvError::Empty) => Output::Empty,
                Err(TryRecvError::Disconnected) => Output::Disconnected,
            };
        }
        Action::PollRecv => {
            return match task.poll(|context| receiver.poll_recv(context)) {
                Poll::Ready(message) => message.map_or(Output::Disconnected, Output::Message),
                Poll::Pending => Output::Pending,
            };
        }
        Action::Close => receiver.close(),
        Action::TrySend(message) => return sent(senders[0].try_send(message)),
        Action::Reserve => {
            return sent(senders[0].clone().try_reserve_owned().map(|new| permits.push(new)));
        }
        Action::DropSender => drop(senders.pop()),
        Action::CloneSender => senders.push(senders[0].clone()),
        Action::SendWithPermit(message) => drop(permit().send(message)),
        Action::DropPermit => drop(permit()),
        Action::ReleasePermit => drop(permit().release()),
    }
    Output::Done
}

fn sent<T>(result: Result<(), TrySendError<T>>) -> Output {
    match result {
        Ok(()) => Output::Done,
        Err(TrySendError::Full(_)) => Output::Full,
        Err(TrySendError::Closed(_)) => Output::Closed,
    }
}

pub fn invariant(System { senders, receiver, task, .. }: &System, model: &Channel) {
    assert_eq!(receiver.len(), model.messages.len());
    assert_eq!(receiver.is_empty(), model.messages.is_empty());
    assert_eq!(receiver.is_closed(), model.is_closed || model.has_ended());
    assert!(senders.iter().all(|sender| sender.capacity() == model.room()));
    assert!(task.is_woken() || !model.must_wake(), "the receiver was not woken");
}
