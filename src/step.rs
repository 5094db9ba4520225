//! What a handler can know of the step that it is called for.

use std::fmt;

/// One step of a path.
///
/// The checks that follow `start` get a step too: its `position` is 0, its `event` is empty, and
/// both its states are the start.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The state before the step.
    pub from: &'static str,
    /// The event, as the model spells it.
    pub event: &'static str,
    /// The state after the step.
    pub to: &'static str,
    /// The output that the model expects.
    pub output: Option<&'static str>,
    /// How the `Err` that the model expects begins. It is empty if any `Err` will do.
    pub error: Option<&'static str>,
    /// Its place in the path, counted from 1.
    pub position: usize,
    /// The label of each choice's branch that the step passes through.
    pub branches: &'static [&'static str],
    /// The model's variables before the step.
    pub before: Values,
    /// The model's variables after the step.
    pub after: Values,
}

/// Public only for generated code.
#[allow(missing_docs)]
pub struct Variable {
    pub name: &'static str,
    pub is_bool: bool,
}

impl Variable {
    pub(crate) fn show(&self, value: i64) -> String {
        if self.is_bool { (value != 0).to_string() } else { value.to_string() }
    }
}

/// The values of a model's variables at one moment.
#[derive(Clone, Copy)]
pub struct Values {
    pub(crate) variables: &'static [Variable],
    pub(crate) values: &'static [i64],
}

impl Values {
    /// The value of an integer variable.
    ///
    /// # Panics
    ///
    /// If the model has no integer of that name.
    #[must_use]
    #[track_caller]
    pub fn int(&self, name: &str) -> i64 {
        let Some(value) = self.get(|variable| variable.name == name && !variable.is_bool) else {
            panic!("the model has no integer variable `{name}`; it has {self:?}");
        };
        value
    }

    /// The value of a boolean variable.
    ///
    /// # Panics
    ///
    /// If the model has no boolean of that name.
    #[must_use]
    #[track_caller]
    pub fn bool(&self, name: &str) -> bool {
        let Some(value) = self.get(|variable| variable.name == name && variable.is_bool) else {
            panic!("the model has no boolean variable `{name}`; it has {self:?}");
        };
        value != 0
    }

    fn get(&self, is_wanted: impl Fn(&Variable) -> bool) -> Option<i64> {
        self.variables.iter().position(is_wanted).map(|index| self.values[index])
    }
}

impl fmt::Debug for Values {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let values = self.variables.iter().zip(self.values);
        let shown = values
            .map(|(variable, value)| format!("{} = {}", variable.name, variable.show(*value)));
        write!(f, "{{{}}}", shown.collect::<Vec<_>>().join(", "))
    }
}
