//! Random machines that choose, a system that plays one on a mock clock, and a plain judge of traces.

use std::cell::{Cell, RefCell};
use std::collections::{BTreeSet, VecDeque};
use std::time::Duration;

const STATES: usize = 4;

thread_local! {
    static DICE: Cell<u64> = const { Cell::new(0) };
    static IS_FAULTY: Cell<bool> = const { Cell::new(false) };
    /// What each system of this test has shown.
    static TRACES: RefCell<Vec<Vec<Seen>>> = const { RefCell::new(Vec::new()) };
}

fn roll(sides: usize) -> usize {
    DICE.set(
        DICE.get().wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407),
    );
    (DICE.get() >> 33) as usize % sides
}

fn slips() -> bool {
    IS_FAULTY.get() && roll(25) == 0
}

#[derive(Clone, Copy, Debug)]
pub struct Transition {
    pub from: usize,
    pub event: Option<usize>,
    pub to: usize,
    pub output: Option<usize>,
    pub is_by_system: bool,
    pub within: Option<Duration>,
}

/// A machine in which most states list both events.
pub fn machine(seed: u64) -> Vec<Transition> {
    let dice = DICE.replace(seed);
    let mut all = Vec::new();
    for from in 0..STATES {
        let mut add = |event: Option<usize>, to, output, is_by_system, within| {
            all.push(Transition { from, event, to, output, is_by_system, within });
        };
        add(Some(0), (from + 1) % STATES, Some(roll(2)), false, None);
        if roll(6) > 0 {
            add(Some(1), roll(STATES), Some(roll(2)), false, None);
        }
        if roll(3) == 0 {
            add(Some(0), roll(STATES), Some(1 + roll(2)), true, None);
        }
        for _ in 0..roll(3).max(usize::from(from == 1)) {
            let within = (roll(2) == 0).then(|| Duration::from_millis(10 << roll(2)));
            add(None, roll(STATES), (roll(2) == 0).then(|| 3 + roll(2)), true, within);
        }
    }
    DICE.set(dice);
    all
}

fn deadline(machine: &[Transition], state: usize) -> Option<Duration> {
    machine.iter().filter(|one| one.from == state).filter_map(|one| one.within).min()
}

#[derive(Clone, Copy, Debug)]
enum Seen {
    Answer { event: usize, output: usize },
    Poll(Option<usize>),
    Wait(Duration),
}

/// Picks at random among all that the machine allows. A faulty system sometimes slips.
pub struct System {
    machine: Vec<Transition>,
    state: usize,
    /// The time spent in the state.
    age: Duration,
    outputs: VecDeque<usize>,
}

impl System {
    pub fn new(seed: u64) -> Self {
        TRACES.with_borrow_mut(|traces| traces.push(Vec::new()));
        Self { machine: machine(seed), state: 0, age: Duration::ZERO, outputs: VecDeque::new() }
    }

    fn take(&mut self, event: Option<usize>) -> Option<Transition> {
        let fitting =
            self.machine.iter().filter(|one| one.from == self.state && one.event == event);
        let fitting: Vec<Transition> = fitting.copied().collect();
        let taken = *fitting.get(roll(fitting.len().max(1)))?;
        self.state = if slips() { roll(STATES) } else { taken.to };
        self.age = Duration::ZERO;
        Some(taken)
    }

    fn make_move(&mut self) {
        let output = self.take(None).and_then(|taken| taken.output);
        self.outputs.extend(output.filter(|_| !slips()));
    }

    pub fn send(&mut self, event: &str) -> String {
        // The move's output is then read after the answer to this event.
        if roll(4) == 0 {
            self.make_move();
        }
        let event = event[1..].parse().unwrap();
        let output = self.take(Some(event)).and_then(|taken| taken.output).unwrap_or(9);
        record(Seen::Answer { event, output });
        format!("o{output}")
    }

    pub fn next_output(&mut self) -> Option<String> {
        let is_late = IS_FAULTY.get() && roll(3) == 0;
        let output = if is_late { None } else { self.outputs.pop_front() };
        record(Seen::Poll(output));
        output.map(|output| format!("o{output}"))
    }

    pub fn pass_time(&mut self, time: Duration) {
        self.age += time;
        let is_due = deadline(&self.machine, self.state).is_some_and(|most| self.age >= most);
        if is_due && slips() {
            self.age = Duration::ZERO;
        } else if is_due || roll(10) == 0 {
            self.make_move();
        }
        record(Seen::Wait(time));
    }
}

fn record(seen: Seen) {
    TRACES.with_borrow_mut(|traces| traces.last_mut().unwrap().push(seen));
}

/// One way in which the machine could have made a trace.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Run {
    state: usize,
    /// When the state was entered, if the state has a deadline.
    entered: Option<Duration>,
    /// How many of the trace's outputs the run has made.
    made: usize,
}

/// Whether some run of the machine shows the whole trace. The judge reads ahead, where the runner
/// cannot.
fn allows(machine: &[Transition], trace: &[Seen]) -> bool {
    // Each output, with the time of the last poll before it that found nothing.
    let mut outputs = Vec::new();
    let mut now = Duration::ZERO;
    let mut polled = now;
    for seen in trace {
        match *seen {
            Seen::Wait(time) => now += time,
            Seen::Poll(None) => polled = now,
            Seen::Poll(Some(output)) => outputs.push((output, polled)),
            Seen::Answer { .. } => {}
        }
    }
    let enter =
        |run: Run, state, now| Run { state, entered: deadline(machine, state).map(|_| now), ..run };
    let settle = |mut open: Vec<Run>, now: Duration| {
        let mut runs = BTreeSet::new();
        while let Some(run) = open.pop() {
            if !runs.insert(run) {
                continue;
            }
            let limit = deadline(machine, run.state).zip(run.entered);
            let due =
                limit.map_or(now + Duration::from_secs(1), |(most, at)| at + most + most / 10);
            for one in machine.iter().filter(|one| one.from == run.state && one.event.is_none()) {
                let next = enter(run, one.to, now);
                match (one.output, outputs.get(run.made)) {
                    (None, _) => open.push(next),
                    (Some(made), Some(&(read, polled))) if made == read && due >= polled => {
                        open.push(Run { made: run.made + 1, ..next });
                    }
                    (Some(_), None) if due >= polled => open.push(next),
                    _ => {}
                }
            }
        }
        runs.retain(|run| {
            deadline(machine, run.state).zip(run.entered).is_none_or(|(most, at)| at + most >= now)
        });
        runs
    };
    let mut now = Duration::ZERO;
    let mut read = 0;
    let start = Run { state: 0, entered: None, made: 0 };
    let mut runs = settle(vec![enter(start, 0, now)], now);
    for seen in trace {
        let mut next: Vec<Run> = runs.into_iter().collect();
        match *seen {
            Seen::Wait(time) => now += time,
            Seen::Poll(None) => {}
            Seen::Poll(Some(_)) => {
                read += 1;
                next.retain(|run| run.made >= read);
            }
            Seen::Answer { event, output } => {
                let fitting = machine
                    .iter()
                    .filter(|one| one.event == Some(event) && one.output == Some(output));
                let after = |one: &Transition| {
                    let from_here = next.iter().filter(|run| run.state == one.from);
                    from_here.map(|run| enter(*run, one.to, now)).collect::<Vec<_>>()
                };
                next = fitting.flat_map(after).collect();
            }
        }
        runs = settle(next, now);
    }
    !runs.is_empty()
}

/// Runs a generated test on right systems, which must pass, and on faulty ones, which must fail at
/// the first observation that the judge rejects.
pub fn compare(seed: u64, test: fn()) {
    let machine = machine(seed);
    for round in 0..20 {
        DICE.set(round);
        IS_FAULTY.set(round % 2 == 1);
        let result = std::panic::catch_unwind(test);
        let report = result.err().map(|payload| *payload.downcast::<String>().unwrap());
        assert!(IS_FAULTY.get() || report.is_none(), "{report:?}");
        let mut traces = TRACES.take();
        if report.as_ref().is_some_and(|report| !report.contains("down in all")) {
            let last = traces.last_mut().unwrap();
            assert!(!allows(&machine, last), "round {round}: {last:?}");
            println!("rejected");
            last.pop();
        }
        for trace in traces {
            assert!(allows(&machine, &trace), "round {round}: {trace:?}");
        }
    }
}
