//! The last check of a hypothesis: its own `conformance` suite.

use std::thread;

use fsmt_core::graph::{Path, lower};
use fsmt_core::options::{Coverage, Effort, Options};
use fsmt_core::plan::{Request, plan};

use super::interrupt;
use super::machine::Machine;
use super::system::{Input, Stop};

/// A suite that fails every other machine with at most `extra` more states.
pub struct Proof {
    pub extra: usize,
    pub words: Vec<Vec<Input>>,
}

/// The suite for the most extra states, up to `extra`, that the planner's limits allow.
pub fn plan_for(machine: &Machine, extra: usize) -> Result<Option<Proof>, Stop> {
    let mut text = "initial = '0'\ntransitions = [\n".to_owned();
    for (state, row) in machine.rows.iter_enumerated() {
        for (input, transition) in row.iter_enumerated() {
            let [from, event, to, output] =
                [state.raw(), input.raw(), transition.to.raw(), transition.reply.raw()];
            text += &format!(
                "{{ from = '{from}', event = '{event}', to = '{to}', output = '{output}' }},\n"
            );
        }
    }
    text += "]\n";
    // The planner cannot be stopped, so Ctrl-C leaves its thread behind.
    let (sender, receiver) = std::sync::mpsc::channel();
    thread::spawn(move || sender.send((0..=extra).rev().find_map(|extra| proof(&text, extra))));
    Ok(interrupt::receive(&receiver, std::time::Duration::MAX)?.unwrap_or_default())
}

fn proof(model: &str, extra: usize) -> Option<Proof> {
    let model = fsmt_core::read::bytes("hypothesis.toml", model.as_bytes()).ok()?;
    let graph = lower(&model).ok()?;
    let options = Options {
        coverage: Some(Coverage::Conformance(extra)),
        effort: Some(Effort::Quick),
        ..Options::default()
    };
    let plan = plan(Request::new(&model, &graph, &options)).ok()?;
    let word = |path: &Path| {
        let events = path.arcs.iter().map(|arc| graph.action(*arc).name(&model));
        events.map(|event| event.parse().ok().map(Input::new)).collect::<Option<Vec<Input>>>()
    };
    let words = plan.paths.iter().map(word).collect::<Option<_>>()?;
    plan.is_complete?.then_some(Proof { extra, words })
}
