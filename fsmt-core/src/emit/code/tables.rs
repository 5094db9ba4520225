//! The model as static data for the runner, so that a test never opens it.
//!
//! The runner's ids are positions in these tables. Those of nodes and states differ from the
//! graph's, since the tables may leave some out.

use std::time::Duration;

use index_vec::IndexVec;
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::test_functions;
use super::variables::Usage;
use crate::emit::check::handlers::{Handler, HandlerId, Handlers};
use crate::emit::check::unchecked;
use crate::emit::parse::annotated::Annotated;
use crate::emit::parse::test_module::TestModule;
use crate::emit::parse::tokens::{number, option};
use crate::graph::{ActionId, ArcId, Graph, Node, NodeId, TextId};
use crate::model::{Chooser, MarkerId, Model, StartId, TransitionId, Type, Variable};
use crate::source::Place;
use crate::suite::Test;

/// A graph with up to this many arcs is written out whole. That lets shrinking find short cuts, and
/// lets a report follow a system that left the path. Of a larger graph only the arcs that tests take
/// are written, which keeps the build quick.
const MOST_ARCS_OF_WHOLE_GRAPH: usize = 2000;

/// The static that describes the module's handlers and options.
pub(crate) fn module(module: Annotated<'_>, handlers: &Handlers<'_>) -> TokenStream {
    let attribute = module.attribute;
    let test_header = test_functions::header(module);
    let rows = handlers.by_id.iter().map(|row| handler(module, handlers, row));
    let [state, invariant, observe, finish, teardown] =
        [handlers.state, handlers.invariant, handlers.observe, handlers.finish, handlers.teardown]
            .map(|id| option(id.map(handler_id)));
    let variants = attribute.variants.iter().map(ToString::to_string);
    let is_strict = attribute.strict;
    let shrinks = attribute.shrink.unwrap_or(true);
    let timeout = option(attribute.timeout.map(duration));
    let fields = quote! {
        handlers: &[#(#rows),*],
        resolved: ::std::sync::OnceLock::new(),
        state: #state,
        invariant: #invariant,
        observe: #observe,
        finish: #finish,
        teardown: #teardown,
        variants: &[#(#variants),*],
        is_strict: #is_strict,
        shrinks: #shrinks,
        timeout: #timeout,
        test_header: #test_header,
        origin: __fsmt::origin!(),
    };
    static_struct(&quote!(__FSMT_MODULE), &quote!(Module), &fields)
}

/// The static that holds the model.
pub(crate) fn table(tables: &Tables<'_>) -> TokenStream {
    let model = tables.model;
    let files = model.sources.iter().map(|source| &source.name);
    let variables = model.variables.iter().map(variable);
    let states = tables.states.iter().map(|node| tables.state(node));
    let nodes = tables.nodes.iter().map(|node| tables.node(*node));
    let starts = model.starts.indices().map(|start| tables.start(start));
    let arcs = tables.arcs.iter().map(|arc| tables.arc(*arc));
    let is_whole = tables.arcs.len() == tables.graph.arcs.len();
    let is_learned = model.is_learned;
    let markers = model.markers.indices().map(|marker| tables.marker(marker));
    let fields = quote! {
        module: &__FSMT_MODULE,
        files: &[#(#files),*],
        variables: &[#(#variables),*],
        states: &[#(#states),*],
        nodes: &[#(#nodes),*],
        starts: &[#(#starts),*],
        arcs: &[#(#arcs),*],
        is_whole: #is_whole,
        is_learned: #is_learned,
        markers: &[#(#markers),*],
    };
    static_struct(&quote!(__FSMT_TABLE), &quote!(Table), &fields)
}

/// A static of one of the runner's types. The imports in its block shadow the module's own names.
pub(crate) fn static_struct(
    name: &TokenStream,
    kind: &TokenStream,
    fields: &TokenStream,
) -> TokenStream {
    quote! {
        #[allow(dead_code, unused_imports, clippy::all, clippy::pedantic)]
        static #name: __fsmt::tables::#kind = {
            use ::core::option::Option::{None, Some};
            use __fsmt::tables::*;
            #kind { #fields }
        };
    }
}

/// Writes the rows.
pub(crate) struct Tables<'m> {
    model: &'m Model,
    graph: &'m Graph,
    handlers: &'m Handlers<'m>,
    keys: IndexVec<ArcId, String>,
    // The next three list what has a row, each in ascending order.
    /// One node for each set of active states.
    states: Vec<&'m Node>,
    nodes: Vec<NodeId>,
    arcs: Vec<ArcId>,
}

impl<'m> Tables<'m> {
    pub fn new(module: &'m TestModule, handlers: &'m Handlers<'m>, tests: &[Test]) -> Self {
        let TestModule { model, graph, .. } = module;
        let arcs = if graph.arcs.len() <= MOST_ARCS_OF_WHOLE_GRAPH || model.has_choices() {
            graph.arcs.indices().collect()
        } else {
            ascending(tests.iter().flat_map(|test| test.path.arcs.iter().copied()))
        };
        let nodes = ascending(
            arcs.iter().map(|arc| graph.arcs[*arc].to).chain(graph.starts.iter().copied()),
        );
        let mut states: Vec<&Node> = match module.attribute.walks {
            Some(_) => graph.nodes.iter().collect(),
            None => nodes.iter().map(|node| &graph.nodes[*node]).collect(),
        };
        states.sort_by_key(|node| node.states());
        states.dedup_by_key(|node| node.view);
        Self { model, graph, handlers, keys: graph.keys(model), states, nodes, arcs }
    }

    fn node_id(&self, node: NodeId) -> TokenStream {
        let row = number(self.nodes.partition_point(|other| *other < node));
        quote!(NodeId(#row))
    }

    pub fn state_row(&self, node: &Node) -> usize {
        self.states.partition_point(|other| other.states() < node.states())
    }

    /// A key that is equal for arcs whose rows differ only in their ends.
    pub fn template_key(&self, arc: ArcId) -> (ActionId, Option<TextId>, &str, bool, Usage) {
        (
            self.graph.arcs[arc].action,
            self.graph.arcs[arc].returned,
            &self.keys[arc],
            self.is_ambiguous(arc),
            Usage::of(self.model, self.graph, arc),
        )
    }

    fn is_ambiguous(&self, arc: ArcId) -> bool {
        let graph = self.graph;
        let mut others = graph.arcs_from(graph.arcs[arc].from).filter(|other| *other != arc);
        // A move or an answer of the system's choice is always written by its key.
        graph.chooser(self.model, arc) != Chooser::Test
            || others.any(|other| graph.action(other).stimulus() == graph.action(arc).stimulus())
    }

    fn state(&self, node: &Node) -> TokenStream {
        let name = &self.graph.views[node.view];
        let leaves = node.states().iter().map(|leaf| &self.model.states[*leaf].name);
        let checks = node
            .active(self.model)
            .into_iter()
            .filter_map(|state| self.handlers.of_state[state])
            .map(handler_id);
        quote!(State { name: #name, leaves: &[#(#leaves),*], checks: &[#(#checks),*] })
    }

    fn node(&self, node: NodeId) -> TokenStream {
        let first_arc = number(self.arcs.partition_point(|arc| self.graph.arcs[*arc].from < node));
        let node = &self.graph.nodes[node];
        let state = number(self.state_row(node));
        let values = node.configuration.values.iter().copied().map(Literal::i64_unsuffixed);
        quote!(Node { state: StateId(#state), values: &[#(#values),*], first_arc: #first_arc })
    }

    fn start(&self, start: StartId) -> TokenStream {
        let name = self.model.start_name(start);
        let node = self.node_id(self.graph.starts[start]);
        let declared = self.model.starts[start].values.iter().copied().map(Literal::i64_unsuffixed);
        quote!(Start { name: #name, node: #node, declared: &[#(#declared),*] })
    }

    pub fn arc(&self, id: ArcId) -> TokenStream {
        let Self { model, graph, .. } = self;
        let arc = graph.arcs[id];
        let action = graph.action(id);
        let from = self.node_id(arc.from);
        let to = self.node_id(arc.to);
        let action_id = number(arc.action);
        let key = &self.keys[id];
        let event = action.name(model);
        let label = action.label(model);
        let parameters = model.events[action.event].parameters.iter().map(variable);
        let args = action.args.iter().copied().map(Literal::i64_unsuffixed);
        let is_ambiguous = self.is_ambiguous(id);
        let is_refusal = action.refused_in.is_some();
        let handler = handler_id(self.handlers.of_action[arc.action]);
        let output = option(graph.output(model, id));
        let error = option(action.error(model));
        let weight = action.weight(model);
        let is_known =
            action.transitions.iter().any(|id| model.transitions[*id].details.known.is_some());
        let branches = action.branches(model).map(|branch| &model.transitions[branch].event);
        let Usage { assigns, reads, updates } = Usage::of(model, graph, id);
        let [assigns, reads, updates] =
            [assigns, reads, updates].map(|set| set.into_iter().map(number));
        let place = self.place(id);
        let file = model.sources.iter().position(|source| source.name == place.source.name);
        let file = number(file.unwrap_or(0));
        let line = number(place.line());
        quote! {
            Arc {
                from: #from,
                to: #to,
                action: ActionId(#action_id),
                key: #key,
                event: #event,
                label: #label,
                parameters: &[#(#parameters),*],
                args: &[#(#args),*],
                is_ambiguous: #is_ambiguous,
                is_refusal: #is_refusal,
                handler: #handler,
                output: #output,
                error: #error,
                weight: #weight,
                is_known: #is_known,
                branches: &[#(#branches),*],
                assigns: &[#(#assigns),*],
                reads: &[#(#reads),*],
                updates: &[#(#updates),*],
                file: FileId(#file),
                line: #line,
            }
        }
    }

    /// Where an arc's transition is written. A refusal has only its state.
    fn place(&self, arc: ArcId) -> &'m Place {
        let Self { model, graph, .. } = self;
        match graph.action(arc).transitions.first() {
            Some(transition) => &model.transitions[*transition].place,
            None => &model.states[graph.action(arc).refused_in.expect("it is a refusal")].place,
        }
    }

    fn marker(&self, id: MarkerId) -> TokenStream {
        let marker = &self.model.markers[id];
        let name = &marker.name.text;
        let handler = handler_id(self.handlers.of_marker[id]);
        let is_pair = !marker.armed_by.is_empty();
        let armed_by = option(is_pair.then(|| self.actions_taking(&marker.armed_by)));
        let fired_by = self.actions_taking(&marker.fired_by);
        let is_known = marker.known.is_some();
        quote! {
            Marker {
                name: #name,
                handler: #handler,
                armed_by: #armed_by,
                fired_by: #fired_by,
                is_known: #is_known,
            }
        }
    }

    fn actions_taking(&self, transitions: &[TransitionId]) -> TokenStream {
        let actions = &self.graph.actions;
        let ids = actions.indices().filter(|id| actions[*id].takes_any(transitions)).map(number);
        quote!(&[#(ActionId(#ids)),*])
    }
}

fn handler(module: Annotated<'_>, handlers: &Handlers<'_>, handler: &Handler<'_>) -> TokenStream {
    let presence = match handler.certain().map(|function| function.takes_step()) {
        Some(takes_step) => quote!(Presence::Present { takes_step: #takes_step }),
        None => quote!(Presence::Absent),
    };
    let name = &handler.name;
    let fallback = option(handler.fallback.map(handler_id));
    let is_quiet = unchecked::is_quiet(module, handlers, handler);
    let is_named = !handler.written.is_empty() || module.syntax.imports(name);
    let may_read_output = handler.may_read(module.syntax, &["output"]);
    let may_read_values = handler.may_read(module.syntax, &["after"]);
    quote! {
        Handler {
            name: #name,
            presence: #presence,
            fallback: #fallback,
            is_quiet: #is_quiet,
            is_named: #is_named,
            may_read_output: #may_read_output,
            may_read_values: #may_read_values,
        }
    }
}

pub(crate) fn variable(Variable { name, kind, listed, names, .. }: &Variable) -> TokenStream {
    let name = &name.text;
    let is_bool = *kind == Type::Bool;
    let names = listed.iter().zip(names).map(|(value, name)| quote!((#value, #name)));
    quote!(Variable { name: #name, is_bool: #is_bool, names: &[#(#names),*] })
}

pub(crate) fn duration(time: Duration) -> TokenStream {
    let nanoseconds = u64::try_from(time.as_nanos()).unwrap_or(u64::MAX);
    quote!(::core::time::Duration::from_nanos(#nanoseconds))
}

pub(crate) fn handler_id(id: HandlerId) -> TokenStream {
    let id = number(id);
    quote!(HandlerId(#id))
}

fn ascending<T: Ord>(ids: impl Iterator<Item = T>) -> Vec<T> {
    let mut ids: Vec<T> = ids.collect();
    ids.sort_unstable();
    ids.dedup();
    ids
}
