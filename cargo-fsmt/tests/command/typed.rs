//! Models in Rust, in a real project.

use crate::Folder;

#[test]
fn init_writes_a_model_that_passes_and_whose_failure_can_be_pasted() {
    let project = Folder::project("typed");
    project.fsmt("init --rust MyQueue").exits(0).says("wrote tests/my_queue.rs");
    project.fsmt("init --rust MyQueue").exits(1).says("exists already");
    project.fsmt("init --rust other --coverage faults").exits(2);
    let test = || project.cargo("test --test my_queue -- FSMT_STEPS=9000 my_queue");
    let run = test()
        .exits(0)
        .never_says("warning")
        .says("size 4: all 1,022 steps from 341 states; size 5: ");
    run.says("a partial tour").never_says("; 0 walks").says("9,000 steps in all");

    project.fsmt("--check").exits(0).says("my_queue::my_queue: a model in Rust");
    project.fsmt("expand my_queue").exits(0).says("fn fsmt_explore()");
    project.fsmt("report my_queue").exits(1).says("this needs a model file");

    let file = "tests/my_queue.rs";
    project.replace(file, "system.pop_front()", "system.pop_back()");
    let report = test().exits(101).says("shrunk to 3 steps").out;
    let pasted = &report[report.find("#[test]").unwrap()..];
    let pasted = &pasted[..pasted.find("\n}\n").unwrap() + 3];
    project.replace(file, "    fn start()", &format!("{pasted}    fn start()"));
    let regression = || project.cargo("test --test my_queue regression_");
    regression().exits(101).says("the replay failed at step 3");
    project.replace(file, "system.pop_back()", "system.pop_front()");
    regression().exits(0).says("1 passed").never_says("warning");
}

#[test]
fn several_starts_need_a_start_function_that_takes_the_model() {
    let project = Folder::project("typed_starts");
    let file = "tests/queue.rs";
    project.fsmt("init --rust queue").exits(0);
    project.replace(
        file,
        "vec![Self::default()]",
        "vec![Self::default(), Self { items: vec![7] }]",
    );
    let test = || project.cargo("test --test queue -- FSMT_STEPS=500 queue");
    test().exits(101).says("`start` cannot tell them apart");
    project.replace(file, "fn start()", "fn start(model: &Model)");
    project.replace(file, "System::new()", "model.items.clone().into()");
    test().exits(0);
}
