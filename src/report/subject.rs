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
}

/// Which of a test's random walks is meant.
#[derive(Clone, Copy)]
pub(crate) struct WalkNumber {
    pub seed: u64,
    /// Counted from 1.
    pub number: usize,
    pub count: usize,
}

impl Subject {
    /// The name that the test harness knows the test by.
    pub fn test_path(&self) -> String {
        let modules = self.module.origin.module.split("::").skip(1);
        let variant = self.module.variants.get(self.variant).copied();
        modules.chain(variant).chain([self.name]).collect::<Vec<_>>().join("::")
    }

    /// The words that a report begins with.
    pub fn title(&self) -> String {
        match self.walk {
            Some(WalkNumber { seed, number, count }) => {
                format!("random walk {number} of {count} (seed {seed})")
            }
            None => format!("path `{}`", self.name),
        }
    }
}
