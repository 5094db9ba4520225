//! The planning options, which the attribute and the command line share.

use std::fmt;
use std::str::FromStr;

use crate::text::suggestion;

/// The largest N in `switch:N`.
const LONGEST_SWITCH: usize = 64;

/// What a suite must cover.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coverage {
    /// Each start state begins a path.
    Starts,
    /// The starts, and each state is visited.
    States,
    /// The starts, and each transition is taken.
    #[default]
    Transitions,
    /// The transitions, and each sequence of N + 1 consecutive transitions.
    Switch(usize),
    /// The transitions, and each ordered pair of them. The number limits the steps between the two.
    Pairs(Option<usize>),
    /// The transitions, and each single fault.
    Faults,
    /// The suite must fail every implementation that differs from the model and has at most this
    /// many extra states.
    Conformance(usize),
}

impl Coverage {
    /// Whether the plan depends on what tests can observe, which `sees` sets.
    pub fn depends_on_sees(self) -> bool {
        matches!(self, Self::Faults | Self::Conformance(_))
    }

    /// Whether each transition is a goal.
    pub fn has_transitions(self) -> bool {
        !matches!(self, Self::Starts | Self::States)
    }
}

impl FromStr for Coverage {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |digits: &str| {
            digits.parse::<usize>().map_err(|_| format!("`{text}` needs a whole number after `:`"))
        };
        match text.split_once(':') {
            Some(("switch", n)) => match number(n)? {
                n if n > LONGEST_SWITCH => {
                    Err(format!("`switch:N` takes N up to {LONGEST_SWITCH}"))
                }
                n => Ok(Self::Switch(n)),
            },
            Some(("conformance", k)) => Ok(Self::Conformance(number(k)?)),
            Some(("pairs", d)) => Ok(Self::Pairs(Some(number(d)?))),
            _ => match text {
                "starts" => Ok(Self::Starts),
                "states" => Ok(Self::States),
                "transitions" => Ok(Self::Transitions),
                "faults" => Ok(Self::Faults),
                "conformance" => Ok(Self::Conformance(0)),
                "pairs" => Ok(Self::Pairs(None)),
                _ => {
                    let all = [
                        "starts",
                        "states",
                        "transitions",
                        "faults",
                        "conformance",
                        "conformance:K",
                        "switch:N",
                        "pairs",
                        "pairs:D",
                    ];
                    Err(format!("unknown coverage `{text}`; {}", suggestion(text, "choices", &all)))
                }
            },
        }
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Starts => f.write_str("starts"),
            Self::States => f.write_str("states"),
            Self::Transitions => f.write_str("transitions"),
            Self::Faults => f.write_str("faults"),
            Self::Conformance(0) => f.write_str("conformance"),
            Self::Conformance(k) => write!(f, "conformance:{k}"),
            Self::Switch(n) => write!(f, "switch:{n}"),
            Self::Pairs(None) => f.write_str("pairs"),
            Self::Pairs(Some(d)) => write!(f, "pairs:{d}"),
        }
    }
}

macro_rules! choice {
    (#[doc = $doc:literal] $name:ident $what:literal {
        $($(#[$meta:meta])* $variant:ident = $text:literal,)*
    }) => {
        #[doc = $doc]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
        pub enum $name { $($(#[$meta])* $variant,)* }

        impl FromStr for $name {
            type Err = String;

            fn from_str(text: &str) -> Result<Self, String> {
                match text {
                    $($text => Ok(Self::$variant),)*
                    _ => {
                        let help = suggestion(text, "choices", &[$($text),*]);
                        Err(format!("unknown {} `{text}`; {help}", $what))
                    }
                }
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str(match self { $(Self::$variant => $text,)* })
            }
        }
    };
}

choice! {
    /// How paths are chosen.
    Strategy "strategy" {
        /// The fewest steps, then the fewest paths.
        #[default]
        Compact = "compact",
        /// The paper's algorithms 1 to 7.
        Fsmt = "fsmt",
        /// The paper's baseline, algorithms 8 to 11.
        Nsr = "nsr",
    }
}

choice! {
    /// How much work `compact` spends.
    Effort "effort" {
        /// About a tenth of normal.
        Quick = "quick",
        /// Cheap enough for every rebuild.
        #[default]
        Normal = "normal",
        /// For suites that are checked in.
        Thorough = "thorough",
    }
}

choice! {
    /// How to treat a gap, which is a goal that the suite does not cover.
    Gaps "gaps setting" {
        /// A gap is an error.
        Deny = "deny",
        /// A gap is reported.
        #[default]
        Warn = "warn",
        /// A gap is accepted silently.
        Allow = "allow",
    }
}

choice! {
    /// What tests can observe, beside outputs and refusals.
    Sees "`sees` setting" {
        /// Only outputs and refusals.
        #[default]
        Outputs = "outputs",
        /// The state after each step.
        State = "state",
    }
}

/// The least and the greatest number of steps in a path, both inclusive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Range {
    pub min: usize,
    pub max: usize,
}

/// The options as given: `None` stands for the default.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Options {
    /// The fewest steps in a path.
    pub min: Option<usize>,
    /// The most steps in a path.
    pub max: Option<usize>,
    pub coverage: Option<Coverage>,
    /// The paper's spelling of `coverage`.
    pub level: Option<usize>,
    pub strategy: Option<Strategy>,
    pub effort: Option<Effort>,
    /// If not empty, only transitions with one of these tags need covering.
    pub tags: Vec<String>,
    pub gaps: Option<Gaps>,
    pub sees: Option<Sees>,
}

/// Options that cannot be honoured.
#[derive(Clone, Debug)]
pub struct Conflict {
    /// The option to point at.
    pub option: &'static str,
    /// What is wrong, and what to do.
    pub message: String,
}

impl Options {
    /// The fewest steps in a path.
    pub fn min(&self) -> usize {
        self.min.unwrap_or(1)
    }

    /// The criterion, from `coverage` or `level`.
    pub fn coverage(&self) -> Coverage {
        let by_level = if self.level == Some(1) { Coverage::Starts } else { Coverage::Transitions };
        self.coverage.unwrap_or(by_level)
    }

    /// Whether the user has settled the criterion: by `coverage`, by `level`, or by one of the
    /// paper's strategies, which allow only `starts` and `transitions`.
    pub fn chooses_criterion(&self) -> bool {
        self.coverage.is_some() || self.level.is_some() || self.strategy() != Strategy::Compact
    }

    pub fn strategy(&self) -> Strategy {
        self.strategy.unwrap_or_default()
    }

    pub fn sees(&self) -> Sees {
        self.sees.unwrap_or_default()
    }

    /// Whether the tag filter lets a transition with these tags through.
    pub fn admits(&self, tags: &[String]) -> bool {
        self.tags.is_empty() || tags.iter().any(|tag| self.tags.contains(tag))
    }

    /// Checks the options against each other.
    pub fn check(&self) -> Result<(), Conflict> {
        let conflict = |option: &'static str, message: String| Err(Conflict { option, message });
        let min = self.min();
        let coverage = self.coverage();
        let strategy = self.strategy();
        if min == 0 {
            return conflict("min", "`min` must be at least 1: a path has a step or more".into());
        }
        if let Some(max) = self.max.filter(|max| *max < min) {
            let option = if self.min.is_some() { "min" } else { "max" };
            return conflict(option, format!("`min` ({min}) is above `max` ({max})"));
        }
        match (self.level, coverage) {
            (None, _) | (Some(1), Coverage::Starts) | (Some(2), Coverage::Transitions) => {}
            (Some(level @ (1 | 2)), _) => {
                let message = format!("level {level} is not `{coverage}` coverage; give only one");
                return conflict("level", message);
            }
            _ => return conflict("level", "`level` is 1 (starts) or 2 (transitions)".into()),
        }
        if !self.tags.is_empty() && !coverage.has_transitions() {
            let message = format!("`tags` selects transitions, which `{coverage}` does not cover");
            return conflict("tags", message);
        }
        if strategy == Strategy::Compact {
            return Ok(());
        }
        if !matches!(coverage, Coverage::Starts | Coverage::Transitions) {
            let message = format!("strategy `{strategy}` cannot cover `{coverage}`; use `compact`");
            return conflict("coverage", message);
        }
        if self.effort.is_some() {
            let message = format!("strategy `{strategy}` has no `effort`; only `compact` has");
            return conflict("effort", message);
        }
        Ok(())
    }

    /// The given options as the attribute spells them, such as `min = 2`.
    pub fn arguments(&self) -> Vec<String> {
        let tags: Vec<String> = self.tags.iter().map(|tag| format!("{tag:?}")).collect();
        [
            self.min.map(|min| format!("min = {min}")),
            self.max.map(|max| format!("max = {max}")),
            self.coverage.map(|coverage| format!("coverage = \"{coverage}\"")),
            self.level.map(|level| format!("level = {level}")),
            self.strategy.map(|strategy| format!("strategy = \"{strategy}\"")),
            self.effort.map(|effort| format!("effort = \"{effort}\"")),
            (!tags.is_empty()).then(|| format!("tags = [{}]", tags.join(", "))),
            self.sees.map(|sees| format!("sees = \"{sees}\"")),
            self.gaps.map(|gaps| format!("gaps = \"{gaps}\"")),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}
