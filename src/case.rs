//! One path of one test, and what a failure on it means.

use crate::cause::Cause;
use crate::machine::{Machine, Path};
use crate::settings::Settings;
use crate::trial::{Call, Failure};

#[derive(Clone, Copy)]
pub(crate) struct Case {
    pub machine: &'static Machine,
    pub name: &'static str,
    /// A position in the machine's variants, if it has any.
    pub variant: usize,
    pub settings: Settings,
    pub walk: Option<Walk>,
}

/// Which of the random walks a path is.
#[derive(Clone, Copy)]
pub(crate) struct Walk {
    pub seed: u64,
    /// Counted from 1.
    pub number: usize,
    pub count: usize,
}

impl Case {
    /// Only the test of a known defect takes a step that is one.
    pub fn must_fail(&self, path: &Path) -> bool {
        self.machine.is_known_at(path, path.arcs.len())
    }

    /// Whether this is the known defect showing, and not some other fault on the way to it.
    pub fn expects(&self, Failure { trial, cause, .. }: &Failure) -> bool {
        let may_show_it = match trial.call {
            Call::Step(_) | Call::Check(_) => true,
            Call::Marker { marker, .. } => self.machine[marker].is_known,
            Call::Start | Call::Last(_) => false,
        };
        may_show_it
            && !matches!(cause, Cause::PassedOver(_))
            && self.machine.is_known_at(&trial.path, trial.position)
    }
}
