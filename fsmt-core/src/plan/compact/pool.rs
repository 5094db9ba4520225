//! Pricing by enumeration, for models so small that all their valid paths can be listed.
//!
//! Each path is stored with the goals that it meets, each once. So unlike the dynamic programme, a
//! pool prices pairs too, and gives no credit for passing a goal twice.

use index_vec::{IndexVec, index_vec};

use super::pricing::{Column, NO_PATH, Pricer};
use crate::plan::ids::GoalId;
use crate::plan::problem::Problem;
use crate::plan::rooted_path::RootedPath;

pub(super) struct Pool {
    /// Shortest first.
    columns: Vec<Column>,
    /// For each row, the first column that meets it.
    first_columns: Vec<usize>,
    /// For each length, the column that the last scan found.
    found: Vec<usize>,
}

impl Pool {
    /// Lists the paths of up to `horizon` arcs. `None` if they have more than `most_arcs` in all.
    pub fn new(problem: &Problem, horizon: usize, most_arcs: usize) -> Option<Self> {
        let mut arcs = 0;
        let is_complete = problem.each_path(horizon, most_arcs, |path| arcs += path.len());
        if !is_complete || arcs > most_arcs {
            return None;
        }
        let mut paths: Vec<RootedPath> = Vec::new();
        problem.each_path(horizon, most_arcs, |path| paths.push(path.to_vec()));
        paths.sort_by_key(Vec::len);
        let found = vec![0; paths.last()?.len() + 1];

        let mut row_of: IndexVec<GoalId, Option<usize>> = index_vec![None; problem.goal_ids()];
        let mut columns = Vec::new();
        let mut first_columns = Vec::new();
        for path in paths {
            let row = |goal: GoalId| {
                *row_of[goal].get_or_insert_with(|| {
                    first_columns.push(columns.len());
                    first_columns.len() - 1
                })
            };
            let rows = problem.goals_of(&path).into_iter().map(row).collect();
            columns.push(Column { path, rows });
        }
        Some(Self { columns, first_columns, found })
    }
}

impl Pricer for Pool {
    fn demands(&self) -> Vec<usize> {
        vec![1; self.first_columns.len()]
    }

    fn first_paths(&self) -> Vec<RootedPath> {
        self.first_columns.iter().map(|&column| self.columns[column].path.clone()).collect()
    }

    fn scan(&mut self, prices: &[f64]) -> Vec<f64> {
        let mut highest: Box<[f64]> = vec![NO_PATH; self.found.len()].into();
        for (index, column) in self.columns.iter().enumerate() {
            let rows = column.rows.as_slice();
            let length = column.path.len();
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
