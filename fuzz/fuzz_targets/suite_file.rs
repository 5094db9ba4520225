#![no_main]

use fsmt_core::emit::{Site, TestModule, suite_file};

thread_local! {
    static MODULE: TestModule = {
        let site = Site { package_root: env!("CARGO_MANIFEST_DIR").into(), source_file: None, line: 1 };
        let arguments = r#"model = "../examples/door/door.toml", out = "suite.rs""#;
        TestModule::load(arguments.parse().unwrap(), "mod door {}".parse().unwrap(), &site).unwrap()
    };
}

libfuzzer_sys::fuzz_target!(|text: &str| {
    if let Ok(stored) = MODULE.with(|module| suite_file::parse(module, text)) {
        assert!(stored.tests.len() <= stored.names.len());
    }
});
