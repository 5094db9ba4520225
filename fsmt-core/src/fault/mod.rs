//! Single faults: each is one change to the model, and stands for a system with one bug.
//!
//! This module says what the faults are and what each does. Which paths find them is for the
//! planner, and whether they did is for the verifier.

mod catalogue;
mod change;
mod moves;
mod mutants;
mod sites;

pub use catalogue::Catalogue;
pub use change::{Fault, GuardEdit, GuardSlip, Slip};
pub use mutants::{ConfigurationId, Detection, Mutants, Outcome};
pub use sites::{SiteId, Sites};
