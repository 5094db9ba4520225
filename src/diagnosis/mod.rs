//! Finds the step that went astray, which may be well before the one that failed.
//!
//! Each single fault of an earlier step is planted in the tables, and the failed trial and those
//! of shrinking are replayed on the result. A fault is a suspect only if nothing that passed rules
//! it out and it accounts for the failure. Suspects rank by how much they must assume, then the
//! latest step first.

mod evidence;
mod fault;
mod replay;

use std::cmp::Reverse;

use crate::cause::Cause;
use crate::machine::Machine;
use crate::shrink::Rerun;
use crate::trial::{Call, Failure, Trial};
use evidence::{Doubt, SLIGHT, STRONG};
use fault::{Catalogue, Change, Fault, Site};
pub(crate) use replay::Astray;
use replay::{Verdict, replay, would_be_noticed};

/// The most steps that one diagnosis may replay.
const MOST_REPLAYED: usize = 5_000_000;
/// A suspect with more doubt than this above the best one's is not worth naming.
const MARGIN: Doubt = SLIGHT;

/// One way to account for a failure.
pub(crate) struct Suspect {
    /// `None` if the call that failed is itself at fault.
    pub astray: Option<Astray>,
    /// The step that it spoils in the shortest path that failed in the same way.
    pub in_shortest: Option<usize>,
    pub doubt: Doubt,
}

pub(crate) struct Diagnosis {
    /// The likeliest first.
    pub suspects: Vec<Suspect>,
    /// Whether the model's size or the path's length kept some faults from being tried.
    pub is_partial: bool,
}

/// `None` where there are no earlier steps to blame, or a marker has named them.
pub(crate) fn diagnose(
    machine: &'static Machine,
    failure: &Failure,
    reruns: &[Rerun],
) -> Option<Diagnosis> {
    let trial = &failure.trial;
    let is_about_handler = matches!(failure.cause, Cause::PassedOver(_) | Cause::SystemLost);
    if matches!(trial.call, Call::Marker { .. }) || trial.position == 0 || is_about_handler {
        return None;
    }
    let catalogue = Catalogue::new(machine);
    let mut inquiry = Inquiry { catalogue: &catalogue, failure, reruns, replayed: 0 };
    let mut suspects: Vec<Suspect> = inquiry.failing_call().into_iter().collect();
    let mut sites = Vec::new();
    for position in (0..=last_passed(trial)).rev() {
        let Some(arc) = trial.path.arc_to(position) else {
            let site = Site::Start(machine.node_at(&trial.path, 0));
            suspects.extend(inquiry.try_all(site, catalogue.targets(), SLIGHT));
            break;
        };
        if inquiry.replayed >= MOST_REPLAYED {
            break;
        }
        // A refusal seldom moves the system.
        let doubt = if arc.is_refusal { SLIGHT } else { 0 };
        let (action, only_here) = (Site::Action(arc.action), Site::Arc(arc));
        if !sites.contains(&action) {
            sites.push(action);
            inquiry.replayed += machine.arcs.len();
            suspects.extend(inquiry.try_all(action, catalogue.changes(arc), doubt));
        }
        if !machine.variables.is_empty() && !sites.contains(&only_here) {
            sites.push(only_here);
            suspects.extend(inquiry.try_all(only_here, catalogue.targets(), doubt + SLIGHT));
        }
    }
    let position = |suspect: &Suspect| suspect.astray.map_or(usize::MAX, |astray| astray.position);
    suspects.sort_by_key(|suspect| (suspect.doubt, Reverse(position(suspect))));
    let least = suspects.first().map_or(0, |best| best.doubt);
    suspects.retain(|suspect| suspect.doubt <= least + MARGIN);
    Some(Diagnosis { suspects, is_partial: !machine.is_whole || inquiry.replayed >= MOST_REPLAYED })
}

/// The steps from `first` on that passed, though nothing showed where they led.
pub(crate) fn unconfirmed(machine: &'static Machine, trial: &Trial, first: usize) -> Vec<usize> {
    let catalogue = Catalogue::new(machine);
    let is_unconfirmed = |&position: &usize| {
        let arc = trial.path.arcs[position - 1];
        let changes = catalogue.changes(arc).into_iter();
        // Any step could have another's effect, which would leave none confirmed.
        changes
            .filter(|change| !matches!(change, Change::Effect(_)))
            .filter_map(|change| catalogue.apply(change, arc.from, arc.to))
            .filter(|node| *node != arc.to)
            .any(|node| !would_be_noticed(machine, trial, Astray { position, node }))
    };
    (first.max(1)..=last_passed(trial)).filter(is_unconfirmed).collect()
}

fn last_passed(trial: &Trial) -> usize {
    if trial.is_at_end() { trial.position } else { trial.position.saturating_sub(1) }
}

struct Inquiry<'a> {
    catalogue: &'a Catalogue,
    failure: &'a Failure,
    reruns: &'a [Rerun],
    replayed: usize,
}

impl Inquiry<'_> {
    /// The plain reading of the failure, unless the same step passed at another time.
    fn failing_call(&self) -> Option<Suspect> {
        let failed = &self.failure.trial;
        let arc = failed.path.arc_to(failed.position)?;
        let has_passed = |trial: &Trial| trial.path.arcs[..last_passed(trial)].contains(&arc);
        let mut trials = self.reruns.iter().map(|rerun| &rerun.trial).chain([failed]);
        let is_cleared = !failed.is_at_end() && trials.any(has_passed);
        // That another state would give this very output says more than that the output is wrong.
        let doubt = if matches!(self.failure.cause, Cause::WrongState { .. }) { 0 } else { SLIGHT };
        (!is_cleared).then_some(Suspect { astray: None, in_shortest: None, doubt })
    }

    fn try_all(
        &mut self,
        site: Site,
        changes: impl IntoIterator<Item = Change>,
        doubt: Doubt,
    ) -> Vec<Suspect> {
        let faults = changes.into_iter().map(|change| Fault { site, change });
        faults.filter_map(|fault| self.try_fault(fault, doubt)).collect()
    }

    fn try_fault(&mut self, fault: Fault, at_first: Doubt) -> Option<Suspect> {
        let Failure { trial, cause, .. } = self.failure;
        let Verdict::Explains { doubt, astray } = self.replay(fault, trial, Some(cause))? else {
            return None;
        };
        if astray.position > last_passed(trial) {
            return None;
        }
        // The worst of the reruns counts and not their sum, since they are much alike.
        let (mut worst, mut in_shortest) = (doubt, None);
        for Rerun { trial, cause, is_same_failure } in self.reruns {
            let doubt = match self.replay(fault, trial, cause.as_ref())? {
                Verdict::RuledOut => return None,
                Verdict::Fits(_) if *is_same_failure => return None,
                // It would take a second fault.
                Verdict::Fits(doubt) if cause.is_some() => doubt + STRONG,
                Verdict::Fits(doubt) => doubt,
                Verdict::Unknown if *is_same_failure => {
                    in_shortest = None;
                    SLIGHT
                }
                Verdict::Unknown => 0,
                Verdict::Explains { doubt, astray } => {
                    if *is_same_failure {
                        in_shortest = Some(astray.position);
                    }
                    doubt
                }
            };
            worst = worst.max(doubt);
        }
        Some(Suspect { astray: Some(astray), in_shortest, doubt: at_first + worst })
    }

    /// `None` once the work is spent.
    fn replay(&mut self, fault: Fault, trial: &Trial, cause: Option<&Cause>) -> Option<Verdict> {
        self.replayed += trial.position + 1;
        (self.replayed < MOST_REPLAYED).then(|| replay(self.catalogue, fault, trial, cause))
    }
}
