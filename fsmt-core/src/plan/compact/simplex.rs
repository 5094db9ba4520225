//! Dantzig's revised simplex method for "cover each row's demand at least cost".
//!
//! The basis has a *slot* for each row, which holds a path or a row's surplus, and its inverse is
//! kept whole. The amounts always meet the demands, and the prices make each slot's column cost
//! exactly what it is worth. The caller chooses what enters.
//!
//! It uses only `+ - * /` on `f64`, which every platform rounds alike, so plans do not vary.
//! Nothing proved rests on its accuracy: bounds are certified apart, in exact arithmetic.
//!
//! The innermost loops of a pivot are hot in the unoptimised macro, hence `while`.

use super::pricing::Column;
use crate::plan::ids::ArcId;
use crate::plan::rooted_path::RootedPath;
use crate::seeded::Random;

/// What a path costs beyond its steps, so that ties go to fewer paths.
pub(super) const PATH_COST: f64 = 1e-4;
const SMALLEST_PIVOT: f64 = 1e-7;
/// Anything smaller is taken for a rounded zero.
const NOISE: f64 = 1e-11;

pub(super) enum Entering {
    RootedPath(Column),
    Surplus { row: usize },
}

/// An entry of the pivot's row of the inverse that is not zero.
struct Entry {
    column: usize,
    value: f64,
}

#[derive(Clone)]
pub(super) struct Simplex {
    rows: usize,
    inverse: Box<[f64]>,
    /// The path in each slot; `None` for a surplus.
    pub paths: Vec<Option<RootedPath>>,
    /// How often each slot's path is taken.
    pub amounts: Box<[f64]>,
    /// Each row's dual value.
    pub prices: Box<[f64]>,
}

fn cost(path: &[ArcId]) -> f64 {
    (path.len() - 1) as f64 + PATH_COST
}

impl Simplex {
    /// Starts from a path for each row, credited with that row alone.
    pub fn new(demands: &[usize], paths: Vec<RootedPath>) -> Self {
        let rows = demands.len();
        let mut inverse: Box<[f64]> = vec![0.0; rows * rows].into();
        for row in 0..rows {
            inverse[row * rows + row] = 1.0;
        }
        // Covering problems are highly degenerate; slightly uneven demands prevent cycling.
        let mut random = Random(0);
        Self {
            rows,
            inverse,
            amounts: demands.iter().map(|&demand| demand as f64 - 1e-6 * random.unit()).collect(),
            prices: paths.iter().map(|path| cost(path)).collect(),
            paths: paths.into_iter().map(Some).collect(),
        }
    }

    pub fn objective(&self) -> f64 {
        let slots = self.paths.iter().zip(&self.amounts);
        slots.filter_map(|(path, amount)| Some(cost(path.as_ref()?) * amount)).sum()
    }

    /// The row with the lowest price, if that is negative: its surplus should enter.
    pub fn underpriced_row(&self) -> Option<usize> {
        let mut lowest = 0;
        for row in 1..self.rows {
            if self.prices[row] < self.prices[lowest] {
                lowest = row;
            }
        }
        (self.prices[lowest] < -1e-7).then_some(lowest)
    }

    /// Returns the work done, or `None` if rounding has left no usable pivot.
    pub fn pivot(&mut self, entering: Entering) -> Option<usize> {
        let (path, rows, sign) = match entering {
            Entering::RootedPath(Column { path, rows }) => (Some(path), rows, 1.0),
            Entering::Surplus { row } => (None, vec![row], -1.0),
        };
        let worth: f64 = rows.iter().map(|&row| self.prices[row]).sum();
        let reduced_cost = path.as_deref().map_or(0.0, cost) - sign * worth;
        let direction = self.direction(&rows, sign);
        let leaving = self.ratio_test(&direction)?;
        let amount = self.amounts[leaving] / direction[leaving];
        let pivot_row = self.scale_row(leaving, direction[leaving], reduced_cost);
        let eliminated = self.eliminate(&pivot_row, &direction, leaving, amount);
        self.amounts[leaving] = amount;
        self.paths[leaving] = path;
        Some(self.rows * (rows.len() + 4) + eliminated * pivot_row.len())
    }

    /// How fast each slot's amount falls as a column with `sign` in `rows` enters.
    fn direction(&self, rows: &[usize], sign: f64) -> Box<[f64]> {
        let rate = |inverse_row: &[f64]| {
            let mut sum = 0.0;
            let mut at = 0;
            let count = rows.len();
            while at < count {
                sum += inverse_row[rows[at]];
                at += 1;
            }
            sum * sign
        };
        (0..self.rows).map(|slot| rate(&self.inverse[slot * self.rows..])).collect()
    }

    /// The slot whose amount runs out first.
    fn ratio_test(&self, direction: &[f64]) -> Option<usize> {
        let mut leaving = None;
        let mut least = f64::INFINITY;
        for (slot, &rate) in direction.iter().enumerate() {
            if rate > SMALLEST_PIVOT {
                // The small allowance makes a large pivot win a near tie.
                let ratio = (self.amounts[slot] + 1e-10) / rate;
                if ratio < least {
                    leaving = Some(slot);
                    least = ratio;
                }
            }
        }
        leaving
    }

    /// Divides a slot's row of the inverse by `pivot`, and moves the prices along it.
    fn scale_row(&mut self, slot: usize, pivot: f64, reduced_cost: f64) -> Vec<Entry> {
        let row = &mut self.inverse[slot * self.rows..(slot + 1) * self.rows];
        let mut entries = Vec::with_capacity(self.rows);
        for (column, entry) in row.iter_mut().enumerate() {
            let value = *entry / pivot;
            if value * value > NOISE * NOISE {
                *entry = value;
                self.prices[column] += reduced_cost * value;
                entries.push(Entry { column, value });
            } else {
                *entry = 0.0;
            }
        }
        entries
    }

    /// Subtracts the pivot's row from the other slots' rows, and returns how many it changed.
    fn eliminate(
        &mut self,
        pivot_row: &[Entry],
        direction: &[f64],
        leaving: usize,
        amount: f64,
    ) -> usize {
        let mut changed = 0;
        for (slot, &factor) in direction.iter().enumerate() {
            if slot != leaving && factor * factor > NOISE * NOISE {
                let row = &mut self.inverse[slot * self.rows..(slot + 1) * self.rows];
                let mut at = 0;
                let count = pivot_row.len();
                while at < count {
                    let entry = &pivot_row[at];
                    row[entry.column] -= factor * entry.value;
                    at += 1;
                }
                self.amounts[slot] = (self.amounts[slot] - factor * amount).max(0.0);
                changed += 1;
            }
        }
        changed
    }

    /// Commits to one whole copy of a path that the solution takes only a part of.
    ///
    /// What the copy covers beyond that part is surplus, so the slot stays in the basis, negated
    /// and free of cost. The solution stays feasible and needs no dual simplex.
    pub fn round_up(&mut self, slot: usize) -> Option<RootedPath> {
        let path = self.paths[slot].take()?;
        let cost = cost(&path);
        let row = &mut self.inverse[slot * self.rows..(slot + 1) * self.rows];
        for (entry, price) in row.iter_mut().zip(&mut self.prices) {
            *price -= cost * *entry;
            *entry = -*entry;
        }
        self.amounts[slot] = 1.0 - self.amounts[slot];
        Some(path)
    }
}
