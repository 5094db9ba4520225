//! A random generator that gives the same numbers on every platform and in every release.
//!
//! `fsmt-core` has the same generator for the planner. The runner cannot depend on that crate, so
//! a test in `twins.rs` holds the two equal.

/// The SplitMix64 generator. All its arithmetic is on `u64`, so the size of `usize` does not matter.
pub(crate) struct Random(pub u64);

impl Random {
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mut bits = self.0;
        bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
        bits ^ (bits >> 31)
    }

    /// A number in `0..bound`, or 0 if `bound` is 0.
    pub fn below(&mut self, bound: u64) -> u64 {
        ((u128::from(self.bits()) * u128::from(bound)) >> 64) as u64
    }

    /// A position in a list of this `length`.
    pub fn index(&mut self, length: usize) -> usize {
        self.below(length as u64) as usize
    }

    /// Tosses a coin.
    pub fn is_heads(&mut self) -> bool {
        self.below(2) == 1
    }

    /// A position in a list of this `length`, by the `weights` if there are any.
    pub fn draw(&mut self, length: usize, weights: Option<&[u64]>) -> Option<usize> {
        match weights {
            Some(weights) => self.weighted(weights),
            None if length == 0 => None,
            None => Some(self.index(length)),
        }
    }

    /// A position in `weights`, each as likely as its weight. `None` if all weights are 0.
    pub fn weighted(&mut self, weights: &[u64]) -> Option<usize> {
        self.among(weights.len(), Some(weights), |_| true)
    }

    /// Like [`Self::draw`], but only among the positions that are wanted.
    pub fn among(
        &mut self,
        length: usize,
        weights: Option<&[u64]>,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let weight = |position: usize| match weights {
            _ if !is_wanted(position) => 0,
            Some(weights) => weights[position],
            None => 1,
        };
        // Tests run unoptimised, where these loops are several times as fast as iterators.
        let mut total = 0;
        let mut position = 0;
        while position < length {
            total += weight(position);
            position += 1;
        }
        let ticket = self.below(total);
        while total > ticket {
            position -= 1;
            total -= weight(position);
        }
        if position < length { Some(position) } else { None }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_position_is_as_likely_as_its_weight() {
        let mut random = Random(0);
        let mut counts = [0; 4];
        (0..4000).for_each(|_| counts[random.weighted(&[0, 3, 1, 0]).unwrap()] += 1);
        assert!(counts[0] + counts[3] == 0 && (2850..3150).contains(&counts[1]), "{counts:?}");
        assert_eq!(random.weighted(&[0]), None);
    }
}
