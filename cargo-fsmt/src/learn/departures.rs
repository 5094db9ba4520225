//! Finds the places where a system departs from its model.
//!
//! The search walks the model beside the learned machine. Each departure is then a sequence that the
//! system itself has answered, so it is true even where the learned machine is wrong.

use std::collections::{HashSet, VecDeque};

use fsmt_core::emit::{Stimulus, TestModule};
use fsmt_core::graph::{ArcId, NodeId};
use fsmt_core::model::StartId;
use fsmt_core::source::Place;

use super::alphabet::{Alphabet, describe};
use super::machine::{INITIAL, Machine, State};
use super::system::{Answer, Input, Reply, Stop};
use super::teacher::Teacher;
use super::tree::{self, ROOT};

pub struct Departure {
    pub word: Vec<Input>,
    pub place: Place,
    pub expected: String,
    pub actual: String,
}

/// The result of a comparison.
#[derive(Default)]
pub struct Found {
    pub departures: Vec<Departure>,
    /// The first output at a step for which the model has none. Under `strict` or with a learned model,
    /// such an output is a departure instead.
    pub stray_output: Option<Departure>,
}

/// A point of the search: in the model, in the learned machine, and in the tree.
type Point = (NodeId, State, tree::NodeId);

pub struct Comparison<'a> {
    pub module: &'a TestModule,
    pub stimuli: &'a [Stimulus],
    pub alphabet: &'a Alphabet,
    pub machine: &'a Machine,
}

impl Comparison<'_> {
    /// Adds the departures to `found`.
    pub fn search(&self, teacher: &mut Teacher<'_>, found: &mut Found) -> Result<(), Stop> {
        let TestModule { model, graph, .. } = self.module;
        let start = graph.starts[StartId::new(0)];
        let first = &teacher.tree.replies[teacher.tree.reply(ROOT)];
        if !self.is_in(start, first) {
            let place = model.states[model.initial()].place.clone();
            let expected = format!("the state `{}`", graph.state_name(start));
            found.departures.push(Departure {
                word: Vec::new(),
                place,
                expected,
                actual: describe(first),
            });
        }
        let mut open: VecDeque<Point> = VecDeque::from([(start, INITIAL, ROOT)]);
        // A wrong output may be a sign of a wrong state, where all that follows would be wrong too. So
        // the search goes past one only into a part of the model that it cannot reach otherwise.
        let mut past_departures: VecDeque<Point> = VecDeque::new();
        let mut seen = HashSet::new();
        let mut reached = HashSet::new();
        let mut reported = HashSet::new();
        let mut end = Ok(());
        while let Some((node, state, here)) = open.pop_front().or_else(|| {
            std::iter::from_fn(|| past_departures.pop_front())
                .find(|point| !reached.contains(&point.0))
        }) {
            reached.insert(node);
            if !seen.insert((node, state)) {
                continue;
            }
            for (input, arcs) in self.steps_from(node) {
                let is_refusal = graph.action(arcs[0]).refused_in.is_some();
                let sent = if is_refusal { self.alphabet.refusal(input) } else { input };
                let child = match teacher.step(here, sent) {
                    // The answers that are known already may still show departures.
                    Err(Stop::Budget) => {
                        end = Err(Stop::Budget);
                        continue;
                    }
                    other => other?,
                };
                let reply_id = teacher.tree.reply(child);
                let reply = &teacher.tree.replies[reply_id];
                let point =
                    |arc: ArcId| (graph.arcs[arc].to, self.machine.rows[state][input].to, child);
                let departure = || {
                    let expected: Vec<String> =
                        arcs.iter().map(|arc| self.expectation(*arc, reply)).collect();
                    Departure {
                        word: teacher.tree.word(child),
                        place: self.place(arcs[0]).clone(),
                        expected: expected.join(" or "),
                        actual: describe(reply),
                    }
                };
                let fitting = arcs.iter().filter(|arc| self.fits(**arc, reply));
                if let Some(arc) = fitting.min_by_key(|arc| self.is_stray(**arc, reply)) {
                    if self.is_stray(*arc, reply) {
                        found.stray_output.get_or_insert_with(departure);
                    }
                    open.extend((!is_refusal).then(|| point(*arc)));
                    continue;
                }
                if !is_refusal
                    && !teacher.tree.is_dead(child)
                    && self.is_in(graph.arcs[arcs[0]].to, reply)
                {
                    past_departures.push_back(point(arcs[0]));
                }
                if reported.insert((graph.arcs[arcs[0]].action, reply_id)) {
                    found.departures.push(departure());
                }
            }
        }
        end
    }

    /// Each input of which the model says something in `node`, with its arcs. A known defect says nothing.
    fn steps_from(&self, node: NodeId) -> Vec<(Input, Vec<ArcId>)> {
        let TestModule { model, graph, .. } = self.module;
        let is_known = |arc: &ArcId| {
            graph
                .action(*arc)
                .transitions
                .iter()
                .any(|id| model.transitions[*id].details.known.is_some())
        };
        let step = |(position, (event, args)): (usize, &Stimulus)| {
            let arcs = graph
                .arcs_from(node)
                .filter(|arc| graph.action(*arc).stimulus() == (*event, &args[..]));
            let arcs: Vec<ArcId> = arcs.collect();
            (!arcs.is_empty() && !arcs.iter().any(is_known)).then(|| (Input::new(position), arcs))
        };
        self.stimuli.iter().enumerate().filter_map(step).collect()
    }

    fn fits(&self, arc: ArcId, reply: &Reply) -> bool {
        let TestModule { model, graph, .. } = self.module;
        let output = graph.output(model, arc);
        let answer_fits = match (&reply.answer, graph.action(arc).error(model)) {
            (Answer::Error(texts), Some(error)) => {
                texts.iter().any(|text| text.starts_with(error))
                    && output.is_none_or(|output| texts.iter().any(|text| text == output))
            }
            (Answer::Output(actual), None) => output.is_none() || output == actual.as_deref(),
            _ => false,
        };
        let is_forbidden =
            (self.module.attribute.strict || model.is_learned) && self.is_stray(arc, reply);
        answer_fits && !is_forbidden && self.is_in(graph.arcs[arc].to, reply)
    }

    /// Whether the reply has an output and the arc has none. As in a test, `true` and empty text
    /// count only against a learned model.
    fn is_stray(&self, arc: ArcId, reply: &Reply) -> bool {
        let TestModule { model, graph, .. } = self.module;
        let Answer::Output(Some(actual)) = &reply.answer else { return false };
        let counts = model.is_learned || !["true", ""].contains(&actual.as_str());
        counts && graph.output(model, arc).is_none()
    }

    /// Whether any state that the reply reports is that of `node`. The runner sorts the regions.
    fn is_in(&self, node: NodeId, reply: &Reply) -> bool {
        let TestModule { model, graph, .. } = self.module;
        let mut names: Vec<&str> =
            graph.nodes[node].states().iter().map(|id| model.states[*id].name.as_str()).collect();
        names.sort_unstable();
        reply.state.as_ref().is_none_or(|state| *state == names.join(", "))
    }

    fn expectation(&self, arc: ArcId, actual: &Reply) -> String {
        let TestModule { model, graph, .. } = self.module;
        let action = graph.action(arc);
        let mut text = match (action.error(model), graph.output(model, arc)) {
            _ if action.refused_in.is_some() => "a refusal".to_owned(),
            (Some(""), None) => "an error".to_owned(),
            (Some(error), output) => format!("the error {:?}", output.unwrap_or(error)),
            (None, Some(output)) => format!("{output:?}"),
            (None, None) => "no output".to_owned(),
        };
        if actual.state.is_some() {
            text += &format!(", then the state `{}`", graph.state_name(graph.arcs[arc].to));
        }
        text
    }

    fn place(&self, arc: ArcId) -> &Place {
        let TestModule { model, graph, .. } = self.module;
        let action = graph.action(arc);
        match action.refused_in {
            Some(state) => &model.states[state].place,
            None => &model.transitions[action.transitions[0]].place,
        }
    }
}
