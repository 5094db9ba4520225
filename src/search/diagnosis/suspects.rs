//! Ranks the single faults that would explain a failure.

use std::cmp::Reverse;

use super::evidence::{LARGE, Penalty, SMALL, TableAttempt};
use super::fault::{Catalogue, Change, Fault, Place, Site};
use super::replay::{Divergence, Verdict, replay, would_be_noticed};
use crate::model::call::Call;
use crate::model::cause::Cause;
use crate::model::table::trace::TableTrace;
use crate::run::attempt::Failure;
use crate::search::shrink::Trial;

/// The most steps that one diagnosis may replay.
const MOST_REPLAYED: usize = 5_000_000;
/// A suspect whose penalty is more than this above the lowest is not worth naming.
const MARGIN: Penalty = SMALL;

/// One way to account for a failure.
pub(crate) struct Suspect {
    /// `None` if the call that failed is itself at fault.
    pub divergence: Option<Divergence>,
    /// The step that the fault changes in the shortest path that failed in the same way.
    pub in_shortest: Option<usize>,
    pub penalty: Penalty,
}

pub(crate) struct Diagnosis {
    /// The likeliest first.
    pub suspects: Vec<Suspect>,
    /// Whether the model's size or the path's length kept some faults from being tried.
    pub is_partial: bool,
}

/// `None` where there are no earlier steps to blame, or a marker has named them.
pub(crate) fn diagnose(
    failure: &Failure<TableTrace>,
    trials: &[Trial<TableTrace>],
) -> Option<Diagnosis> {
    let table = failure.attempt.trace.table;
    let attempt = &failure.attempt;
    let is_about_handler = matches!(failure.cause, Cause::Unchecked(_) | Cause::SystemLost);
    if matches!(attempt.call, Call::Marker { .. }) || attempt.position() == 0 || is_about_handler {
        return None;
    }
    let catalogue = Catalogue::new(table);
    let mut search = Search { catalogue: &catalogue, failure, trials, replayed: 0 };
    let mut suspects: Vec<Suspect> = search.failing_call().into_iter().collect();
    let mut sites = Vec::new();
    for position in (0..=attempt.last_passed()).rev() {
        let Some(arc) = attempt.trace.path.step_to(position) else {
            let start = attempt.trace.path.start;
            suspects.extend(search.try_all(Site::Start(start), catalogue.targets(), SMALL));
            suspects.extend(search.try_all(Site::Start(start), catalogue.changes_at(start), 0));
            break;
        };
        if search.replayed >= MOST_REPLAYED {
            break;
        }
        // A refusal seldom moves the system.
        let penalty = if arc.is_refusal { SMALL } else { 0 };
        let action = Site::Action(arc.action);
        let only_here = Site::Arc(arc);
        if !sites.contains(&action) {
            sites.push(action);
            search.replayed += table.arcs.len();
            suspects.extend(search.try_all(action, catalogue.changes(arc), penalty));
        }
        // With variables or regions, a transition may go wrong in one context alone.
        let has_contexts =
            !table.variables.is_empty() || table[table[arc.from].state].leaves.len() > 1;
        if has_contexts && !sites.contains(&only_here) {
            sites.push(only_here);
            suspects.extend(search.try_all(only_here, catalogue.targets(), penalty + SMALL));
        }
    }
    let position = |suspect: &Suspect| {
        suspect.divergence.as_ref().map_or(usize::MAX, |divergence| divergence.position)
    };
    suspects.sort_by_key(|suspect| (suspect.penalty, Reverse(position(suspect))));
    let least = suspects.first().map_or(0, |best| best.penalty);
    suspects.retain(|suspect| suspect.penalty <= least + MARGIN);
    Some(Diagnosis { suspects, is_partial: !table.is_whole || search.replayed >= MOST_REPLAYED })
}

/// The steps from `first` on that passed, though nothing confirmed all that they did.
pub(crate) fn unconfirmed(attempt: &TableAttempt, first: usize) -> Vec<usize> {
    let trace = &attempt.trace;
    let catalogue = Catalogue::new(trace.table);
    let wrong_places = |position: usize| -> Vec<Place> {
        let Some(arc) = trace.path.step_to(position) else {
            let site = Site::Start(trace.path.start);
            let place = |change| catalogue.start(Fault { site, change }, trace.path.start);
            return catalogue.changes_at(trace.path.start).into_iter().filter_map(place).collect();
        };
        // Any step could have another's effect, which would leave none confirmed.
        let changes = catalogue.changes(arc).into_iter();
        let changes = changes.filter(|change| !matches!(change, Change::Effect(_)));
        changes.filter_map(|change| catalogue.apply(change, arc.from, arc.to)).collect()
    };
    let has_unchecked_output = |position: usize| {
        trace.path.step_to(position).is_some_and(|arc| {
            arc.output.is_some()
                && arc.error.is_none()
                && !trace.compared.contains(&position)
                && !trace.table.may_read_output(arc)
        })
    };
    let is_unconfirmed = |&position: &usize| {
        let right = Place::Node(trace.node_at(position));
        let mut places = wrong_places(position).into_iter().filter(|place| *place != right);
        has_unchecked_output(position)
            || places
                .any(|place| !would_be_noticed(&catalogue, attempt, Divergence { position, place }))
    };
    (first..=attempt.last_passed()).filter(is_unconfirmed).collect()
}

struct Search<'a> {
    catalogue: &'a Catalogue,
    failure: &'a Failure<TableTrace>,
    trials: &'a [Trial<TableTrace>],
    replayed: usize,
}

impl Search<'_> {
    /// The failing call itself as the suspect, unless the same step passed at another time.
    fn failing_call(&self) -> Option<Suspect> {
        let failed = &self.failure.attempt;
        let arc = failed.trace.arc()?;
        let has_passed = |attempt: &TableAttempt| {
            attempt.trace.path.steps[..attempt.last_passed()].contains(&arc)
        };
        let mut attempts = self.trials.iter().map(|trial| &trial.attempt).chain([failed]);
        let is_cleared = !failed.is_at_end() && attempts.any(has_passed);
        // An earlier fault that predicts the very output that was seen should rank above this one.
        let penalty =
            if matches!(self.failure.cause, Cause::WrongState { .. }) { 0 } else { SMALL };
        (!is_cleared).then_some(Suspect { divergence: None, in_shortest: None, penalty })
    }

    fn try_all(
        &mut self,
        site: Site,
        changes: impl IntoIterator<Item = Change>,
        penalty: Penalty,
    ) -> Vec<Suspect> {
        let faults = changes.into_iter().map(|change| Fault { site, change });
        // Doing what another transition does is a larger slip than getting one assignment wrong.
        let prior =
            |fault: Fault| if matches!(fault.change, Change::Effect(_)) { SMALL } else { 0 };
        faults.filter_map(|fault| self.try_fault(fault, penalty + prior(fault))).collect()
    }

    fn try_fault(&mut self, fault: Fault, prior: Penalty) -> Option<Suspect> {
        let Failure { attempt, cause, .. } = self.failure;
        let Verdict::Explains { penalty, divergence } = self.replay(fault, attempt, Some(cause))?
        else {
            return None;
        };
        if divergence.position > attempt.last_passed() {
            return None;
        }
        // The trials are much alike, so only the highest penalty among them counts.
        let mut worst = penalty;
        let mut in_shortest = None;
        for Trial { attempt, cause, is_same_failure } in self.trials {
            let penalty = match self.replay(fault, attempt, cause.as_ref())? {
                Verdict::RuledOut => return None,
                Verdict::Fits(_) if *is_same_failure => return None,
                // A trial that failed in another way would need a second fault.
                Verdict::Fits(penalty) if cause.is_some() => penalty + LARGE,
                Verdict::Fits(penalty) => penalty,
                Verdict::Unknown if *is_same_failure => {
                    in_shortest = None;
                    SMALL
                }
                Verdict::Unknown => 0,
                Verdict::Explains { penalty, divergence } => {
                    if *is_same_failure {
                        in_shortest = Some(divergence.position);
                    }
                    penalty
                }
            };
            worst = worst.max(penalty);
        }
        Some(Suspect { divergence: Some(divergence), in_shortest, penalty: prior + worst })
    }

    /// `None` once the most steps have been replayed.
    fn replay(
        &mut self,
        fault: Fault,
        attempt: &TableAttempt,
        cause: Option<&Cause>,
    ) -> Option<Verdict> {
        self.replayed += attempt.position() + 1;
        (self.replayed < MOST_REPLAYED).then(|| replay(self.catalogue, fault, attempt, cause))
    }
}
