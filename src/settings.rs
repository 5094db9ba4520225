//! The attribute's options for a run, as the environment overrides them.

use std::time::Duration;

use crate::machine::Machine;

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    /// The most that one call of a handler may take.
    pub timeout: Option<Duration>,
    pub traces: bool,
}

impl Settings {
    pub fn of(machine: &Machine) -> Result<Self, String> {
        let timeout = parsed("FSMT_TIMEOUT", "such as `2s` or `500ms`, or `0` for none", |text| {
            humantime::parse_duration(text).ok()
        })?;
        Ok(Self {
            timeout: timeout.or(machine.timeout).filter(|limit| !limit.is_zero()),
            traces: variable("FSMT_TRACE").is_some_and(|value| value != "0"),
        })
    }
}

pub(crate) fn shrinks(machine: &Machine) -> bool {
    machine.shrinks && variable("FSMT_SHRINK").is_none_or(|value| value != "0")
}

/// An empty variable counts as unset, which is how CI systems pass one that has no value.
fn variable(name: &str) -> Option<String> {
    let value = std::env::var_os(name)?.to_string_lossy().trim().to_owned();
    (!value.is_empty()).then_some(value)
}

/// The value of an environment variable, or an error that says what is `wanted`.
pub(crate) fn parsed<T>(
    name: &str,
    wanted: &str,
    parse: impl FnOnce(&str) -> Option<T>,
) -> Result<Option<T>, String> {
    let read = |text: String| {
        parse(&text).ok_or_else(|| format!("cannot read {name}={text:?}; give a value {wanted}"))
    };
    variable(name).map(read).transpose()
}
