//! The test of one path, on a system that chooses.

use super::context::{Context, Verdict};
use crate::model::choices::rows::Choices;
use crate::model::table::rows::TablePath;
use crate::report::{choices, stderr};
use crate::run::runner::NewSystem;
use crate::search::follow::follower::Follower;
use crate::search::shrink::choices::ChoiceShrinker;

/// Follows the path on as many fresh systems as its goals need.
pub(super) async fn follow(
    context: Context,
    model: &'static Choices,
    new_system: NewSystem<&'static Choices>,
    path: &TablePath,
) -> Verdict {
    let timeout = context.settings.timeout;
    let goals = path.steps.iter().map(|arc| model.id_of(arc)).collect();
    let mut follower = Follower::new(model, path.start, goals, timeout);
    loop {
        context.take(model, new_system, &mut follower, ChoiceShrinker::new(model, timeout)).await?;
        if !follower.needs_fresh_system() {
            break;
        }
    }
    // A walk claims no coverage.
    if context.subject.walk.is_none() && !follower.unreached().is_empty() {
        stderr::say(&choices::unreached(model, &context.subject, follower.unreached()));
    }
    Ok(None)
}
