#[fsmt::state_machine_tests(model = "cache.toml", coverage = "faults", strict = true, walks = 20)]
mod two_slots {
    use std::num::NonZeroUsize;

    use fsmt::Step;
    use lru::LruCache;

    type Cache = LruCache<i64, ()>;

    fn start() -> Cache {
        LruCache::new(NonZeroUsize::new(2).unwrap())
    }

    /// The key that was replaced or evicted.
    fn on_push(cache: &mut Cache, step: &Step) -> i64 {
        cache.push(step.args.int("key"), ()).map_or(0, |(key, ())| key)
    }

    fn on_get(cache: &mut Cache, step: &Step) -> &'static str {
        if cache.get(&step.args.int("key")).is_some() { "hit" } else { "miss" }
    }
}
