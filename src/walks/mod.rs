//! Random valid paths, drawn at run time.
#![allow(missing_docs, reason = "public only for generated code")]

mod draw;
mod unpack;

use std::hash::{BuildHasher, RandomState};

use crate::case::Walk;
use crate::machine::{Arc, Machine, Path};
use crate::settings::parsed;
use draw::Walker;

/// The whole model, in a form that costs the compiler little whatever its size.
pub struct Walks {
    pub count: usize,
    pub min: usize,
    pub max: usize,
    /// One arc of each kind, to be copied with other ends.
    pub kinds: &'static [Arc],
    /// For each node a line of numbers: 1 if it is an end or else 0, its state, then its values.
    pub nodes: &'static str,
    /// For each node a line with the kind and the target of each arc that leaves it.
    pub arcs: &'static str,
    /// The node of each start.
    pub starts: &'static [usize],
    /// False if known defects are left out.
    pub is_whole: bool,
}

impl Walks {
    /// The machine with all its arcs, and the walks through it.
    pub(crate) fn draw(
        &self,
        planned: &'static Machine,
    ) -> Result<(&'static Machine, impl Iterator<Item = (Walk, Path)>), String> {
        let count = parsed("FSMT_WALKS", "such as `200`", |text| text.parse().ok())?;
        let seed = parsed("FSMT_SEED", "such as `7`, or `random`", |text| match text {
            "random" => Some(RandomState::new().hash_one(0)),
            _ => text.parse().ok(),
        })?;
        let (count, seed) = (count.unwrap_or(self.count), seed.unwrap_or(0));
        let (machine, ends) = unpack::machine(self, planned);
        let mut walker = Walker::new(machine, &ends, self.min..=self.max, seed);
        Ok((machine, (1..=count).map(move |number| (Walk { seed, number, count }, walker.walk()))))
    }
}
