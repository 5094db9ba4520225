//! Pricing by enumeration, for models so small that all their valid walks can be listed.
//!
//! Each walk is stored with the goals that it meets, each once. So unlike the dynamic programme, a
//! pool prices pairs too, and gives no credit for passing a goal twice.

use index_vec::{IndexVec, index_vec};

use super::pricing::{Column, NO_WALK, Pricer};
use crate::plan::ids::GoalId;
use crate::plan::problem::Problem;
use crate::plan::walk::Walk;

pub(super) struct Pool {
    /// Shortest first.
    columns: Vec<Column>,
    /// For each row, the first column that meets it.
    first_columns: Vec<usize>,
    /// For each length, the column that the last scan found.
    found: Vec<usize>,
}

impl Pool {
    /// Lists the walks of up to `horizon` arcs. `None` if they have more than `most_arcs` in all.
    pub fn new(problem: &Problem, horizon: usize, most_arcs: usize) -> Option<Self> {
        let mut arcs = 0;
        let is_complete = problem.each_walk(horizon, most_arcs, |walk| arcs += walk.len());
        if !is_complete || arcs > most_arcs {
            return None;
        }
        let mut walks: Vec<Walk> = Vec::new();
        problem.each_walk(horizon, most_arcs, |walk| walks.push(walk.to_vec()));
        walks.sort_by_key(Vec::len);
        let found = vec![0; walks.last()?.len() + 1];

        let mut row_of: IndexVec<GoalId, Option<usize>> = index_vec![None; problem.goal_ids()];
        let mut columns = Vec::new();
        let mut first_columns = Vec::new();
        for walk in walks {
            let row = |goal: GoalId| {
                *row_of[goal].get_or_insert_with(|| {
                    first_columns.push(columns.len());
                    first_columns.len() - 1
                })
            };
            let rows = problem.goals_of(&walk).into_iter().map(row).collect();
            columns.push(Column { walk, rows });
        }
        Some(Self { columns, first_columns, found })
    }
}

impl Pricer for Pool {
    fn demands(&self) -> Vec<usize> {
        vec![1; self.first_columns.len()]
    }

    fn first_walks(&self) -> Vec<Walk> {
        self.first_columns.iter().map(|&column| self.columns[column].walk.clone()).collect()
    }

    fn scan(&mut self, prices: &[f64]) -> Vec<f64> {
        let mut highest: Box<[f64]> = vec![NO_WALK; self.found.len()].into();
        for (index, column) in self.columns.iter().enumerate() {
            let rows = column.rows.as_slice();
            let length = column.walk.len();
            // Hot in the unoptimised macro, hence `while`.
            let mut price = 0.0;
            let mut at = rows.len();
            while at > 0 {
                at -= 1;
                price += prices[rows[at]];
            }
            if price > highest[length] {
                highest[length] = price;
                self.found[length] = index;
            }
        }
        highest.into()
    }

    fn column(&self, length: usize) -> Column {
        self.columns[self.found[length]].clone()
    }

    fn scan_work(&self) -> usize {
        self.columns.iter().map(|column| column.rows.len() + 4).sum()
    }
}
