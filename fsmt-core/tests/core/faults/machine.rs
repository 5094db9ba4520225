//! Small deterministic machines, their mutants, and a plain interpreter for both. It follows
//! `docs/reference/faults.md`, and uses none of the crate's code.

use std::collections::BTreeSet;

/// States 0 to 3 are leaves. 4 holds 2 and 3, and 5 is a choice.
const LEAVES: usize = 4;
pub const PARENT: usize = 4;
pub const CHOICE: usize = 5;
pub const EVENTS: usize = 3;
/// `n` lies in `0..=TOP`, and a mutant's is followed for `SLACK` beyond that.
const TOP: i64 = 2;
const SLACK: i64 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Spot {
    pub state: usize,
    pub n: i64,
    pub b: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum Clause {
    Below(i64),
    Equals(i64),
    Flag,
}

#[derive(Clone, Debug)]
pub enum Guard {
    /// With no clauses, there is no guard.
    All(Vec<Clause>),
    Else,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Set {
    Add(i64),
    Put(i64),
    /// `b = !b`, or in a mutant `b = b`.
    Flip(bool),
}

#[derive(Clone, Debug)]
pub struct Arrow {
    pub from: usize,
    pub event: usize,
    pub to: usize,
    pub guard: Guard,
    pub set: Vec<Set>,
    pub output: Option<usize>,
    pub is_tagged: bool,
}

#[derive(Clone, Debug)]
pub struct Machine {
    pub arrows: Vec<Arrow>,
    pub refuses: bool,
    /// A state and an event that a mutant fails to refuse.
    pub accepts: Option<(usize, usize)>,
    pub slack: i64,
}

#[derive(Clone, Copy, PartialEq)]
pub struct Reply {
    pub to: Spot,
    pub output: Option<usize>,
    pub is_refusal: bool,
}

pub struct Mutant {
    pub kind: &'static str,
    pub arrow: Option<usize>,
    pub machine: Machine,
}

pub fn entered(state: usize) -> usize {
    if state == PARENT { 2 } else { state }
}

impl Machine {
    /// `None` where the machine has nothing to say.
    pub fn step(&self, at: Spot, event: usize) -> Option<Reply> {
        let listed = |state: usize| -> Vec<&Arrow> {
            self.arrows.iter().filter(|a| (a.from, a.event) == (state, event)).collect()
        };
        let mut offered = listed(at.state);
        if offered.is_empty() && at.state >= 2 {
            offered = listed(PARENT);
        }
        if offered.is_empty() {
            let is_known = self.arrows.iter().any(|a| a.from != CHOICE && a.event == event);
            let is_refusal = self.accepts != Some((at.state, event));
            return (self.refuses && is_known).then_some(Reply {
                to: at,
                output: None,
                is_refusal,
            });
        }
        let first = self.fire(&offered, at)?;
        if first.to.state != CHOICE {
            return Some(first);
        }
        let branches: Vec<&Arrow> = self.arrows.iter().filter(|a| a.from == CHOICE).collect();
        let second = self.fire(&branches, first.to)?;
        Some(Reply { output: second.output.or(first.output), ..second })
    }

    /// An `else` comes after its rival.
    fn fire(&self, rivals: &[&Arrow], mut at: Spot) -> Option<Reply> {
        let holds = |clause: &Clause| match *clause {
            Clause::Below(k) => at.n < k,
            Clause::Equals(k) => at.n == k,
            Clause::Flag => at.b,
        };
        let arrow = rivals.iter().find(|arrow| match &arrow.guard {
            Guard::All(clauses) => clauses.iter().all(holds),
            Guard::Else => true,
        })?;
        for set in &arrow.set {
            match *set {
                Set::Add(k) => at.n += k,
                Set::Put(k) => at.n = k,
                Set::Flip(flips) => at.b ^= flips,
            }
        }
        let to = Spot { state: entered(arrow.to), ..at };
        let fits = (-self.slack..=TOP + self.slack).contains(&at.n);
        fits.then_some(Reply { to, output: arrow.output, is_refusal: false })
    }

    pub fn mutants(&self, starts: &[Spot]) -> Vec<Mutant> {
        let base = Self { slack: SLACK, ..self.clone() };
        let mut mutants = Vec::new();
        for index in 0..self.arrows.len() {
            for (kind, changed) in self.changes(index) {
                let mut machine = base.clone();
                machine.arrows[index] = changed;
                mutants.push(Mutant { kind, arrow: Some(index), machine });
            }
        }
        for refusal in self.refusals(starts) {
            let machine = Self { accepts: Some(refusal), ..base.clone() };
            mutants.push(Mutant { kind: "refusal", arrow: None, machine });
        }
        mutants
    }

    fn changes(&self, index: usize) -> Vec<(&'static str, Arrow)> {
        let arrow = &self.arrows[index];
        let mut changes = Vec::new();
        let mut add = |kind, change: &dyn Fn(&mut Arrow)| {
            let mut changed = arrow.clone();
            change(&mut changed);
            changes.push((kind, changed));
        };
        if arrow.output.is_some() {
            add("output", &|a| a.output = Some(usize::MAX));
        }
        for state in (0..LEAVES).filter(|state| *state != entered(arrow.to)) {
            add("target", &|a| a.to = state);
        }
        for (at, set) in arrow.set.iter().enumerate() {
            add("assignment", &|a| _ = a.set.remove(at));
            let slips = match *set {
                Set::Add(k) => vec![Set::Add(k + 1), Set::Add(k - 1)],
                Set::Put(k) => vec![Set::Put(k + 1), Set::Put(k - 1)],
                Set::Flip(flips) => vec![Set::Flip(!flips)],
            };
            for slip in slips {
                add("assignment", &|a| a.set[at] = slip);
            }
        }
        let clauses = if let Guard::All(clauses) = &arrow.guard { &clauses[..] } else { &[] };
        for (at, clause) in clauses.iter().enumerate() {
            let slips = match *clause {
                Clause::Below(k) => vec![Clause::Below(k + 1), Clause::Below(k - 1)],
                Clause::Equals(k) => vec![Clause::Equals(k + 1), Clause::Equals(k - 1)],
                Clause::Flag => Vec::new(),
            };
            for slip in slips.into_iter().map(Some).chain([None]) {
                let mut changed = clauses.to_vec();
                changed.splice(at..=at, slip);
                add("guard", &|a| a.guard = Guard::All(changed.clone()));
            }
        }
        let others = self.arrows.iter().filter(|a| a.from == arrow.from && a.set != arrow.set);
        for (to, set) in others.map(|a| (a.to, &a.set)).collect::<BTreeSet<_>>() {
            add("effect", &|a| (a.to, a.set) = (to, set.clone()));
        }
        changes
    }

    /// Each state that can be reached, with each event that it refuses.
    fn refusals(&self, starts: &[Spot]) -> BTreeSet<(usize, usize)> {
        let mut seen = BTreeSet::new();
        let mut open = starts.to_vec();
        let mut found = BTreeSet::new();
        while let Some(at) = open.pop() {
            for event in (0..EVENTS).filter(|event| seen.insert((at, *event))) {
                let Some(reply) = self.step(at, event) else { continue };
                open.push(reply.to);
                found.extend(reply.is_refusal.then_some((at.state, event)));
            }
        }
        found
    }

    /// The part of a model file that follows its top-level keys.
    pub fn tables(&self) -> String {
        let transitions: String = self.arrows.iter().enumerate().map(table).collect();
        format!(
            "{transitions}[variables]\nn = {{ initial = 0, min = 0, max = {TOP} }}\nb = false\n\
             [states]\ns1 = {{ unused = true }}\ns2 = {{ parent = 's4' }}\ns3 = {{ parent = 's4' }}\n\
             s4 = {{ initial = 's2' }}\ns5 = {{ choice = true }}\n"
        )
    }
}

fn table((index, arrow): (usize, &Arrow)) -> String {
    let Arrow { from, event, to, .. } = arrow;
    let mut text = format!(
        "[[transitions]]\nid = 't{index}'\nfrom = 's{from}'\nevent = 'e{event}'\nto = 's{to}'\n"
    );
    let clause = |clause: &Clause| match clause {
        Clause::Below(k) => format!("n < {k}"),
        Clause::Equals(k) => format!("n == {k}"),
        Clause::Flag => "b".to_owned(),
    };
    let guard = match &arrow.guard {
        Guard::All(clauses) => clauses.iter().map(clause).collect::<Vec<_>>().join(" && "),
        Guard::Else => "else".to_owned(),
    };
    let statement = |set: &Set| match set {
        Set::Add(k) => format!("n += {k}"),
        Set::Put(k) => format!("n = {k}"),
        Set::Flip(_) => "b = !b".to_owned(),
    };
    let set = arrow.set.iter().map(statement).collect::<Vec<_>>().join("; ");
    let output = arrow.output.map(|output| format!("o{output}")).unwrap_or_default();
    for (key, value) in [("guard", guard), ("set", set), ("output", output)] {
        if !value.is_empty() {
            text += &format!("{key} = '{value}'\n");
        }
    }
    text + if arrow.is_tagged { "tags = ['chosen']\n" } else { "" }
}
