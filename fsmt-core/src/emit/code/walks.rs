//! The whole model for random walks, packed into two strings that cost the compiler little.

use std::collections::HashMap;
use std::fmt::Write;

use proc_macro2::TokenStream;
use quote::quote;

use super::tables::{Tables, static_struct};
use crate::diagnostic::Diagnostic;
use crate::emit::error::SpannedError;
use crate::emit::parse::test_module::TestModule;
use crate::emit::parse::tokens::number;
use crate::graph::Detour;
use crate::options::Range;
use crate::suite::Test;
use crate::{plan, verify};

/// With no `max`, a walk may have this many steps, or twice those of the longest test.
const USUAL_MAX: usize = 100;

/// The static that `fsmt_random_walks` reads, if the module asks for walks.
pub(crate) fn table(
    module: &TestModule,
    tables: &Tables<'_>,
    tests: &[Test],
) -> Result<TokenStream, SpannedError> {
    let TestModule { model, attribute, .. } = module;
    let Some(count) = attribute.walks else { return Ok(TokenStream::new()) };
    let detour = plan::detour(model, &module.graph, &attribute.options)
        .map_err(|error| SpannedError::new(attribute.span("model"), error))?;
    let Range { min, max } = range(module, &detour, tests)?;
    let Detour { graph, originals, .. } = &detour;
    let mut nodes = String::new();
    let mut arcs = String::new();
    let mut templates = Vec::new();
    let mut template_of = HashMap::new();
    for (id, node) in graph.nodes.iter_enumerated() {
        _ = write!(nodes, "{} {}", u8::from(node.is_end), tables.state_row(node));
        node.configuration.values.iter().for_each(|value| _ = write!(nodes, " {value}"));
        for arc in graph.arcs_from(id) {
            let template =
                *template_of.entry(tables.template_key(originals[arc])).or_insert_with(|| {
                    templates.push(tables.arc(originals[arc]));
                    templates.len() - 1
                });
            _ = write!(arcs, "{template} {} ", graph.arcs[arc].to.index());
        }
        nodes.push('\n');
        arcs.push('\n');
    }
    let starts = graph.starts.iter().map(|node| number(*node));
    let is_whole = model.known_defects().is_empty();
    let fields = quote! {
        count: #count,
        min: #min,
        max: #max,
        graph: Packed {
            templates: &[#(#templates),*],
            nodes: #nodes,
            arcs: #arcs,
            starts: &[#(#starts),*],
            is_whole: #is_whole,
        },
    };
    Ok(static_struct(&quote!(__FSMT_WALKS), &quote!(Walks), &fields))
}

/// The lengths that a walk may have. It is an error if the weights allow no walk.
fn range(module: &TestModule, detour: &Detour, tests: &[Test]) -> Result<Range, SpannedError> {
    let TestModule { model, attribute, .. } = module;
    let longest = tests.iter().map(|test| test.path.arcs.len()).max().unwrap_or(0);
    let min = attribute.options.min();
    let range =
        Range { min, max: attribute.options.max.unwrap_or(USUAL_MAX.max(2 * longest).max(min)) };
    let graph = &detour.graph;
    if verify::has_path(&graph.with_arcs(|arc| graph.action(arc).weight(model) > 0), range) {
        return Ok(range);
    }
    let message = format!("every path of {min} to {} steps has one of weight 0", range.max);
    let mut error = Diagnostic::error(message)
        .help("give a `weight` above 0 to the transitions of some path, or remove `walks`");
    let weightless = model.transitions.iter().find(|one| one.details.weight == Some(0));
    error.place = weightless.map(|transition| transition.place.clone());
    Err(SpannedError::new(attribute.span("walks"), error))
}
