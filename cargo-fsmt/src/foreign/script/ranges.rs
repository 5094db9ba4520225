//! Chooses ranges for a script's integer variables, because JavaScript declares none.

use fsmt_core::graph::lower;
use fsmt_core::model::{Model, Variable, VariableId};

use super::js::{Js, is_constant};

const GUESSED: &str = "This range was chosen on import. No step that would leave it is planned.";
/// A counter that can pass this value is treated as unbounded.
const LARGEST_BOUND: i64 = 1_000_000;

/// Sets a range that holds every constant that the variable is set to. A counter's range also
/// reaches one increment past the numbers that it is `compared` with, so that each guard can be
/// true and false. For example, `n += 2` and `n < 5` give `0..=7`.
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

/// Doubles the guessed ranges until they block no step. If a counter is unbounded, no range is wide
/// enough. The ranges are then doubled once, because one step may increment a counter several
/// times.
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
        free.variables[*id].min = -LARGEST_BOUND;
        free.variables[*id].max = LARGEST_BOUND;
    }
    if !lower(&free).is_ok_and(|graph| graph.limiting.is_empty()) {
        double(&mut model, &guessed);
        return model;
    }
    guessed.iter().for_each(|id| model.variables[*id].remark = None);
    for _ in 0..LARGEST_BOUND.ilog2() {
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
