//! The test that takes random walks through a model file.

use super::context::{Context, Verdict};
use super::settings;
use crate::model::table::packed::Packed;
use crate::model::table::rows::Table;
use crate::report::subject::{Budget, Subject, WalkNumber};
use crate::run::source::Source;
use crate::search::random::Random;
use crate::search::walks::mixed::MixedWalk;
use crate::search::walks::table::TableRules;
use crate::search::walks::tour::Tour;

/// What the option `walks` asks for.
pub struct Walks {
    pub count: usize,
    pub min: usize,
    pub max: usize,
    pub graph: Packed,
}

impl Walks {
    pub(super) async fn take(
        &self,
        context: Context,
        planned: &'static Table,
        take: impl AsyncFn(Context, &'static Table, &mut dyn Source<&'static Table>) -> Verdict,
    ) -> Verdict {
        let count = settings::walks()?.unwrap_or(self.count);
        let seed = settings::seed()?;
        let (table, ends) = self.graph.unpack(planned);
        let mut rules = TableRules::new(table, &ends, self.min..=self.max);
        let mut random = Random(seed);
        let mut tour = Tour::new();
        for number in 1..=count {
            let walk = Some(WalkNumber { seed, number, budget: Budget::Walks(count) });
            let context = Context { subject: Subject { walk, ..context.subject }, ..context };
            if number <= count.div_ceil(2)
                && let Some(mut walk) = tour.walk(&mut rules, &mut random)
            {
                take(context, table, &mut walk).await?;
                continue;
            }
            let mut walk = MixedWalk::new(&mut rules, &mut random);
            take(context, table, &mut walk).await?;
        }
        Ok(None)
    }
}
