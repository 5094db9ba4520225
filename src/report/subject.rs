//! Which test a report is about.

use crate::module::Module;

#[derive(Clone, Copy)]
pub(crate) struct Subject {
    pub module: &'static Module,
    /// The name of the test function.
    pub name: &'static str,
    /// A position in the module's variants, if it has any.
    pub variant: usize,
    pub walk: Option<WalkNumber>,
    /// True for a test function of the user's own, whose name only its thread has.
    pub is_named_by_thread: bool,
}

/// Which of a test's random walks is meant.
#[derive(Clone, Copy)]
pub(crate) struct WalkNumber {
    pub seed: u64,
    /// Counted from 1.
    pub number: usize,
    pub budget: Budget,
}

/// How much a test of walks does in all.
#[derive(Clone, Copy)]
pub(crate) enum Budget {
    Walks(usize),
    Steps(usize),
}

impl Subject {
    /// The name that the test harness knows the test by.
    pub fn test_path(&self) -> String {
        if self.is_named_by_thread
            && let Some(name) = std::thread::current().name()
        {
            return name.to_owned();
        }
        let modules = self.module.origin.module.split("::").skip(1);
        let variant = self.module.variants.get(self.variant).copied();
        modules.chain(variant).chain([self.name]).collect::<Vec<_>>().join("::")
    }

    /// The words that a report begins with.
    pub fn title(&self) -> String {
        match self.walk {
            Some(WalkNumber { seed, number, budget: Budget::Steps(_) }) => {
                format!("walk {number} (seed {seed})")
            }
            None if self.is_named_by_thread => "the replay".to_owned(),
            Some(WalkNumber { seed, number, budget: Budget::Walks(count) }) => {
                format!("random walk {number} of {count} (seed {seed})")
            }
            None => format!("path `{}`", self.name),
        }
    }
}
