#[derive(PartialEq)]
pub(super) enum Fault {
    NothingChangesDuringCallbacks,
}
pub(super) fn is_planted(_: Fault) -> bool {
    false
}
