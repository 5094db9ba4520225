//! What the learner needs of a system, and the reasons for which learning ends early.

use index_vec::define_index_type;

define_index_type! {
    /// An event with its arguments.
    pub struct Input = u32;
}

/// What an input made the system do.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Answer {
    Output(Option<String>),
    /// An `Err`, in each of its texts.
    Error(Vec<String>),
    /// A panic, a hang or a failed check, in words. No step can follow it.
    Crash(String),
    /// The stand-in for an answer after a crash, and for one that was never asked for.
    Nothing,
}

/// All that tells two steps apart.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Reply {
    pub answer: Answer,
    /// What the module's `state` or `states` function returned.
    pub state: Option<String>,
}

pub struct Seen {
    pub reply: Reply,
    /// What the module's `observe` returned. It names states, but does not tell them apart.
    pub label: Option<String>,
}

impl From<Answer> for Seen {
    fn from(answer: Answer) -> Self {
        Self { reply: Reply { answer, state: None }, label: None }
    }
}

pub trait System {
    fn reset(&mut self) -> Result<Seen, Stop>;
    fn send(&mut self, input: Input) -> Result<Seen, Stop>;
    /// Ends the system, and says if that shows its answers to have been out of step.
    fn close(&mut self) -> Result<(), Stop>;
}

#[derive(Debug)]
pub enum Stop {
    Budget,
    Interrupted,
    /// The system has more states than the limit allows. These inputs led to the latest states.
    Growing(Vec<Input>),
    /// The last step of `word` has had both replies.
    Inconsistent {
        word: Vec<Input>,
        replies: Box<[Reply; 2]>,
    },
    /// The system cannot be driven, for this reason, at the end of `word`.
    Broken {
        reason: String,
        word: Vec<Input>,
    },
}

impl Stop {
    pub fn broken(reason: impl Into<String>) -> Self {
        Self::Broken { reason: reason.into(), word: Vec::new() }
    }
}
