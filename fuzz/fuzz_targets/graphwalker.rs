#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let name = if bytes.starts_with(b"<") { "model.graphml" } else { "model.json" };
    fsmt_fuzz::exercise(fsmt_fuzz::import(name, bytes));
});
