//! The test that `cargo fsmt learn` drives.
//!
//! Each line of standard input is `reset`, `send N` or `refuse N`, where N is an input's position. Each
//! reply is a line of JSON after [`MARK`]. The command does the rest, and watches for hangs.

use std::future::poll_fn;
use std::task::Poll;

use super::context::Verdict;
use crate::model::cause::Cause;
use crate::model::observation::{Answer, Observation, Output};
use crate::model::specification::StartId;
use crate::model::step::{Step, Values, Variable};
use crate::model::table::rows::Table;
use crate::module::{HandlerId, Module, Presence};
use crate::report::cause::in_one_line;
use crate::report::text::quoted;
use crate::run::runner::NewSystem;
use crate::system::catch::{Quiet, catch};
use crate::system::interface::{Calling, System};
use crate::system::runtime;

/// Sets replies apart from what handlers print.
const MARK: &str = "\u{1}fsmt ";

pub struct Inputs {
    pub module: &'static Module,
    pub initial: &'static str,
    pub inputs: &'static [Input],
}

/// An event with its arguments.
pub struct Input {
    pub event: &'static str,
    pub parameters: &'static [Variable],
    pub args: &'static [i64],
    pub handler: HandlerId,
    pub refuser: Option<HandlerId>,
}

/// One system, from one reset to the next.
struct Served {
    module: &'static Module,
    system: Box<dyn System<&'static Table>>,
    step: Step,
}

/// The JSON fields of a reply, or a crash in words.
type Reply = Result<Vec<String>, String>;

impl Inputs {
    pub(super) async fn serve(
        &self,
        new_system: NewSystem<&'static Table>,
        variant: usize,
    ) -> Verdict {
        let _quiet = Quiet::begin();
        let fresh =
            || Served { module: self.module, system: new_system(variant), step: self.first_step() };
        let mut served = fresh();
        let mut line = String::new();
        while std::io::stdin().read_line(&mut line).is_ok_and(|count| count > 0) {
            let input = |number: &str| {
                &self.inputs[number.parse::<usize>().expect("the command sends a number")]
            };
            let reply = match line.trim().split_once(' ') {
                Some(("send", number)) => served.send(input(number), input(number).handler).await,
                Some((_, number)) => {
                    served
                        .send(
                            input(number),
                            input(number).refuser.expect("the model refuses the event"),
                        )
                        .await
                }
                None => {
                    std::mem::replace(&mut served, fresh()).discard().await;
                    served.start().await
                }
            };
            let fields = reply.unwrap_or_else(|why| vec![field("crash", &why)]);
            println!("{MARK}{{{}}}", fields.join(","));
            line.clear();
        }
        served.discard().await;
        Ok(None)
    }

    fn first_step(&self) -> Step {
        let none = Values { variables: &[], values: &[] };
        Step {
            from: self.initial,
            event: "",
            to: self.initial,
            states: &[],
            args: none,
            output: None,
            error: None,
            position: 0,
            branches: &[],
            before: none,
            after: none,
        }
    }
}

impl Served {
    async fn start(&mut self) -> Reply {
        runtime::mark_used();
        guarded("start", self.system.start(StartId(0), &self.step)).await?;
        self.check(Vec::new()).await
    }

    async fn send(&mut self, input: &Input, handler: HandlerId) -> Reply {
        let args = Values { variables: input.parameters, values: input.args };
        self.step = Step {
            from: "",
            to: "",
            event: input.event,
            args,
            position: self.step.position + 1,
            ..self.step
        };
        let handler = self.module.or_fallback(handler);
        let name = self.module[handler].name;
        let answer = match guarded(name, self.system.send(handler, &self.step)).await? {
            Answer::Error(error) | Answer::Value { inner_error: Some(error), .. } => {
                let texts: Vec<String> = error.0.iter().map(|text| quoted(text)).collect();
                Some(format!("\"error\":[{}]", texts.join(",")))
            }
            Answer::Value { output: Output::Text(text), .. } => Some(field("output", &text)),
            Answer::Refusal(Observation::Verdict(false)) => {
                return Err(in_one_line(name, &Cause::ReturnedFalse));
            }
            _ => None,
        };
        if !self.system.exists() {
            return Err(in_one_line(name, &Cause::SystemLost));
        }
        self.check(Vec::from_iter(answer)).await
    }

    /// Calls the checks that need no step, since a step would tell them what a model expects.
    async fn check(&mut self, mut fields: Vec<String>) -> Reply {
        let module = self.module;
        let checks = [module.state, module.invariant, module.observe].into_iter().flatten();
        for check in
            checks.filter(|id| module.presence(*id) == Presence::Present { takes_step: false })
        {
            let name = module[check].name;
            match guarded(name, self.system.observe(check, &self.step)).await? {
                Observation::Verdict(false) => {
                    return Err(in_one_line(name, &Cause::ReturnedFalse));
                }
                Observation::State(state) => fields.push(field("state", state)),
                Observation::States(mut states) => {
                    states.sort_unstable();
                    fields.push(field("state", &states.join(", ")));
                }
                Observation::Snapshot(text) => fields.push(field("label", &text)),
                Observation::Verdict(true) | Observation::Unreadable(_) => {}
            }
        }
        Ok(fields)
    }

    /// A failure in cleaning up is no answer to an input, so it is left for the suite to report.
    async fn discard(mut self) {
        if let Some(teardown) =
            self.module.teardown.filter(|id| self.module.has(*id) && self.system.exists())
        {
            _ = guarded("teardown", self.system.finish(teardown, &self.step)).await;
        }
        _ = catch(|| drop(self));
        if runtime::is_used() {
            runtime::renew().await;
        }
    }
}

fn field(key: &str, text: &str) -> String {
    format!("\"{key}\":{}", quoted(text))
}

/// Awaits a call, and puts a panic or an `Err` into words.
async fn guarded<T>(callee: &str, mut call: Calling<'_, T>) -> Result<T, String> {
    let polled = poll_fn(|context| {
        catch(|| call.as_mut().poll(context)).unwrap_or_else(|cause| Poll::Ready(Err(cause)))
    });
    polled.await.map_err(|cause| in_one_line(callee, &cause))
}
