//! Many short lists in one allocation, as in a sparse matrix's compressed rows.

use std::marker::PhantomData;
use std::ops::Index;

/// A list of `T` for each key `K`.
pub(super) struct Lists<K, T> {
    starts: Box<[usize]>,
    items: Box<[T]>,
    key: PhantomData<K>,
}

impl<K: Copy + Into<usize>, T: Copy> Lists<K, T> {
    /// Puts each item in its key's list, keeping their order. Every key is below `keys`.
    pub fn group(keys: usize, entries: impl IntoIterator<Item = (K, T)>) -> Self {
        let entries: Vec<(K, T)> = entries.into_iter().collect();
        let mut starts: Box<[usize]> = vec![0; keys + 1].into();
        for &(key, _) in &entries {
            starts[key.into() + 1] += 1;
        }
        for key in 0..keys {
            starts[key + 1] += starts[key];
        }
        let mut next = starts.clone();
        let mut items: Box<[T]> = entries.iter().map(|&(_, item)| item).collect();
        for (key, item) in entries {
            let place = &mut next[key.into()];
            items[*place] = item;
            *place += 1;
        }
        Self { starts, items, key: PhantomData }
    }

    /// How many items the lists before `key`'s have.
    pub fn offset(&self, key: K) -> usize {
        self.starts[key.into()]
    }
}

impl<K: Into<usize>, T> Index<K> for Lists<K, T> {
    type Output = [T];

    fn index(&self, key: K) -> &[T] {
        let key = key.into();
        &self.items[self.starts[key]..self.starts[key + 1]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_keep_their_order_within_each_list() {
        let lists: Lists<usize, char> = Lists::group(3, [(2, 'a'), (0, 'b'), (2, 'c')]);
        assert_eq!([&lists[0], &lists[1], &lists[2]], [&['b'][..], &[], &['a', 'c']]);
        assert_eq!(lists.offset(2), 1);
    }
}
