//! The learner's inputs, in the user's words.

use fsmt_core::emit::Stimulus;
use fsmt_core::model::Model;
use fsmt_core::text::{printable, toml_key};
use index_vec::IndexVec;

use super::system::{Answer, Input, Reply};

pub struct Letter {
    pub event: String,
    /// The event with its arguments.
    pub label: String,
    /// The value of the key `with` that gives just these arguments.
    pub with: Option<String>,
}

pub struct Alphabet(pub IndexVec<Input, Letter>);

impl Alphabet {
    pub fn of_events(events: &[String]) -> Self {
        Self(
            events
                .iter()
                .map(|event| Letter { event: event.clone(), label: event.clone(), with: None })
                .collect(),
        )
    }

    pub fn of_stimuli(model: &Model, stimuli: &[Stimulus]) -> Self {
        let letter = |(event, args): &Stimulus| {
            let event = &model.events[*event];
            let lists = event.parameters.iter().zip(args);
            let lists: Vec<String> = lists
                .map(|(one, value)| {
                    format!("{} = [{}]", toml_key(&one.name.text), one.literal(*value))
                })
                .collect();
            let with = (!args.is_empty()).then(|| format!("{{ {} }}", lists.join(", ")));
            Letter { event: event.name.clone(), label: event.show(args), with }
        };
        Self(stimuli.iter().map(letter).collect())
    }

    /// The input that asks the `refuse` function about `input`.
    pub fn refusal(&self, input: Input) -> Input {
        input + self.0.len()
    }

    pub fn label(&self, input: Input) -> &str {
        &self.0[input % self.0.len()].label
    }

    /// A sequence such as `open, put ×3, close`.
    pub fn show(&self, word: &[Input]) -> String {
        let run = |run: &[Input]| match run.len() {
            1 | 2 => vec![self.label(run[0]); run.len()].join(", "),
            count => format!("{} ×{count}", self.label(run[0])),
        };
        printable(&word.chunk_by(PartialEq::eq).map(run).collect::<Vec<_>>().join(", "))
    }
}

pub fn describe(Reply { answer, state }: &Reply) -> String {
    let mut text = match answer {
        Answer::Output(Some(output)) => format!("{output:?}"),
        Answer::Output(None) | Answer::Nothing => "no output".to_owned(),
        Answer::Error(texts) => format!("the error {:?}", texts.first().map_or("", String::as_str)),
        Answer::Crash(why) => why.clone(),
    };
    text.extend(state.iter().map(|state| format!(", then the state `{state}`")));
    printable(&text)
}
