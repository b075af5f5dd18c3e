//! Which connection runs which block, and how many may come.

use std::io::Write;
use std::time::Duration;

use mock_runtime::FailureKind::{Code, Mismatch, MissingConnection, UnexpectedConnection};
use mock_runtime::{MockServer, mock_server};
use mock_tests::{
    BRIEF, PATIENCE, await_disconnect, connect, exchange, expect, fails, fails_at, mentions, say,
};

/// Makes this many connections, one after another.
fn visited(server: MockServer, times: usize) -> MockServer {
    for _ in 0..times {
        await_disconnect(&mut connect(&server));
    }
    server
}

#[test]
fn the_nth_connection_runs_the_nth_block() {
    let server = mock_server! { conn { send "a"; } conn * 2 { send "b"; } conn { send "c"; } };
    let replies: Vec<u8> = (0..4).flat_map(|_| exchange(&server, "")).collect();
    assert_eq!(replies, b"abbc");
    server.verify();
}

#[test]
fn two_connections_progress_independently() {
    let server = mock_server! {
        timeout = PATIENCE;
        conn { recv "first"; send "1"; }
        conn { recv "second"; send "2"; }
    };
    let mut first = say(&server, "fir");
    assert_eq!(exchange(&server, "second"), b"2");
    first.write_all(b"st").unwrap();
    expect(&mut first, "1");
    server.verify();
}

#[test]
fn a_sleeping_connection_does_not_hold_up_another() {
    let server = mock_server! { conn { sleep 1h; } conn { send "awake"; } };
    let _sleeper = connect(&server);
    assert_eq!(exchange(&server, ""), b"awake");
    server.abort();
}

#[test]
fn a_failure_names_its_connection() {
    let server = mock_server! {
        conn * 3 {
            recv "ping";
        }
    };
    exchange(&server, "ping");
    let _client = say(&server, "pong");
    let failure = fails_at(server, Mismatch, "recv");
    assert_eq!(failure.connection(), Some(1));
    mentions(failure, &["connection 2 of 3"]);
}

#[test]
fn no_block_means_no_connection() {
    assert!(mock_server! {}.verify().events().is_empty());
    assert_eq!(fails(visited(mock_server! {}, 1), UnexpectedConnection).connection(), Some(0));
}

#[test]
fn an_extra_connection_is_closed_and_fails() {
    let server = mock_server! {
        conn { send "only one"; }
    };
    assert_eq!(fails_at(visited(server, 2), UnexpectedConnection, "conn").connection(), Some(1));
}

#[test]
fn a_missing_connection_fails_at_its_block() {
    let server = mock_server! {
        timeout = BRIEF;
        conn {}
        conn { send "never"; }
    };
    assert_eq!(fails_at(visited(server, 1), MissingConnection, "conn { send").connection(), Some(1));
}

/// Tries each number of connections up to 5. `most` is beyond that for an open range.
#[track_caller]
fn allows(least: usize, most: usize, server: impl Fn(Duration) -> MockServer) {
    for times in 0..=(most + 1).min(5) {
        let expected = match times {
            _ if times < least => Some(MissingConnection),
            _ if times > most => Some(UnexpectedConnection),
            _ => None,
        };
        let timeout = if times < least { BRIEF } else { PATIENCE };
        let verdict = visited(server(timeout), times).try_verify();
        assert_eq!(verdict.err().map(|failure| failure.kind()), expected, "{times} connections");
    }
}

#[test]
fn a_count_is_exact() {
    allows(3, 3, |limit| mock_server! { timeout = limit; conn * 3 {} });
}

#[test]
fn a_count_may_be_an_expression_of_any_integer_type() {
    allows(2, 2, |limit| mock_server! { timeout = limit; conn * (1_u8 + 1) {} });
    allows(1, 1, |limit| mock_server! { timeout = limit; conn * (0_i64) { send "no"; } conn {} });
}

#[test]
fn a_closed_range_includes_both_ends() {
    allows(1, 4, |limit| mock_server! { timeout = limit; conn * 1..=4 {} });
    let (least, most) = (1_u16, 2_i32);
    allows(2, 3, |limit| mock_server! { timeout = limit; conn {} conn * (least)..=(most) {} });
}

#[test]
fn an_open_range_has_only_a_least_number() {
    allows(2, 99, |limit| mock_server! { timeout = limit; conn * 2.. {} });
    allows(0, 99, |limit| mock_server! { timeout = limit; conn * any {} });
}

#[test]
fn an_optional_connection_must_still_follow_its_script() {
    let server = mock_server! { conn * any { recv "ping"; } };
    let _client = say(&server, "pong");
    fails(server, Mismatch);
}

#[test]
fn a_negative_count_is_a_code_failure() {
    let server = mock_server! {
        conn * (-1) {}
    };
    mentions(fails_at(server, Code, "conn"), &["-1"]);
}

#[test]
fn angle_brackets_mean_the_same_as_braces() {
    let script = || {
        mock_server! {
            conn <
                recv "HELLO";
                send hex "0a 0b";
            >
            conn * 0..=1 < send "again"; >
        }
    };
    let server = script();
    assert_eq!(exchange(&server, "HELLO"), [0x0a, 0x0b]);
    assert_eq!(exchange(&server, ""), b"again");
    server.verify();

    let server = script();
    let _client = say(&server, "BYE");
    fails_at(server, Mismatch, "recv");
}

#[test]
fn the_macro_takes_any_delimiter_and_spare_semicolons_are_optional() {
    let servers = [
        mock_server!(conn { code {} send "a"; send "b" }),
        mock_server![conn { code {}; for _ in 0..1 { send "a" }; send "b"; }],
        mock_server! { conn { if true { send "a" } recv { _ => { send "b" } } } },
    ];
    for server in servers {
        assert_eq!(exchange(&server, ""), b"ab");
        server.verify();
    }
}

#[test]
fn descriptions_of_the_step_and_its_block_are_reported() {
    let server = mock_server! {
        /// the control channel
        conn {
            /// not this one
            send "220";
            /// the sender comes first
            recv "MAIL";
        }
    };
    let _client = say(&server, "RCPT");
    let report = fails_at(server, Mismatch, "recv").to_string();
    mentions(&report, &["the control channel", "the sender comes first"]);
    assert!(!report.contains("not this one"), "{report}");
}
