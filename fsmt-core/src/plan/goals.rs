//! Turns the criterion, the tag filter and the markers into a problem's goals.

use super::lengths::{FAR, Lengths};
use super::net::{Lists, Net, SOURCE};
use super::order::Search;
use super::problem::{Pair, Problem};
use crate::collections::{Gather, Ids, sort, sort_distinct};
use crate::diagnostic::Diagnostic;
use crate::graph::{Graph, Path};
use crate::model::{Model, TransitionId};
use crate::options::{Coverage, Options, Strategy};

/// The most goals that `switch` or `pairs` may add.
const MOST_GOALS: usize = 500_000;
/// The most arcs that the net for `switch` may have.
const MOST_RUN_ARCS: usize = 2_000_000;
/// The most arcs that listing the pairs may try.
const MOST_PAIR_WORK: usize = 1_000_000_000;

/// Builds the problem. Only goals that some path in range holds are in it. With no `max` given,
/// it takes the least that every goal and every `kept` path fits in.
pub(super) fn problem(
    model: &Model,
    graph: &Graph,
    options: &Options,
    kept: &[Path],
) -> Result<Problem, Diagnostic> {
    let (coverage, min) = (options.coverage(), options.min().saturating_add(1));
    let max = options.max.map_or(FAR - 1, |max| max.saturating_add(1).min(FAR - 1));
    let plain = Net::plain(graph);
    let mut labels = Labels::new(model, graph, options, &plain);
    let net = match coverage {
        Coverage::Switch(n @ 1..) => labels.add_runs(model, graph, options, plain, n, max)?,
        _ => plain,
    };
    crate::verify::check_size(net.nodes() + net.arcs(), options.min())?;
    let lengths = Lengths::new(&net, min);
    let shortest: Box<[usize]> =
        (0..net.arcs()).map(|arc| lengths.around(net.from[arc], 1, net.to[arc]).0).gather().into();
    let Labels { mut wanted, mut carried, markers, transitions } = labels;
    carried.retain(|(arc, _)| shortest[*arc] <= max);
    let reversed: Vec<(usize, usize)> = carried.iter().map(|(arc, label)| (*label, *arc)).gather();
    let carriers = Lists::group(wanted.len(), &reversed);
    for (wanted, label) in wanted.iter_mut().zip(0..) {
        *wanted &= !carriers.of(label).is_empty();
    }
    let mut problem = Problem {
        labels: Lists::group(net.arcs(), &carried),
        wanted: wanted.into(),
        pairs: Vec::new(),
        firsts: Lists::default(),
        has_many_pairs: matches!(coverage, Coverage::Pairs(_)),
        net,
        lengths,
        max,
        shortest,
        carriers,
    };

    let mut pairs = Pairs { list: Vec::new(), longest: min, work: 0, search: None };
    for (first, second) in markers.iter().filter_map(|(first, second)| Some(((*first)?, *second))) {
        pairs.add(&problem, first, usize::MAX, &|label| label == second);
    }
    if let Coverage::Pairs(within) = coverage {
        let is_goal = |label: usize| transitions.contains(&label) && problem.wanted[label];
        for first in transitions.clone().filter(|label| is_goal(*label)) {
            pairs.add(&problem, first, within.unwrap_or(usize::MAX), &is_goal);
            if pairs.list.len() > MOST_GOALS || pairs.work > MOST_PAIR_WORK {
                return Err(too_many(coverage, "lower `max`, or use `pairs:D` with a small D"));
            }
        }
    }
    // The paper's strategies do not aim at markers, but the default `max` is the same for all.
    let singles = markers.iter().filter(|(first, _)| first.is_none()).map(|(_, label)| *label);
    let singles: Vec<usize> = singles.filter(|l| !problem.carriers.of(*l).is_empty()).gather();
    if options.max.is_none() {
        let goals = problem.label_goals().chain(singles.iter().copied());
        let needs = goals.map(|label| problem.shortest[problem.nearest(label)]);
        let kept = kept.iter().map(|path| path.arcs.len() + 1);
        problem.max = needs.chain(kept).fold(pairs.longest, usize::max);
        carried.retain(|(arc, _)| problem.shortest[*arc] <= problem.max);
        problem.labels = Lists::group(problem.net.arcs(), &carried);
        let reversed: Vec<(usize, usize)> = carried.iter().map(|(a, label)| (*label, *a)).gather();
        problem.carriers = Lists::group(problem.wanted.len(), &reversed);
    }
    if options.strategy() == Strategy::Compact {
        for label in singles.iter() {
            problem.wanted[*label] = true;
        }
        sort(&mut pairs.list, &Ord::cmp);
        pairs.list.dedup();
        problem.set_pairs(pairs.list);
    }
    Ok(problem)
}

fn too_many(coverage: Coverage, remedy: &str) -> Diagnostic {
    Diagnostic::error(format!("`{coverage}` has too many goals here: the limit is {MOST_GOALS}"))
        .help(format!("{remedy}, or select fewer transitions with `tags`"))
}

struct Pairs {
    list: Vec<Pair>,
    /// The longest of the pairs' shortest walks.
    longest: usize,
    work: usize,
    search: Option<(Search, Vec<usize>)>,
}

impl Pairs {
    /// Adds each pair of `first` and a label that `is_second` which some walk meets.
    fn add(
        &mut self,
        problem: &Problem,
        first: usize,
        within: usize,
        is_second: &dyn Fn(usize) -> bool,
    ) {
        let fresh = || (Search::new(problem), vec![FAR; problem.wanted.len()]);
        let (search, shortest) = self.search.get_or_insert_with(fresh);
        let mut seconds = Vec::new();
        search.run(problem, first, within, &mut |arc, whole| {
            self.work += 1;
            for &label in problem.labels.of(arc) {
                if whole < shortest[label] && is_second(label) {
                    if shortest[label] == FAR {
                        seconds.push(label);
                    }
                    shortest[label] = whole;
                }
            }
            false
        });
        for second in seconds {
            self.longest = self.longest.max(std::mem::replace(&mut shortest[second], FAR));
            self.list.push(Pair { second, first, within });
        }
    }
}

/// The labels, in this order: starts, transitions, then whatever else is needed.
struct Labels {
    wanted: Vec<bool>,
    /// Each `(arc, label)`, sorted by arc.
    carried: Vec<(usize, usize)>,
    /// Each marker's first label, if it is a pair, and its second.
    markers: Vec<(Option<usize>, usize)>,
    transitions: std::ops::Range<usize>,
}

impl Labels {
    fn new(model: &Model, graph: &Graph, options: &Options, plain: &Net) -> Self {
        let (coverage, starts) = (options.coverage(), model.starts.len());
        let mut wanted = vec![true; starts];
        let is_goal = |tags: &[String]| coverage.has_transitions() && options.admits(tags);
        wanted.extend(model.transitions.iter().map(|t| is_goal(&t.details.tags)));
        let transitions = starts..wanted.len();
        let states = wanted.len();
        if coverage == Coverage::States {
            wanted.extend(model.states.iter().map(|_| true));
        }
        let mut fresh = |is_wanted: bool| {
            wanted.push(is_wanted);
            wanted.len() - 1
        };
        let mut of_transition: Vec<Vec<usize>> = transitions.clone().map(|l| vec![l]).gather();
        let mut side = |set: &[TransitionId]| match set {
            [only] => starts + only.index(),
            _ => {
                let label = fresh(false);
                for transition in set.iter() {
                    of_transition[transition.index()].push(label);
                }
                label
            }
        };
        let markers = model.markers.iter();
        let markers = markers
            .map(|m| ((!m.armed_by.is_empty()).then(|| side(&m.armed_by)), side(&m.fired_by)))
            .gather();
        let refusals: Vec<Option<usize>> =
            graph.actions.iter().map(|a| a.refused_in.map(|_| fresh(is_goal(&[])))).gather();

        let (mut carried, mut own) = (Vec::new(), Vec::new());
        for arc in 0..plain.arcs() {
            if plain.from[arc] == SOURCE {
                own.push(arc);
            } else {
                let action = graph.arcs[plain.origin[arc]].action;
                own.extend(
                    graph.actions[action]
                        .transitions
                        .iter()
                        .flat_map(|t| &of_transition[t.index()]),
                );
                own.extend(refusals[action.index()]);
            }
            if coverage == Coverage::States {
                own.extend(
                    model.lineage(graph.nodes[plain.to[arc] - 1].state).map(|s| states + s.index()),
                );
            }
            sort_distinct(&mut own);
            carried.extend(own.drain(..).map(|label| (arc, label)));
        }
        Self { wanted, carried, markers, transitions }
    }

    /// Returns a net whose nodes remember the last `n` actions, so that each run of `n + 1` is a
    /// label on single arcs, and moves the labels over to it.
    fn add_runs(
        &mut self,
        model: &Model,
        graph: &Graph,
        options: &Options,
        plain: Net,
        n: usize,
        max: usize,
    ) -> Result<Net, Diagnostic> {
        let inherited = Lists::group(plain.arcs(), &std::mem::take(&mut self.carried));
        let lengths = Lengths::new(&plain, 0);
        let is_admitted = |t: &TransitionId| options.admits(&model.transitions[*t].details.tags);
        let counts: Vec<bool> =
            graph.actions.iter().map(|a| a.transitions.iter().any(is_admitted)).gather();
        let mut nodes: Vec<(usize, Vec<usize>, usize)> = vec![(SOURCE, Vec::new(), 0)];
        let (mut ids, mut runs, first_run) = (Ids::default(), Ids::default(), self.wanted.len());
        let (mut arcs, mut from) = (Vec::new(), 0);
        while let Some((node, history, depth)) = nodes.get(from).cloned() {
            for &arc in plain.out.of(node) {
                // An arc that ends out of range gets no history: only written paths pass it.
                let is_in_range = depth + 1 + lengths.tail(0, plain.to[arc]) <= max;
                let action = (node != SOURCE).then(|| graph.arcs[plain.origin[arc]].action.index());
                let mut run = Vec::new();
                if let Some(action) = action.filter(|action| is_in_range && counts[*action]) {
                    run = [&history[..], &[action]].concat();
                }
                self.carried.extend(inherited.of(arc).iter().map(|label| (arcs.len(), *label)));
                if run.len() > n {
                    let label = first_run + runs.add_list(&run).0;
                    self.wanted.resize(first_run + runs.count(), true);
                    self.carried.push((arcs.len(), label));
                    run.remove(0);
                }
                let (id, is_new) = ids.add_list(&[&run[..], &[plain.to[arc]]].concat());
                if is_new {
                    nodes.push((plain.to[arc], run, depth + 1));
                }
                arcs.push((from, id + 1, plain.origin[arc]));
            }
            if runs.count().max(nodes.len() / 2) > MOST_GOALS || arcs.len() > MOST_RUN_ARCS {
                return Err(too_many(Coverage::Switch(n), "lower N or `max`"));
            }
            from += 1;
        }
        Ok(Net::new(nodes.iter().map(|(node, ..)| plain.is_end[*node]).gather(), &arcs))
    }
}
