//! Finds out quickly that a model with many regions is too large.
//!
//! Lowering goes breadth first, and tries every event in every configuration, so it meets each new
//! configuration many times. The probe goes depth first, where nearly every step leads somewhere new.
//! It only counts configurations that it has reached, so it never refuses a model that fits.

use std::collections::HashSet;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::oversize;
use crate::diagnostic::Diagnostic;
use crate::model::expr::Scope;
use crate::model::{EventId, Guard, Model, StartId, StateId, TransitionId};
use crate::step::{Configuration, Deviation, Interpreter, Moves, Stimulus};

/// The probe gives up once its steps pass this many for each configuration found, and this many more.
const STEPS_PER_FIND: usize = 3;
const SPARE_STEPS: usize = 1000;

pub(super) fn check(model: &Model, interpreter: &Interpreter<'_>) -> Result<(), Diagnostic> {
    let hasher = BuildHasherDefault::<DefaultHasher>::default();
    let start = interpreter.start(&model.starts[StartId::new(0)], Deviation::default())?.to;
    let mut seen = HashSet::from([hasher.hash_one(&start)]);
    let mut found = vec![start];
    let mut open = vec![0];
    let mut widest = 0;
    let mut steps = 0;
    while let Some(index) = open.pop() {
        for event in likely_events(model, interpreter, &found[index]) {
            steps += 1;
            let args = model.events[event].nth_arguments(steps);
            let mut moves = Moves::default();
            let result = interpreter.step(
                &found[index],
                Stimulus { event, args: &args },
                Deviation::default(),
                &mut moves,
            );
            // Lowering reports a step that fails, at the first place where it does.
            if result.is_err() || steps > STEPS_PER_FIND * found.len() + SPARE_STEPS {
                return Ok(());
            }
            for mut one in
                moves.found.into_iter().filter(|one| seen.insert(hasher.hash_one(&one.to)))
            {
                widest = widest.max(one.to.states.len());
                open.push(found.len());
                one.to.states.shrink_to_fit();
                found.push(one.to);
            }
            oversize::check_nodes(model, found.iter(), widest)?;
        }
    }
    Ok(())
}

/// The events with a transition whose guard may hold. Asking that is much cheaper than a step.
fn likely_events(
    model: &Model,
    interpreter: &Interpreter<'_>,
    here: &Configuration,
) -> Vec<EventId> {
    let active: Vec<StateId> = here.states.iter().flat_map(|leaf| model.lineage(*leaf)).collect();
    let scope = Scope { values: &here.values, args: &[], active: &active };
    let may_hold = |id: &TransitionId| match &model.transitions[*id].guard {
        Some(Guard::When(guard)) if model.transitions[*id].with.is_empty() => {
            guard.eval(&scope) != Ok(0)
        }
        _ => true,
    };
    let mut seen = HashSet::new();
    let likely = interpreter.listed(&here.states).into_iter().filter(may_hold);
    likely.filter_map(|id| model.sent_for(id)).filter(|event| seen.insert(*event)).collect()
}
