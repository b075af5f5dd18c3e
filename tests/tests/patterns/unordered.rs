//! `unordered { arms }`.

use mock_runtime::FailureKind::UnexpectedData;

use crate::case::Case;

fn three_lines() -> [Case; 2] {
    [
        case! { unordered { line "a" => { send "1"; } line "b" => { send "2"; } line "c"; } send "."; },
        case! { unordered { line ("a") => { send "1"; } line "b" => { send ("2"); } line "c"; } send "."; },
    ]
}

#[test]
fn arms_come_in_any_order() {
    for case in three_lines() {
        case.answers("a\nb\nc\n", "12.").answers("c\nb\na\n", "21.").answers("b\nc\na\n", "21.");
    }
}

#[test]
fn every_arm_must_come() {
    for case in three_lines() {
        case.awaits_more("").awaits_more("c\na\n");
    }
}

#[test]
fn no_arm_may_come_twice() {
    for case in three_lines() {
        case.rejects("b\nb").rejects("a\nx").fails("a\nb\nc\na\n", UnexpectedData);
    }
}

#[test]
fn an_arm_that_has_come_no_longer_hides_a_later_one() {
    case! { unordered { line "a" => { send "1"; } line "a" => { send "2"; } line => { send "3"; } } }
        .answers("a\na\na\n", "123")
        .answers("b\na\na\n", "312");
}

#[test]
fn a_false_guard_does_not_use_its_arm_up() {
    case! { unordered { n @ u8 if n > 5 => { send "high", u8 (n); } n @ u8 => { send "any", u8 (n); } } }
        .answers([1, 9], "any\x01high\x09")
        .rejects([1, 2]);
}

#[test]
fn it_starts_afresh_each_time_it_is_reached() {
    let plain = case! { loop { unordered { "a"; "b"; } recv { "." => { break; } ","; } } };
    let with_rust = case! { loop { unordered { ("a"); "b"; } recv { "." => { break; } ","; } } };
    for case in [plain, with_rust] {
        case.accepts("ab,ba,ab.").rejects("ab,aa").rejects("ab,a.");
    }
}

#[test]
fn it_nests() {
    let plain = case! { unordered { "(" => { unordered { "a"; "b"; } } "c"; } };
    let with_rust = case! { unordered { "(" => { unordered { ("a"); "b"; } } "c"; } };
    for case in [plain, with_rust] {
        case.accepts("(bac").accepts("c(ab").rejects("(ac");
    }
}

#[test]
fn one_that_follows_another_has_its_own_arms() {
    let plain = case! { unordered { "a"; "b"; } unordered { "a"; "b"; } };
    let with_rust = case! { unordered { ("a"); "b"; } unordered { ("a"); "b"; } };
    for case in [plain, with_rust] {
        case.accepts("abba").awaits_more("ab");
    }
}

#[test]
fn break_and_continue_in_an_arm_belong_to_the_loop_around_it() {
    let plain = case! { loop { unordered { "a"; "!" => { continue; } "." => { break; } } } send "end"; };
    let with_rust =
        case! { loop { unordered { ("a"); "!" => { continue; } "." => { break; } } } send "end"; };
    for case in [plain, with_rust] {
        case.answers("a!!a.", "end").rejects("aa");
    }
}

#[test]
fn expressions_are_evaluated_once_when_the_step_begins() {
    case! { let mut next = 1; unordered { "+" => { code { next += 1; } } u8 (next); } send u8 (next); }
        .answers("+\x01", [2])
        .rejects("+\x02");
}
