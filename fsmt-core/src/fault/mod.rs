//! Single faults: each is one change to the model, and stands for a system with one bug.
//!
//! This module says what the faults are and what each faulty machine, or *mutant*, does. The
//! planner and the verifier both rely on it, so the verifier cannot catch a mistake here. The plain
//! interpreter in `tests/core/faults` checks it.

mod catalogue;
mod change;
mod moves;
mod mutants;
mod regions;
mod sites;

pub use catalogue::Catalogue;
pub use change::{Fault, GuardEdit, GuardSlip, Interference, Slip};
pub use mutants::{ConfigurationId, Detection, Mutants, Outcome};
pub use sites::{SiteId, Sites};

/// With more faults than this, planning for them in every build would take too long.
pub const MOST_FAULTS_AT_COMPILE_TIME: u64 = 50_000;
