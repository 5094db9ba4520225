//! Prices on goals: the search for the path that they overvalue most, and the bound they prove.
//!
//! Planning is a covering problem with a row for each goal and a column for each valid path. Give
//! each row a price, and a path the sum of its rows' prices. If no valid path's price is more than
//! `r` times its steps, then a suite has at least the price of all goals over `r`. This is Farley's
//! bound ("A note on bounding a class of linear programming problems, including cutting stock
//! problems", 1990). It holds for any prices that are not negative, however they were found.
//!
//! For example, give each of ten goals the price 1. If no valid path meets more than two goals for
//! every three steps, then `r` is 2/3, and every suite has at least 15 steps.

use crate::plan::rooted_path::RootedPath;

/// The price of a length that no path has.
pub(super) const NO_PATH: f64 = f64::NEG_INFINITY;

#[derive(Clone)]
pub(super) struct Column {
    pub path: RootedPath,
    /// The rows that the path meets. One that it meets twice may be listed twice.
    pub rows: Vec<usize>,
}

/// The rows of a covering problem and a way to search its columns.
pub(super) trait Pricer {
    /// How often each row must be met.
    fn demands(&self) -> Vec<usize>;
    /// For each row, a path that meets it.
    fn first_paths(&self) -> Vec<RootedPath>;
    /// For each number of arcs, the highest price of a valid path of that length.
    fn scan(&mut self, prices: &[f64]) -> Vec<f64>;
    /// The path that the last scan found for `length`.
    fn column(&self, length: usize) -> Column;
    /// The multiplications and additions of one scan.
    fn scan_work(&self) -> usize;
    /// Turns columns into paths of the problem.
    fn spread(&self, _walks: &mut [RootedPath]) {}
}

/// The fewest steps that `prices` prove.
///
/// The prices are first cut to whole numbers small enough that every sum of them is exact, and the
/// rest is integer arithmetic, so rounding cannot raise the bound.
pub(super) fn certify(pricer: &mut dyn Pricer, demands: &[usize], prices: &[f64]) -> usize {
    const SCALE: f64 = (1 << 20) as f64;
    const HIGHEST: f64 = (1_u64 << 36) as f64;
    const EXACT: f64 = (1_u64 << 53) as f64;
    let total = |&price: &f64| if price > 0.0 { (price * SCALE).floor().min(HIGHEST) } else { 0.0 };
    let prices: Vec<f64> = prices.iter().map(total).collect();
    let total: u128 =
        prices.iter().zip(demands).map(|(&price, &demand)| price as u128 * demand as u128).sum();
    let highest = pricer.scan(&prices).into_iter().zip(0_u128..).filter(|&(price, _)| price > 0.0);
    let bound = |(price, arcs): (f64, u128)| {
        if price < EXACT { (total * (arcs - 1)).div_ceil(price as u128) } else { 0 }
    };
    highest.map(bound).min().unwrap_or(0) as usize
}
