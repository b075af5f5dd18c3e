//! Each likely cause is named when it applies, and only then.

use mock_runtime::FailureKind::{
    self, BufferLimit, ClientClosed, Mismatch, Timeout, UnexpectedConnection, UnexpectedData,
};
use mock_runtime::{Failure, MockServer, mock_server};
use mock_tests::tls_client::client_hello;
use mock_tests::{connect, exchange, expect, fails, mentions, panic_of, say};

use crate::support::{impatient, provoke, server, snapshot};

/// The words that give each cause away.
const CAUSES: [&str; 17] = [
    LF,
    CRLF,
    CLIENT_HELLO,
    UNHEARD_SIGNAL,
    NO_LINE_ENDING,
    LETTER_CASE,
    TEXT_AS_LENGTH,
    LEFTOVER_ENDING,
    FURTHER_KEY,
    SERVE,
    WAITS_FOR_EOF,
    BYTE_ORDER,
    HEX,
    ENDING_IN_VALUE,
    RECONNECTED,
    REUSED,
    OVERLAP,
];
const SERVE: &str = "needs each round";
const WAITS_FOR_EOF: &str = "`..` waits for EOF";
const BYTE_ORDER: &str = "byte order";
const HEX: &str = "`hex` is missing";
const ENDING_IN_VALUE: &str = "holds a line ending";
const RECONNECTED: &str = "may have reconnected";
const REUSED: &str = "reused its connection";
const OVERLAP: &str = "overlaps";
const LF: &str = "with LF where";
const CRLF: &str = "with CRLF where";
const CLIENT_HELLO: &str = "ClientHello";
const UNHEARD_SIGNAL: &str = "nobody waited";
const NO_LINE_ENDING: &str = "no line ending";
const LETTER_CASE: &str = "letter case";
const TEXT_AS_LENGTH: &str = "read as a length";
const FURTHER_KEY: &str = "further keys";
const LEFTOVER_ENDING: &str = "left over";

#[track_caller]
fn names(failure: &Failure, expected: &[&str]) {
    let report = failure.to_string();
    let named: Vec<&str> = CAUSES.into_iter().filter(|cause| report.contains(cause)).collect();
    assert_eq!(named, expected, "{report}");
}

#[track_caller]
fn check(server: MockServer, request: impl AsRef<[u8]>, kind: FailureKind, expected: &[&str]) {
    names(&provoke(server, request, kind), expected);
}

#[test]
fn lf_for_crlf() {
    let failure = provoke(server!(recv "PING\r\n"), "PING\n", Mismatch);
    names(&failure, &[LF]);
    snapshot!(failure);
}

#[test]
fn lf_for_crlf_is_found_in_arms_delimiters_and_frames() {
    check(server!(recv { "QUIT\r\n"; "PING\r\n"; }), "PING\n", Mismatch, &[LF]);
    check(server!(recv netstring ["a\r\n", ..]), "4:a\nbc,", Mismatch, &[LF]);
    check(impatient!(recv until "\r\n\r\n"), "GET / HTTP/1.1\n\n", Timeout, &[LF]);
    check(impatient!(recv { until "\r\n"; }), "PING\n", Timeout, &[LF]);
}

#[test]
fn crlf_for_lf_is_found_too() {
    check(server!(recv "PING\n"), "PING\r\n", Mismatch, &[CRLF]);
}

#[test]
fn line_endings_are_not_blamed_for_other_differences() {
    check(server!(recv "PING\r\n"), "PONG\n", Mismatch, &[]);
    check(server!(recv "PING\r\n"), "PING!\r\n", Mismatch, &[]);
    check(server!(recv line "PING me"), "PING\n", Mismatch, &[]);
    check(server!(recv hex "00 01 0d 0a 02"), [0, 1, 0x0a, 0xff, 0xfe], Mismatch, &[]);
    check(impatient!(recv until "\r\n\r\n"), "GET / HTTP/1.1\r\n", Timeout, &[]);
    check(impatient!(recv until "\r\n"), [0, 1, 0x0a, 0xff], Timeout, &[]);
}

#[test]
fn a_message_with_no_line_ending_is_pointed_out() {
    check(impatient!(recv line "PING"), "PING", Timeout, &[NO_LINE_ENDING]);
    check(impatient!(recv { line "PING"; }), "PING", Timeout, &[NO_LINE_ENDING]);
    check(impatient!(recv line "PING"), "PI", Timeout, &[]);
    check(impatient!(recv line), "", Timeout, &[]);
}

#[test]
fn a_line_ending_that_the_script_forgot_is_pointed_out() {
    check(server!(recv "PING"), "PING\r\n", UnexpectedData, &[LEFTOVER_ENDING]);
    check(server!(recv "USER"; recv "PASS"), "USER\r\nPASS\r\n", Mismatch, &[LEFTOVER_ENDING]);
    check(server!(recv "PING"), "PING again\r\n", UnexpectedData, &[]);
}

#[test]
fn letter_case_is_named_only_if_nothing_else_differs() {
    check(server!(recv line "Content-Length: 5"), "content-length: 5\r\n", Mismatch, &[LETTER_CASE]);
    check(server!(recv line "Content-Length: 5"), "content-type: text\r\n", Mismatch, &[]);
    check(server!(recv hex "00 01 41"), [0, 1, 0x61], Mismatch, &[]);
}

#[test]
fn text_that_was_read_as_a_length_is_pointed_out() {
    check(server!(recv prefixed u32be), "GET / HTTP/1.1\r\n", BufferLimit, &[TEXT_AS_LENGTH]);
    check(server!(recv prefixed u32be), [0x7f, 0, 0, 0], BufferLimit, &[]);
}

#[test]
fn json_including_is_suggested_only_where_it_would_help() {
    check(server!(recv json { "a": [1] }), r#"{"a": [1], "b": 2}"#, Mismatch, &[FURTHER_KEY]);
    check(server!(recv json { "a": [1] }), r#"{"a": [1, 2]}"#, Mismatch, &[]);
    check(server!(recv json { "a": "nothing" }), r#"{"a": 1}"#, Mismatch, &[]);
}

#[test]
fn a_client_hello_is_recognised_whatever_the_step() {
    let hello = client_hello();
    check(server!(recv line "EHLO me"), &hello, Mismatch, &[CLIENT_HELLO]);
    check(server!(serve { "PING"; }), &hello, Mismatch, &[CLIENT_HELLO]);
    check(server!(recv take 8; recv "\r\n"), &hello, Mismatch, &[CLIENT_HELLO]);
    check(server!(send "hello"), &hello, UnexpectedData, &[CLIENT_HELLO]);
    check(server!(recv prefixed u32be), &hello, BufferLimit, &[CLIENT_HELLO]);
    check(server!(recv head @ take 8 if head == "GET / HT"), &hello, Mismatch, &[CLIENT_HELLO]);
    check(impatient!(recv until "\r\n\r\n\r\n\r\n"), &hello, Timeout, &[CLIENT_HELLO]);
}

#[test]
fn other_binary_is_not_taken_for_a_client_hello() {
    let mut server_hello = client_hello();
    server_hello[5] = 2;
    check(server!(recv "EHLO"), server_hello, Mismatch, &[]);
    check(server!(recv "EHLO"), [0x16, 0x00, 0x01, 0x00, 0x20, 0x01], Mismatch, &[]);
}

fn stalled_after(signals: &[&str]) -> Failure {
    let server = mock_server! { timeout = 20ms; conn { wait "first"; wait "second"; } };
    signals.iter().for_each(|name| server.signal(name));
    let _client = connect(&server);
    fails(server, Timeout)
}

#[test]
fn only_a_signal_that_nobody_waited_for_is_blamed() {
    names(&stalled_after(&["first", "secnod"]), &[UNHEARD_SIGNAL]);
    names(&stalled_after(&["first"]), &[]);
}

#[test]
fn serve_is_suggested_only_for_a_close_between_two_rounds() {
    let closes = |server: MockServer, request: &str, expected: &[&str]| {
        drop(say(&server, request));
        names(&fails(server, ClientClosed), expected);
    };
    closes(server!(loop { recv line "PING"; }), "PING\n", &[SERVE]);
    closes(server!(while conn.index() == 0 { recv { line "A"; line "B"; } }), "A\n", &[SERVE]);
    closes(server!(loop { recv line "PING"; }), "PING\nPI", &[]);
    closes(server!(loop { recv line "A"; recv line "B"; }), "A\n", &[]);
    closes(server!(for _ in 0..2 { recv line "A"; }), "A\n", &[]);
    closes(server!(recv line "A"), "", &[]);
}

#[test]
fn a_rest_that_waits_for_eof_is_pointed_out() {
    let failure = provoke(impatient!(recv "GET ", ..), "GET /\r\n", Timeout);
    names(&failure, &[WAITS_FOR_EOF]);
    mentions(failure, &["write `line ["]);
    check(impatient!(recv { "GET ", ..; }), "GET /", Timeout, &[WAITS_FOR_EOF]);
    check(impatient!(recv "GET ", ..), "GE", Timeout, &[]);
    check(impatient!(recv netstring ..), "5:ab", Timeout, &[]);
}

#[test]
fn the_other_byte_order_is_named_only_if_it_would_match() {
    mentions(provoke(server!(recv u16be 5), [5, 0], Mismatch), &["`u16le` would match"]);
    mentions(provoke(server!(recv "n", i32le -2), b"n\xff\xff\xff\xfe", Mismatch), &["`i32be` would match"]);
    check(server!(recv { u24be 5; }), [5, 0, 0], Mismatch, &[BYTE_ORDER]);
    check(server!(recv prefixed u32be "hello"), b"\x05\0\0\0hello", Mismatch, &[BYTE_ORDER]);
    check(server!(recv u16be 5), [6, 0], Mismatch, &[]);
    check(server!(recv u8 5), [6], Mismatch, &[]);
    check(server!(recv prefixed u16be "hello"), b"\x06\0hello!", Mismatch, &[]);
}

#[test]
fn hex_is_suggested_only_if_it_would_match() {
    check(server!(recv "0a 0b"), [0x0a, 0x0b], Mismatch, &[HEX]);
    check(server!(recv "A", "33:ff"), b"A\x33\xff", Mismatch, &[HEX]);
    check(server!(recv { "0x01, 0x02"; }), [1, 2], Mismatch, &[HEX]);
    check(server!(recv "0a 0b"), [0x0a, 0x0c], Mismatch, &[]);
    check(server!(recv "0a 0b"), "0a 0c", Mismatch, &[]);
}

#[test]
fn a_line_ending_in_a_value_is_pointed_out() {
    for value in ["PING\r\n", "PING\n", "PING\r\nPONG"] {
        check(server!(recv line (value)), value, Mismatch, &[ENDING_IN_VALUE]);
    }
    check(server!(recv line ("PING\r\n")), "PONG\r\n", Mismatch, &[]);
}

#[test]
fn a_reconnect_is_blamed_on_the_scripts_end_only_if_that_closed_the_connection() {
    let reconnects = |server: MockServer, expected: &[&str]| {
        let _again = connect(&server);
        let failure = fails(server, UnexpectedConnection);
        names(&failure, expected);
        mentions(&failure, &["#2  client  connects"]);
        failure
    };
    let server = server!(send "a");
    exchange(&server, "");
    mentions(reconnects(server, &[RECONNECTED]), &["`serve {}`", "`ignore;`"]);

    for server in [server!(send "a"; ignore), server!(shutdown; signal "a"; wait "never")] {
        let _first = connect(&server);
        reconnects(server, &[]);
    }
    let server = server!(recv eof; send "a");
    let mut first = connect(&server);
    first.shutdown(std::net::Shutdown::Write).unwrap();
    expect(&mut first, "a");
    reconnects(server, &[]);
}

#[test]
fn a_false_guard_names_each_capture_and_shows_long_ones() {
    let (a, b) = ("a".repeat(200) + "x", "a".repeat(200) + "y");
    let server = server!(recv line [a @ until " ", b @ ..] if a == b);
    mentions(
        provoke(server, format!("{a} {b}\n"), Mismatch),
        &[&format!("a = {a:?}"), &format!("b = {b:?}")],
    );
}

#[test]
fn a_server_that_was_never_kept_is_pointed_out() {
    // On a busy machine, a thread can lose its turn between the start and the drop.
    mock_tests::eventually(|| {
        panic_of(|| mock_server! { timeout = 20ms; conn {} }.addr()).contains("dropped at once")
    });
    let report: String = panic_of(|| {
        let _server = mock_server! { timeout = 20ms; conn {} };
        std::thread::sleep(mock_tests::BRIEF);
    });
    assert!(!report.contains("dropped at once"), "{report}");
}

#[test]
fn a_reused_connection_is_named_only_if_the_bytes_fit_the_next_block() {
    let second: &str = "b";
    check(mock_server! { conn { recv "a"; } conn { recv "b"; } }, "ab", UnexpectedData, &[REUSED]);
    check(
        mock_server! { conn { recv "a"; } conn { send "+"; recv (second); } },
        "ab",
        UnexpectedData,
        &[REUSED],
    );
    check(mock_server! { conn * 2 { recv { line "a"; } } }, "a\na\n", UnexpectedData, &[REUSED]);
    check(mock_server! { conn { recv "a"; } conn { recv "b"; } }, "ac", UnexpectedData, &[]);
    check(mock_server! { conn { recv "a"; } conn { recv "b" if false; } }, "ab", UnexpectedData, &[]);
    check(mock_server! { conn { recv "a"; } }, "aa", UnexpectedData, &[]);
}

#[test]
fn a_delimiter_that_overlaps_the_term_before_it() {
    let server = || impatient! { recv "GET / HTTP/1.1\r\n", until "\r\n\r\n"; };
    check(server(), "GET / HTTP/1.1\r\n\r\n", Timeout, &[OVERLAP]);
    check(server(), "GET / HTTP/1.1\r\n\r", Timeout, &[]);
    check(server(), "GET / HTTP/1.1\r\nHost: a\r\n", Timeout, &[]);
    check(impatient! { recv "a;;", until ";;"; }, "a;;b", Timeout, &[]);
    check(impatient! { serve { "a;", until ";;"; } }, "a;;b", Timeout, &[OVERLAP]);
}

#[test]
fn the_hint_about_letter_case_names_nocase() {
    let failure: Failure = provoke(mock_server! { conn { recv line "QUIT"; } }, "quit\r\n", Mismatch);
    mock_tests::mentions(failure, &["put `nocase` before the text"]);
    check(mock_server! { conn { recv line nocase "QUIT"; } }, "quiz\r\n", Mismatch, &[]);
}
