//! Ranges for the counters of a script, which declares none.

use fsmt_core::graph::lower;
use fsmt_core::model::{Model, Variable, VariableId};

use super::parse::{Js, is_constant};

const GUESSED: &str = "This range was chosen on import. No step that would leave it is planned.";
/// A counter that gets further than this is taken to have no bound.
const FAR: i64 = 1_000_000;

/// One stride past every number that the counter is set to or `compared` with, so that each guard can flip.
pub(super) fn guess(variable: &mut Variable, values: &[&Js], compared: &[i64]) {
    let (constant, computed): (Vec<&Js>, Vec<&Js>) =
        values.iter().partition(|value| is_constant(value));
    let mut seen: Vec<i64> =
        constant.iter().flat_map(|value| value.numbers()).chain([variable.initial]).collect();
    seen.extend(compared.iter().filter(|_| !computed.is_empty()));
    variable.min = seen.iter().copied().min().unwrap_or(0);
    variable.max = seen.iter().copied().max().unwrap_or(0);
    if computed.is_empty() {
        return;
    }
    let stride = computed
        .iter()
        .flat_map(|value| value.numbers())
        .map(i64::saturating_abs)
        .fold(1, i64::max);
    let falls = |value: &&Js| {
        value.all().iter().any(|part| matches!(part, Js::Negative(_) | Js::Binary("-", ..)))
    };
    if computed.iter().any(falls) {
        variable.min = variable.min.saturating_sub(stride);
    }
    if !computed.iter().all(falls) {
        variable.max = variable.max.saturating_add(stride);
    }
    variable.remark = Some(GUESSED.to_owned());
}

/// Widens the guessed ranges until they hold no step back, if the counters are bounded at all. If
/// not, one step may count several times, so they are still doubled.
pub fn fit_ranges(mut model: Model) -> Model {
    let guessed: Vec<VariableId> =
        model.variables.indices().filter(|id| model.variables[*id].remark.is_some()).collect();
    if guessed.is_empty() {
        return model;
    }
    let double = |model: &mut Model, ids: &[VariableId]| {
        for id in ids {
            let variable = &mut model.variables[*id];
            let span = variable.max.saturating_sub(variable.min).max(1);
            variable.max = variable.max.saturating_add(span);
            variable.min =
                variable.min.saturating_sub(if variable.min < variable.initial { span } else { 0 });
        }
    };
    let mut free = model.clone();
    for id in &guessed {
        free.variables[*id].min = -FAR;
        free.variables[*id].max = FAR;
    }
    if !lower(&free).is_ok_and(|graph| graph.limiting.is_empty()) {
        double(&mut model, &guessed);
        return model;
    }
    guessed.iter().for_each(|id| model.variables[*id].remark = None);
    for _ in 0..FAR.ilog2() {
        match lower(&model).map(|graph| graph.limiting) {
            Ok(limiting) if limiting.is_empty() => return model,
            limiting => double(&mut model, &limiting.unwrap_or_else(|_| guessed.clone())),
        }
    }
    Model {
        variables: free.variables.into_iter().map(|one| Variable { remark: None, ..one }).collect(),
        ..model
    }
}

pub fn warn_of_guesses(mut model: Model) -> Model {
    for Variable { name, min, max, .. } in model.variables.iter().filter(|one| one.remark.is_some())
    {
        let message = format!("the range {min}..={max} was chosen for the counter `{}`", name.text);
        let help = "no step that would leave it is planned; widen it in the imported file if that causes a gap";
        model.warnings.warn(&name.place, message, help);
    }
    model.warnings.sort();
    model
}
