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

    /// One of the options, each as likely as its weight. `None` if all weights are 0.
    pub fn weighted<T>(&mut self, options: Vec<(T, u64)>) -> Option<T> {
        let mut ticket = self.below(options.iter().map(|(_, weight)| weight).sum());
        for (option, weight) in options {
            match ticket.checked_sub(weight) {
                Some(rest) => ticket = rest,
                None => return Some(option),
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_option_of_weight_zero_is_never_chosen() {
        let mut random = Random(0);
        assert!((0..100).all(|_| random.weighted(vec![('a', 0), ('b', 1)]) == Some('b')));
        assert_eq!(random.weighted(vec![('a', 0)]), None);
    }
}
