//! Strings, `hex`, `(expr)`, `take`, `until` and `..`.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU8, Ordering};

use mock_runtime::FailureKind::{Code, Timeout, UnexpectedData};

#[test]
fn strings_are_as_in_rust_and_interpolate_nothing() {
    on_the_wire!(b"a\t\xc3\xa9\\n\"\xff{x}$y" => "a\t\u{e9}", r#"\n""#, b"\xff", "{x}$y");
}

#[test]
fn hex_takes_either_case_and_every_separator() {
    on_the_wire!([0x0a, 0xbc, 0xde, 0xf0, 1, 2, 3, 4, 5] => hex "0a Bc:DE,f0-01_02 0x0304
        05");
}

#[test]
fn a_literal_fails_at_its_first_wrong_byte() {
    case! { recv "HEL", hex "4c 4f"; }.accepts("HELLO").rejects("J").rejects("HEX").rejects("HELLo");
}

#[test]
fn what_follows_a_match_stays_for_the_next_step() {
    case! { recv "AB"; send "1"; recv "CD"; send "2"; }.answers("ABCD", "12").fails("ABCDE", UnexpectedData);
}

#[test]
fn a_wildcard_is_any_one_byte() {
    case! { recv hex "01 ?? ??04"; }
        .accepts([1, 0, 0xff, 4])
        .accepts([1, b'\n', 4, 4])
        .rejects([2])
        .rejects([1, 2, 3, 5])
        .awaits_more([1, 2, 4]);
}

#[test]
fn an_expression_is_anything_that_gives_bytes_and_is_not_consumed() {
    let (text, bytes, shared) = (String::from("a"), vec![b'b'], Mutex::new(b"e".to_vec()));
    case! {
        recv (text), (bytes), ([b'c']), (format!("{text}d").as_bytes()), (shared.lock().unwrap().clone());
        send (text), (bytes), (&text[..]), (text);
    }
    .answers("abcade", "abaa")
    .rejects("abcx");
}

#[test]
fn an_expression_is_evaluated_once_when_its_step_begins() {
    case! {
        let calls = AtomicU8::new(b'0');
        recv "<", ([calls.fetch_add(1, Ordering::Relaxed)]), ">";
        send ([calls.load(Ordering::Relaxed)]);
    }
    .answers("<0>", "1");
}

#[test]
fn an_empty_expression_matches_nothing_and_sends_nothing() {
    case! { recv (""); send (""); recv "a", (""), "b"; }.accepts("ab");
}

#[test]
fn take_matches_that_many_bytes_of_any_value() {
    case! { recv take 2, kept @ take 3, "."; send (kept); }
        .answers(b"\0\n\xff\r\n.", b"\xff\r\n")
        .awaits_more("1234")
        .rejects("123456");
}

#[test]
fn a_count_may_be_of_any_integer_type() {
    case! { recv n @ u8; recv body @ take (n), take (1_i64), take (0_usize), take (&1_u128); send (body); }
        .answers("\x03abc..", "abc")
        .answers("\0..", "");
}

#[test]
fn a_count_out_of_range_is_a_code_failure() {
    case! { recv take (-1); }.fails("", Code);
    case! { recv take (u128::MAX); }.fails("", Code);
}

#[test]
fn until_stops_at_the_first_delimiter_and_captures_what_came_before() {
    case! { recv head @ until "\r\n\r\n", tail @ until hex "00"; send (head), "|", (tail); }
        .answers("a\r\nb\r\n\r\n\r\n\r\n\0", "a\r\nb|\r\n\r\n")
        .answers("\r\n\r\n\0", "|")
        .awaits_more("a\r\n\r");
}

#[test]
fn until_finds_a_delimiter_that_overlaps_a_false_start() {
    case! { recv before @ until (String::from("aab")); send (before); }.answers("aaaab", "aa");
    case! { recv until "abac", "!"; }.accepts("abababac!").rejects("ababaca");
}

#[test]
fn an_empty_delimiter_is_a_code_failure() {
    case! { recv until (""); }.fails("", Code);
}

#[test]
fn the_rest_outside_a_frame_runs_to_eof() {
    let case = case! { recv "<", rest @ ..; send (rest), ">"; };
    case.closing().answers("<a\nb", "a\nb>").answers("<", ">");
    case.fails("<a\nb", Timeout).rejects("a");
}
