//! Every option and each of its values. `out` is in `stored`.

use crate::follower;

follower!(defaults: model = "models/door.toml");
follower!(range: model = "models/door.toml", min = 2, max = 6, gaps = "deny",);
follower!(spelling: max = 1_0, min = 2usize, model = r#"models/lamp.toml"#, gaps = "d\x65ny");
follower!(level_1: model = "models/door.toml", level = 1, gaps = "deny");
follower!(level_2: model = "models/lamp.toml", level = 2, coverage = "transitions", gaps = "deny");
follower!(starts: model = "models/door.toml", coverage = "starts", gaps = "deny");
follower!(states: model = "models/door.toml", coverage = "states", gaps = "deny");
follower!(switch: model = "models/lamp.toml", coverage = "switch:1", max = 4, gaps = "deny");
follower!(pairs: model = "models/lamp.toml", coverage = "pairs", max = 4, gaps = "deny");
follower!(near_pairs: model = "models/lamp.toml", coverage = "pairs:1", max = 4, gaps = "deny");
follower!(paper: model = "models/door.toml", strategy = "fsmt", max = 4, gaps = "deny");
follower!(baseline: model = "models/door.toml", strategy = "nsr", max = 3, gaps = "deny");
follower!(quick: model = "models/lamp.toml", strategy = "compact", effort = "quick");
follower!(normal: model = "models/lamp.toml", effort = "normal", shrink = true);
follower!(thorough: model = "models/lamp.toml", effort = "thorough", shrink = false);
follower!(tag_list: model = "models/door.toml", tags = ["smoke", "bolt",], gaps = "deny");
follower!(tag_text: model = "models/door.toml", tags = "smoke, bolt", gaps = "deny");
follower!(gaps_default: model = "models/door.toml", max = 1);
follower!(gaps_warned: model = "models/door.toml", max = 1, gaps = "warn");
follower!(gaps_allowed: model = "models/door.toml", max = 1, gaps = "allow");
follower!(plain_test: model = "models/lamp.toml", test = test);
follower!(test_path: model = "models/lamp.toml", test = ::core::prelude::v1::test);
follower!(sync_on_tokio: model = "models/lamp.toml", test = tokio::test);
follower!(reexported: model = "models/lamp.toml", crate = crate::support::model_tests);
follower!(absolute: model = "models/lamp.toml", crate = ::paths);

/// Options and types that arrive as fragments of a macro.
macro_rules! from_fragments {
    ($model:literal, $max:expr, $test:meta, $runtime:path, $system:ty, $handler:item) => {
        #[paths::state_machine_tests(model = $model, max = $max, test = $test, crate = $runtime)]
        mod fragments {
            fn start() -> $system {
                <$system>::default()
            }

            $handler
        }
    };
}

from_fragments!(
    "models/lamp.toml",
    2,
    tokio::test,
    paths,
    workshop::Lamp,
    fn on_toggle(lamp: &mut workshop::Lamp) -> Result<(), String> {
        lamp.toggle();
        workshop::outcome(workshop::works("fragment"))
    }
);
