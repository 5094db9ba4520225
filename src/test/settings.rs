//! The attribute's options for a test, and the environment variables that override them.

use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::time::Duration;

use crate::module::Module;

#[derive(Clone, Copy)]
pub(super) struct Settings {
    /// The longest that one call of a handler may take.
    pub timeout: Option<Duration>,
    /// Whether each step is printed before it is taken.
    pub traces: bool,
    pub shrinks: bool,
}

impl Settings {
    pub fn of(module: &Module) -> Result<Self, String> {
        let timeout = parsed("FSMT_TIMEOUT", "such as `2s` or `500ms`, or `0` for none", |text| {
            humantime::parse_duration(text).ok()
        })?;
        Ok(Self {
            timeout: timeout.or(module.timeout).filter(|limit| !limit.is_zero()),
            traces: variable("FSMT_TRACE").is_some_and(|value| value != "0"),
            shrinks: module.shrinks,
        })
    }

    /// Whether the steps of an attempt may be printed before the attempt has ended.
    pub fn is_watched(self) -> bool {
        self.traces || self.timeout.is_some()
    }
}

/// Asked only after a failure, since reading a variable is a noticeable part of a quick test.
pub(super) fn allows_shrinking() -> bool {
    variable("FSMT_SHRINK").is_none_or(|value| value != "0")
}

/// The number of walks, if the environment gives one.
pub(super) fn walks() -> Result<Option<usize>, String> {
    parsed("FSMT_WALKS", "such as `200`", |text| text.parse().ok())
}

/// The budget of a model in Rust, if the environment gives one.
pub(super) fn steps() -> Result<Option<usize>, String> {
    parsed("FSMT_STEPS", "such as `100000`", |text| text.replace('_', "").parse().ok())
}

pub(super) fn seed() -> Result<u64, String> {
    let seed = parsed("FSMT_SEED", "such as `7`, or `random`", |text| match text {
        "random" => Some(RandomState::new().hash_one(0)),
        _ => text.parse().ok(),
    })?;
    Ok(seed.unwrap_or(0))
}

/// The test binary's arguments of the form `FSMT_SEED=7`. The harness takes them for filters that no
/// test matches.
static ARGUMENTS: LazyLock<Vec<String>> = LazyLock::new(|| {
    let arguments = std::env::args_os().filter_map(|argument| argument.into_string().ok());
    arguments.filter(|argument| argument.starts_with("FSMT_")).collect()
});

/// The value from an argument, or else from the environment. An empty variable counts as unset, which
/// is how CI systems pass one that has no value.
fn variable(name: &str) -> Option<String> {
    let given =
        ARGUMENTS.iter().find_map(|argument| argument.strip_prefix(name)?.strip_prefix('='));
    let value = match given {
        Some(value) => value.to_owned(),
        None => std::env::var_os(name)?.to_string_lossy().trim().to_owned(),
    };
    (!value.is_empty()).then_some(value)
}

/// The value of an environment variable, or an error that says what is `wanted`.
fn parsed<T>(
    name: &str,
    wanted: &str,
    parse: impl FnOnce(&str) -> Option<T>,
) -> Result<Option<T>, String> {
    let read = |text: String| {
        parse(&text).ok_or_else(|| format!("cannot read {name}={text:?}; give a value {wanted}"))
    };
    variable(name).map(read).transpose()
}
