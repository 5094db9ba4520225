//! Every shape of value that a sync handler may return.

#[paths::state_machine_tests(model = "models/returns.toml", gaps = "deny")]
mod shapes {
    use std::fmt::Display;

    use paths::Step;
    use workshop::{outcome, says, works};

    type System = Vec<String>;

    #[derive(Debug)]
    enum Sound {
        Click,
        Squeak,
    }

    struct Opaque;

    fn sound(works: bool) -> Sound {
        if works { Sound::Click } else { Sound::Squeak }
    }

    fn start() -> Result<System, String> {
        outcome(works("start")).map(|()| vec!["click".to_owned(), "clunk".to_owned()])
    }

    fn on_unit(_: &mut System) {
        assert!(works("unit handler"));
    }

    // These two are not compared with the model's output.
    fn on_unit_output(_: &mut System, step: &Step) {
        assert_eq!(step.output, Some(says(works("unit output"), "unread")));
    }

    fn on_ok_unit_output(_: &mut System) -> Result<(), String> {
        outcome(works("ok unit output"))
    }

    fn on_text(_: &mut System) -> &'static str {
        says(works("text"), "click")
    }

    fn on_string(_: &mut System) -> String {
        says(works("string"), "click").to_owned()
    }

    fn on_number(_: &mut System) -> u8 {
        6 + u8::from(works("number"))
    }

    fn on_flag(_: &mut System) -> bool {
        works("flag")
    }

    fn on_debug(_: &mut System) -> Sound {
        sound(works("debug"))
    }

    fn on_some(_: &mut System) -> Option<&'static str> {
        works("some").then_some("click")
    }

    fn on_some_debug(_: &mut System) -> Option<Sound> {
        Some(sound(works("some debug")))
    }

    fn on_ok_text(_: &mut System) -> Result<&'static str, Sound> {
        Ok(says(works("ok text"), "click"))
    }

    fn on_ok_some(_: &mut System) -> Result<Option<u8>, Sound> {
        Ok(works("ok some").then_some(7))
    }

    fn on_borrowed<'a>(system: &'a mut System, _: &Step) -> &'a str {
        &system[usize::from(!works("borrowed"))]
    }

    fn on_display(_: &mut System) -> impl Display + use<> {
        says(works("display"), "click")
    }

    // The model gives these three no output, so their values are ignored.
    fn on_ignored_false(_: &mut System) -> bool {
        false
    }

    fn on_ignored_none(_: &mut System) -> Option<u8> {
        None
    }

    fn on_ignored_value(_: &mut System) -> Opaque {
        Opaque
    }

    fn on_io_result(_: &mut System) -> std::io::Result<()> {
        outcome(works("io result")).map_err(std::io::Error::other)
    }

    fn on_boxed_error(_: &mut System) -> Result<(), Box<dyn std::error::Error>> {
        Ok(outcome(works("boxed error"))?)
    }

    fn on_opaque_error(_: &mut System) -> Result<(), Opaque> {
        outcome(works("opaque error")).map_err(|_| Opaque)
    }

    fn on_inner_ok(_: &mut System) -> Result<Result<(), String>, Opaque> {
        Ok(outcome(works("inner ok")))
    }

    fn on_inner_some(_: &mut System) -> Option<Result<(), String>> {
        Some(outcome(works("inner some")))
    }

    fn on_expected_error(_: &mut System) -> Option<Result<(), u8>> {
        Some(if works("expected error") { Err(7) } else { Ok(()) })
    }

    fn on_generic<T>(system: &mut T) -> Result<(), String>
    where
        T: AsRef<[String]>,
    {
        outcome(works("generic") && system.as_ref().len() == 2)
    }

    /// A handler with attributes and qualifiers, and a slice for the system.
    #[inline]
    pub(crate) const fn on_qualified(_: &mut [String]) -> () {}

    fn finish(system: System) -> Result<(), String> {
        outcome(works("finish result") && system.len() == 2)
    }
}
