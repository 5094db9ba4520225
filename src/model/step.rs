//! What a handler can know of the step that it is called for.

use std::fmt;

/// One step of a path.
///
/// The checks that follow `start` get a step too: its `position` is 0, its `event` is empty, and
/// both its states are the start.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Step {
    /// The state before the step. With regions, the active states with `, ` between them.
    pub from: &'static str,
    /// The event, as the model spells it.
    pub event: &'static str,
    /// The state after the step, in the same form.
    pub to: &'static str,
    /// The states that are active after the step: one for each region, or else just `to`.
    pub states: &'static [&'static str],
    /// The event's arguments.
    pub args: Values,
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

/// A variable of the model, or a parameter of an event.
pub struct Variable {
    pub name: &'static str,
    pub is_bool: bool,
    /// For an enumeration, each value with its name.
    pub names: &'static [(i64, &'static str)],
}

impl Variable {
    pub(crate) fn show(&self, value: i64) -> String {
        match self.name_of(value) {
            Some(name) => name.to_owned(),
            None if self.is_bool => (value != 0).to_string(),
            None => value.to_string(),
        }
    }

    fn name_of(&self, value: i64) -> Option<&'static str> {
        self.names.iter().find(|(own, _)| *own == value).map(|(_, name)| *name)
    }
}

/// The values of a model's variables at one moment, or of an event's arguments.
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
        let Some(value) = self.get(|variable| {
            variable.name == name && !variable.is_bool && variable.names.is_empty()
        }) else {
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

    /// The value of an enumeration.
    ///
    /// # Panics
    ///
    /// If the model has no enumeration of that name.
    #[must_use]
    #[track_caller]
    pub fn name(&self, name: &str) -> &'static str {
        let mut named = self.variables.iter().zip(self.values).filter(|(one, _)| one.name == name);
        let Some(value) = named.find_map(|(variable, value)| variable.name_of(*value)) else {
            panic!("the model has no enumeration `{name}`; it has {self:?}");
        };
        value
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
