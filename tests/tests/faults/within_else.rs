//! `within` with an `else` abandons its first steps at the deadline.

use std::io::{Read, Write};
use std::time::Duration;

use mock_runtime::FailureKind::{self, ClientClosed, Code, Mismatch, Timeout};
use mock_runtime::{Script, mock_script, mock_server};
use mock_tests::{FLOOD, PATIENCE, connect, exchange, expect, fails, is_disconnect, payload, repeat, say};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, sleep};

#[test]
#[cfg_attr(feature = "wine", ignore = "Wine can report a reset as a clean EOF")]
fn repeatedly_a_busy_connection_is_cut_and_the_client_comes_back() {
    repeat(|| {
        let server = mock_server! {
            timeout = PATIENCE;
            conn { within 20ms { serve { "?" => { send "!"; } } } else { reset; } }
            conn { recv "resume"; }
        };
        let mut client = connect(&server);
        let error = loop {
            if let Err(error) = client.write_all(b"?").and_then(|()| client.read_exact(&mut [0])) {
                break error;
            }
        };
        assert!(is_disconnect(&error), "{error}");
        let _again = say(&server, "resume");
        server.verify();
    });
}

#[test]
fn repeatedly_what_came_in_time_counts_however_late_the_server_looks() {
    repeat(|| {
        let start = || mock_server! { conn { wait "sent"; within 1ms { recv "ab"; send "in"; } else { send "out"; } } };
        let server = start();
        let mut client = say(&server, "ab");
        server.signal("sent");
        expect(&mut client, "in");
        server.verify();

        let server = start();
        let _client = say(&server, "ax");
        server.signal("sent");
        fails(server, Mismatch);
    });
}

#[test]
fn a_client_that_does_not_come_back_fails() {
    let server =
        mock_server! { timeout = 50ms; conn { within 1ms { recv "never"; } else { close; } } conn {} };
    assert_eq!(exchange(&server, ""), b"");
    fails(server, FailureKind::MissingConnection);
}

#[test]
fn a_close_is_still_a_failure() {
    let server = mock_server! { conn { within 1h { recv "ab"; } else {} } };
    drop(say(&server, "a"));
    fails(server, ClientClosed);
}

#[test]
fn the_rest_of_a_send_is_dropped() {
    let flood: Vec<u8> = payload(FLOOD);
    let server = mock_server! { conn { within 20ms { send (&flood); } else { signal "cut"; send "end"; } } };
    let mut client = connect(&server);
    server.wait("cut");
    let mut received: Vec<u8> = Vec::new();
    client.read_to_end(&mut received).unwrap();
    assert!(received.len() < FLOOD && received == [&payload(received.len() - 3)[..], b"end"].concat());
    server.verify();
}

#[test]
fn rust_that_blocks_past_the_deadline_is_the_last_of_the_first_steps() {
    let server = mock_server! {
        conn { within 1ms { code { std::thread::sleep(Duration::from_millis(50)); } send "in"; } else { send "out"; } }
    };
    assert_eq!(exchange(&server, ""), b"out");
    server.verify();
}

/// Runs a script on a paused clock. Gives what it sent and how many seconds it took, or else its failure.
async fn play(script: Script, request: &[u8]) -> Result<(String, u64), FailureKind> {
    let server = mock_server! { transport = memory; conn { run (script); } };
    let (mut client, mut reply, began) = (server.connect().await.unwrap(), String::new(), Instant::now());
    client.write_all(request).await.unwrap();
    let _ = client.read_to_string(&mut reply).await;
    let seconds: u64 = began.elapsed().as_secs();
    server.finished().await.map(|_| (reply, seconds)).map_err(|failure| failure.kind())
}

/// Plays the steps as a table, and again with Rust wherever `$rust` stands among them.
macro_rules! gives {
    ($expected:expr, $request:expr, |$rust:ident| $($steps:tt)*) => {{
        let expected: Result<(&str, u64), FailureKind> = $expected;
        let expected = expected.map(|(reply, seconds)| (reply.to_owned(), seconds));
        let $rust: Script = mock_script! {};
        assert_eq!(play(mock_script! { $($steps)* }, $request).await, expected, "as a table");
        let also = mock_script! { let _ = &$rust; $($steps)* };
        assert_eq!(play(also, $request).await, expected, "as generated code");
    }};
}

#[tokio::test(start_paused = true)]
async fn only_a_missed_deadline_runs_the_others() {
    gives!(Ok(("in.", 1)), b"", |r| within 5s { run (r); sleep 1s; send "in"; } else { send "out"; } send ".");
    gives!(Ok(("out.", 5)), b"", |r| within 5s { run (r); recv "a"; send "in"; } else { send "out"; } send ".");
    gives!(Ok((".", 5)), b"", |r| within 5s { run (r); wait "never"; } else {} send ".");
    gives!(Ok((".", 0)), b"", |r| within 5s {} else { run (r); send "out"; } send ".");
    gives!(Ok(("a", 0)), b"", |r| within 5s { run (r); send "a"; close; } else { send "out"; } send ".");
    gives!(Err(Timeout), b"", |r| within 5s { run (r); sleep 1h; } else { recv "a"; });
}

#[tokio::test(start_paused = true)]
async fn an_unfinished_pattern_consumes_nothing() {
    let long: &[u8] = &[b'a'; 20_000];
    gives!(Ok(("", 5)), long, |r| within 5s { run (r); recv until "b"; } else { recv take 20_000; });
    gives!(Ok(("", 5)), b"ab", |r| within 5s { run (r); recv "a"; recv "bc"; } else { recv "b"; });
}

#[tokio::test(start_paused = true)]
async fn of_nested_deadlines_the_first_acts() {
    gives!(Ok(("inner.", 1)), b"", |r|
        within 5s { within 1s { run (r); sleep 1h; } else { send "inner"; } send "."; } else { send "outer"; });
    gives!(Ok(("outer", 1)), b"", |r|
        within 1s { within 5s { run (r); sleep 1h; } else { send "inner"; } send "."; } else { send "outer"; });
    gives!(Ok(("outer", 1)), b"", |r| within 1s { within 5s { run (r); recv "a"; } } else { send "outer"; });
    gives!(Err(Timeout), b"", |r| within 5s { within 1s { run (r); recv "a"; } } else {});
    gives!(Err(Timeout), b"", |r| within 1s { within 5s { run (r); recv "a"; } else {} });
}

#[tokio::test(start_paused = true)]
async fn jumps_leave_it_for_the_loop_around() {
    gives!(Ok(("aa-.", 5)), b"aa", |r|
        loop { within 5s { run (r); recv "a"; send "a"; continue; } else { send "-"; break; } } send ".");
    gives!(Ok(("x.", 0)), b"ab", |r|
        serve { "a" => { within 5s { within 4s { recv "b"; run (r); send "x"; break; } else {} } else {} } } send ".");
    gives!(Ok(("ttt.", 5)), b"", |r| within 5s { loop { run (r); send "t"; sleep 2s; } } else { send "."; });
}

#[tokio::test(start_paused = true)]
async fn rust_fragments_and_throttles_are_abandoned_too() {
    let slow = mock_script! { throttle 1 per 2s { run (mock_script! { send "abcdef"; }); } };
    let script = mock_script! {
        let mut rounds: u8 = b'0';
        within 3s { run (slow); } else { send "--"; }
        within 3s { while rounds < b'9' { code { rounds += 1; sleep(Duration::from_secs(2)).await; } } } else {}
        within 3s { let _byte = conn.read_u8().await?; } else { send u8 (rounds); }
    };
    assert_eq!(play(script, b"").await, Ok(("ab--2".to_owned(), 9)));
}

#[tokio::test(start_paused = true)]
async fn a_fragment_that_cannot_be_abandoned_fails() {
    for inner in [mock_script! { hang; }, mock_script! { starttls; }, mock_script! { stoptls; }] {
        assert_eq!(play(mock_script! { within 1s { run (inner); } else {} }, b"").await, Err(Code));
    }
}
