//! What is called when, and what each kind of failure says.

#[fsmt::state_machine_tests(model = "tests/models/vault.toml", max = 8)]
mod suite {
    use fsmt::Step;
    use insta::assert_snapshot;

    use crate::{CALLS, assert_says, failure, has, log, starts};

    struct Vault {
        state: State,
        turns: i64,
        is_warm: bool,
    }

    fn start(at: Start) -> Result<Vault, String> {
        log(format!("start {}", at.name()));
        let state = State::from_name(at.name()).unwrap();
        if has("no power") {
            Err("no power".into())
        } else {
            Ok(Vault { state, turns: 0, is_warm: false })
        }
    }

    fn on_dial(vault: &mut Vault, step: &Step) {
        log(format!("dial {:?} {:?}", step.before, step.after));
        assert!(vault.turns < 2, "a guard was ignored");
        vault.turns += 1;
    }

    fn on_pull(vault: &mut Vault, step: &Step) -> &'static str {
        log(format!("pull {} {:?}", step.position, step.output));
        assert_eq!(std::mem::take(&mut vault.turns), 2, "a guard was ignored");
        vault.state = State::Open;
        if has("squeak") { "squeak" } else { "clunk" }
    }

    fn apply(vault: &mut Vault, step: &Step) -> Result<(), String> {
        log(format!("apply {} {} {}", step.from, step.event, step.to));
        match step.event {
            "light" if has("fuse") => return Err("the fuse blew\nagain".into()),
            "light" => (vault.state, vault.is_warm) = (State::Lit, true),
            "dim" if !has("stays lit") => vault.state = State::Open,
            "push" => (vault.state, vault.is_warm) = (State::Shut, false),
            _ => {}
        }
        Ok(())
    }

    fn state(vault: &Vault) -> State {
        log("state");
        if has("born lit") { State::Lit } else { vault.state }
    }

    fn check_inside(_: &Vault) -> bool {
        log("check_inside");
        !has("inside")
    }

    fn check_lit(_: &mut Vault) {
        log("check_lit");
        if has("odd panic") {
            std::panic::panic_any(7);
        }
    }

    fn invariant(vault: &Vault, step: &Step) {
        log("invariant");
        assert_eq!(
            (vault.turns, vault.is_warm),
            (step.after.int("turns"), step.after.bool("warm"))
        );
        if has("wrong kind") {
            let _ = step.after.int("warm");
        }
    }

    fn defect_hinge(_: &Vault) {
        log("defect_hinge");
        assert!(!has("hinge"), "the hinge sticks");
    }

    fn defect_glare(_: &Vault) -> Result<bool, String> {
        log("defect_glare");
        Ok(!has("glare"))
    }

    fn defect_echo(_: &Vault) {
        log("defect_echo");
    }

    fn finish(_: Vault) -> bool {
        log("finish");
        !has("leak")
    }

    fn calls() -> String {
        CALLS.take().join(", ").replace("invariant, ", "invariant\n")
    }

    #[test]
    fn markers_are_checked_first_and_parents_before_children() {
        tour();
        assert_snapshot!(calls());
    }

    #[test]
    fn a_pair_is_not_activated_by_one_of_its_transitions() {
        brief();
        let calls = calls();
        assert!(
            calls.contains("defect_hinge")
                && !calls.contains("defect_glare")
                && !calls.contains("defect_echo")
        );
    }

    #[test]
    fn a_wrong_state_fails() {
        assert_snapshot!(failure("stays lit", tour));
    }

    #[test]
    fn a_wrong_output_fails_and_shrinks_within_the_guards() {
        assert_snapshot!(failure("squeak", tour));
    }

    #[test]
    fn a_single_defect_fails() {
        assert_snapshot!(failure("hinge", tour));
    }

    #[test]
    fn a_pair_defect_fails() {
        assert_snapshot!(failure("glare", tour));
    }

    #[test]
    fn a_failing_start_or_finish_fails() {
        assert_snapshot!(failure("no power", brief) + "\n\n" + &failure("leak", brief));
    }

    #[test]
    fn the_start_is_checked_like_a_step() {
        let report = failure("born lit", brief);
        assert_says(&report, "failed at its start");
        assert_says(&report, "expected: open\n      actual: lit");
        assert_eq!(starts(), 1, "there is nothing to shrink");
    }

    #[test]
    fn errors_false_checks_and_odd_panics_fail() {
        assert_says(
            &failure("fuse", tour),
            "`apply` returned an error:\n    the fuse blew\n    again\n",
        );
        assert_says(&failure("inside", tour), "`check_inside` returned false");
        assert_says(
            &failure("odd panic", tour),
            "`check_lit` panicked at PLACE:\n    (the panic's value is not text)",
        );
        assert_says(
            &failure("wrong kind", tour),
            "no integer variable `warm`; it has {turns = 0, warm = false}",
        );
    }

    #[test]
    fn a_path_that_the_model_lacks_fails() {
        assert_says(
            &failure("", || __fsmt_run("x", "shut", &["pull -> open"]).assert()),
            "not a path of the model",
        );
        assert_says(
            &failure("", || __fsmt_run("x", "lit", &[]).assert()),
            "not a path of the model",
        );
    }
}
