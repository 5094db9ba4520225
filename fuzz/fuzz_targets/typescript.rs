#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    fsmt_fuzz::exercise(fsmt_fuzz::import("model.ts", bytes));
});
