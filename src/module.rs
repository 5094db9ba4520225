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
}

/// Whether the module has a function for a handler.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Presence {
    Absent,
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

    /// A sentence for each function that is named like a handler but cannot be called.
    pub(crate) fn uncallable(&self) -> Vec<String> {
        let mut sentences = Vec::new();
        for (handler, presence) in
            self.handlers.iter().zip(self.resolved.get().into_iter().flatten())
        {
            if let Presence::Uncallable(reason) = presence
                && !handler.is_quiet
            {
                sentences.push(format!("`{}` is not called, since {reason}", handler.name));
            }
        }
        sentences
    }
}
