//! Random machines with regions, arguments, entry actions and refusals, their bugs, and a plain
//! interpreter. It uses none of fsmt's code, and is also compiled into the generated test crate.

pub const ARGUMENTS: [i64; 3] = [0, 1, 2];

pub struct Dice(pub u64);

impl Dice {
    pub fn roll(&mut self, sides: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % sides
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Guard {
    None,
    Below(i64),
    /// Comes right after its `Below`.
    Else,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Set {
    None,
    Constant(i64),
    ArgumentPlus(i64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Output {
    None,
    Text(usize),
    Variable,
}

#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub from: usize,
    pub event: usize,
    pub to: usize,
    pub guard: Guard,
    pub set: Set,
    pub output: Output,
}

/// State `3 * r + i` lies in region `r`, which alone takes the events `2 * r` and `2 * r + 1`.
#[derive(Clone, Debug)]
pub struct Machine {
    pub regions: usize,
    pub transitions: Vec<Transition>,
    /// For each state, the value that its entry gives `n`.
    pub entries: Vec<Option<i64>>,
    pub refuses: bool,
    /// Whether the odd events have the parameter `k`.
    pub has_arguments: bool,
    /// A bug that is no change to the fields above.
    quirk: Option<Quirk>,
}

#[derive(Clone, Copy, Debug)]
enum Quirk {
    Accepts { state: usize, event: usize, k: i64 },
    Ignored { transition: usize, context: usize },
    WrongOutput { transition: usize, context: usize },
    Moves { transition: usize, context: usize, to: usize },
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Configuration {
    pub states: Vec<usize>,
    pub n: i64,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Reply {
    /// The machine says nothing of this event here.
    Unlisted,
    Refused,
    Taken(Option<String>),
}

impl Machine {
    pub fn random(seed: u64) -> Self {
        let dice = &mut Dice(seed.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let regions = 1 + dice.roll(2);
        let has_arguments = dice.roll(2) == 0;
        let has_data = dice.roll(4) > 0;
        let mut transitions = Vec::new();
        for from in 0..3 * regions {
            let first = from / 3 * 3;
            for event in [from / 3 * 2, from / 3 * 2 + 1] {
                // The even events form a ring, so that every state is reached.
                let is_ring = event % 2 == 0;
                let guards: &[Guard] = match dice.roll(4) {
                    0 | 1 if !is_ring && from != first => &[],
                    2 if has_data && !is_ring => &[Guard::Below(1), Guard::Else],
                    _ => &[Guard::None],
                };
                for &guard in guards {
                    let to = first + if is_ring { (from + 1) % 3 } else { dice.roll(3) };
                    let set = match dice.roll(4) {
                        0 if has_data => Set::Constant(dice.roll(3) as i64),
                        1 if has_data && has_arguments && !is_ring => Set::ArgumentPlus(0),
                        _ => Set::None,
                    };
                    let output = match dice.roll(5) {
                        0 => Output::None,
                        1 if has_data => Output::Variable,
                        _ => Output::Text(dice.roll(3)),
                    };
                    transitions.push(Transition { from, event, to, guard, set, output });
                }
            }
        }
        let entry = |state| (has_data && dice.roll(2 + state) == 0).then(|| dice.roll(3) as i64);
        let entries = (0..3 * regions).map(entry).collect();
        Self {
            regions,
            transitions,
            entries,
            refuses: dice.roll(2) == 0,
            has_arguments,
            quirk: None,
        }
    }

    pub fn inputs(&self) -> Vec<(usize, i64)> {
        let arguments =
            |event: usize| if self.has_arguments && event % 2 == 1 { &ARGUMENTS[..] } else { &[0] };
        (0..2 * self.regions)
            .flat_map(|event| arguments(event).iter().map(move |k| (event, *k)))
            .collect()
    }

    pub fn start(&self) -> Configuration {
        let states: Vec<usize> = (0..self.regions).map(|region| 3 * region).collect();
        let n = states.iter().fold(0, |n, state| self.entries[*state].unwrap_or(n));
        Configuration { states, n }
    }

    pub fn step(&self, at: &mut Configuration, event: usize, k: i64) -> Reply {
        let region = event / 2;
        let state = at.states[region];
        let is_enabled = |one: &Transition| {
            (one.from, one.event) == (state, event)
                && !matches!(one.guard, Guard::Below(bound) if at.n >= bound)
        };
        let Some(index) = self.transitions.iter().position(is_enabled) else {
            return match self.quirk {
                _ if !self.refuses => Reply::Unlisted,
                Some(Quirk::Accepts { state: s, event: e, k: own })
                    if (s, e, own) == (state, event, k) =>
                {
                    Reply::Taken(None)
                }
                _ => Reply::Refused,
            };
        };
        let quirk = self.quirk.filter(|quirk| match *quirk {
            Quirk::Ignored { transition, context }
            | Quirk::WrongOutput { transition, context }
            | Quirk::Moves { transition, context, .. } => {
                transition == index && at.states.contains(&context)
            }
            Quirk::Accepts { .. } => false,
        });
        let is_ignored = matches!(quirk, Some(Quirk::Ignored { .. }));
        let Transition { to, set, output, .. } = self.transitions[index];
        match set {
            Set::Constant(value) if !is_ignored => at.n = value,
            Set::ArgumentPlus(more) if !is_ignored => at.n = k + more,
            _ => {}
        }
        let output = match output {
            _ if matches!(quirk, Some(Quirk::WrongOutput { .. })) => Some("wrong".to_owned()),
            Output::None => None,
            Output::Text(number) => Some(format!("o{number}")),
            Output::Variable => Some(at.n.to_string()),
        };
        if !is_ignored {
            at.states[region] = to;
            at.n = self.entries[to].unwrap_or(at.n);
        }
        if let Some(Quirk::Moves { to, .. }) = quirk {
            at.states[to / 3] = to;
        }
        Reply::Taken(output)
    }

    /// The machines with one bug each, and the kind of each bug.
    pub fn mutants(&self) -> Vec<(&'static str, Self)> {
        let mut mutants = Vec::new();
        let mut add = |kind, change: &dyn Fn(&mut Self)| {
            let mut mutant = self.clone();
            change(&mut mutant);
            mutants.push((kind, mutant));
        };
        let others = |state: usize| (1..3).map(move |by| state / 3 * 3 + (state + by) % 3);
        for (transition, one) in self.transitions.iter().enumerate() {
            let speaks = one.output != Output::None;
            if speaks {
                add("output", &|m| m.transitions[transition].output = Output::Text(9));
            }
            for to in others(one.to) {
                add("target", &|m| m.transitions[transition].to = to);
            }
            let sets = match one.set {
                Set::None => Vec::new(),
                Set::Constant(value) => {
                    vec![Set::None, Set::Constant(value - 1), Set::Constant(value + 1)]
                }
                Set::ArgumentPlus(_) => {
                    vec![Set::None, Set::ArgumentPlus(-1), Set::ArgumentPlus(1)]
                }
            };
            for set in sets {
                add("assignment", &|m| m.transitions[transition].set = set);
            }
            for bound in [0, 2].into_iter().filter(|_| one.guard == Guard::Below(1)) {
                add("guard", &|m| m.transitions[transition].guard = Guard::Below(bound));
            }
            for context in (0..3 * self.regions).filter(|state| state / 3 != one.from / 3) {
                add("context", &|m| m.quirk = Some(Quirk::Ignored { transition, context }));
                if speaks {
                    add("context", &|m| m.quirk = Some(Quirk::WrongOutput { transition, context }));
                }
                for to in others(context) {
                    add("crosstalk", &|m| m.quirk = Some(Quirk::Moves { transition, context, to }));
                }
            }
        }
        for (state, entry) in self.entries.iter().enumerate() {
            for wrong in entry.iter().flat_map(|value| [None, Some(value - 1), Some(value + 1)]) {
                add(if state % 3 == 0 { "initial entry" } else { "entry" }, &|m| {
                    m.entries[state] = wrong
                });
            }
            for (event, k) in self
                .inputs()
                .into_iter()
                .filter(|(event, _)| self.refuses && event / 2 == state / 3)
            {
                add(if k == 0 { "refusal" } else { "refused argument" }, &|m| {
                    m.quirk = Some(Quirk::Accepts { state, event, k })
                });
            }
        }
        mutants
    }
}

/// The system under test: the machine of a seed, with the bug that the variable `BUG` numbers.
pub struct System {
    machine: Machine,
    pub at: Configuration,
}

impl System {
    pub fn new(seed: u64) -> Self {
        let mut machine = Machine::random(seed);
        if let Ok(bug) = std::env::var("BUG") {
            machine = machine.mutants().swap_remove(bug.parse().unwrap()).1;
        }
        Self { at: machine.start(), machine }
    }

    pub fn send(
        &mut self,
        event: &str,
        k: impl FnOnce() -> i64,
    ) -> Result<Option<String>, &'static str> {
        let event: usize = event[1..].parse().unwrap();
        let k = if self.machine.has_arguments && event % 2 == 1 { k() } else { 0 };
        match self.machine.step(&mut self.at, event, k) {
            Reply::Taken(output) => Ok(output),
            Reply::Unlisted => Ok(None),
            Reply::Refused => Err("refused"),
        }
    }
}
