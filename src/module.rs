//! What the attribute tells the runner about the user's module: its handlers and its options.

use std::ops::Index;
use std::sync::OnceLock;
use std::time::Duration;

/// One annotated module.
pub struct Module {
    pub handlers: &'static [Handler],
    /// Which handlers exist, once the compiler has resolved the imported ones.
    pub resolved: OnceLock<Vec<Presence>>,
    pub state: Option<HandlerId>,
    pub invariant: Option<HandlerId>,
    pub observe: Option<HandlerId>,
    pub finish: Option<HandlerId>,
    pub teardown: Option<HandlerId>,
    /// In the order of the module's enum `Variant`.
    pub variants: &'static [&'static str],
    pub shrinks: bool,
    /// Whether a result that nothing checks fails the test.
    pub is_strict: bool,
    /// The longest that one call of a handler may take.
    pub timeout: Option<Duration>,
    /// What comes before the name of a test function that the user writes, such as `#[test]\nfn`.
    pub test_header: &'static str,
    pub origin: Origin,
}

/// A position in [`Module::handlers`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct HandlerId(pub usize);

pub struct Handler {
    pub name: &'static str,
    /// Whether the module's own tokens have the function. An import is `Absent` here.
    pub presence: Presence,
    /// The handler to call if this one is missing, such as `apply` for `on_open`.
    pub fallback: Option<HandlerId>,
    /// True if the runner need not warn: the attribute already has, or the function is a helper.
    pub is_quiet: bool,
    /// Whether the module writes or imports the function by name, and not through a glob.
    pub is_named: bool,
    /// False if the function certainly does not read the step's `output`.
    pub may_read_output: bool,
    /// False if the function certainly does not read the step's `after`.
    pub may_read_values: bool,
}

/// Whether the module has a function for a handler.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Absent,
    /// Something has the handler's name, but does not take the system.
    Unrelated,
    /// A function has the handler's name, but cannot be called for this reason.
    Uncallable(&'static str),
    Present {
        takes_step: bool,
    },
}

impl Presence {
    pub fn exists(self) -> bool {
        matches!(self, Self::Present { .. })
    }
}

/// Where the tests were compiled.
#[derive(Clone, Copy)]
pub struct Origin {
    pub package: Option<&'static str>,
    pub module: &'static str,
    pub file: &'static str,
    pub is_integration_test: bool,
    pub is_binary: bool,
}

impl Index<HandlerId> for Module {
    type Output = Handler;

    fn index(&self, id: HandlerId) -> &Handler {
        &self.handlers[id.0]
    }
}

impl Module {
    /// Records what the compiler found for the handlers that may be imported.
    pub fn resolve(&self, found: &[(usize, Presence)]) {
        self.resolved.get_or_init(|| {
            let mut all: Vec<Presence> = self.handlers.iter().map(|one| one.presence).collect();
            for &(id, presence) in found {
                all[id] = presence;
            }
            all
        });
    }

    pub(crate) fn presence(&self, id: HandlerId) -> Presence {
        match self.resolved.get() {
            Some(all) => all[id.0],
            None => self[id].presence,
        }
    }

    pub(crate) fn has(&self, id: HandlerId) -> bool {
        self.presence(id).exists()
    }

    /// The handler itself if the module has it, or else its fallback.
    pub(crate) fn or_fallback(&self, id: HandlerId) -> HandlerId {
        match self[id].fallback {
            Some(fallback) if !self.has(id) => fallback,
            _ => id,
        }
    }

    /// Whether the handler exists and may compare the step's `output` itself.
    pub(crate) fn may_read_output(&self, id: HandlerId) -> bool {
        self[id].may_read_output && self.presence(id) == Presence::Present { takes_step: true }
    }

    /// Whether the handler exists and may compare the variables with the model's.
    pub(crate) fn may_read_values(&self, id: HandlerId) -> bool {
        self[id].may_read_values && self.presence(id) == Presence::Present { takes_step: true }
    }

    /// The functions that are named like handlers but cannot be called.
    pub(crate) fn uncalled(&self) -> Vec<Uncalled> {
        let mut uncalled = Vec::new();
        let Some(presences) = self.resolved.get() else { return uncalled };
        for (handler, &presence) in self.handlers.iter().zip(presences) {
            let Handler { name, is_named, .. } = *handler;
            let reason = match presence {
                Presence::Uncallable(reason) => reason,
                Presence::Unrelated
                    if is_named || name.starts_with("check_") || name == "invariant" =>
                {
                    "it does not take the system"
                }
                _ => continue,
            };
            if !handler.is_quiet {
                let is_error_if_strict = is_named || presence != Presence::Unrelated;
                uncalled.push(Uncalled { name, reason, is_error_if_strict });
            }
        }
        uncalled
    }
}

pub(crate) struct Uncalled {
    pub name: &'static str,
    pub reason: &'static str,
    /// False for a check from a glob, which may well be meant for another module's system.
    pub is_error_if_strict: bool,
}
