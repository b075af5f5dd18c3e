//! `shutdown`, `drain`, `close`, `hang`, and running off the end.

use std::io::{ErrorKind, Read, Write};

use mock_runtime::FailureKind::{Mismatch, UnexpectedData};
use mock_runtime::{MockServer, mock_server};
use mock_tests::{
    BRIEF, FLOOD, PATIENCE, await_disconnect, chatter, connect, eventually, exchange, expect, expect_eof,
    fails, fails_at, mentions, say,
};

fn ping() -> MockServer {
    mock_server! {
        conn {
            recv "ping";
            send "pong";
        }
    }
}

#[test]
fn the_end_of_a_script_gives_eof_and_needs_no_close_from_the_client() {
    let server = ping();
    let mut client = say(&server, "ping");
    expect(&mut client, "pong");
    expect_eof(&mut client);
    server.verify();
}

#[test]
fn bytes_beyond_the_script_are_unexpected_and_the_report_says_how_to_allow_them() {
    let server = ping();
    let _client = say(&server, "pingQUIT");
    mentions(fails_at(server, UnexpectedData, "send"), &["\"QUIT\"", "`drain;`", "serve"]);
}

#[test]
fn bytes_sent_after_eof_count_right_up_to_the_verdict() {
    for _ in 0..100 {
        let server = ping();
        let mut client = say(&server, "ping");
        await_disconnect(&mut client);
        client.write_all(b"QUIT").unwrap();
        fails(server, UnexpectedData);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_reset_does_not_hide_bytes_beyond_the_script() {
    let server = ping();
    mock_tests::reset(say(&server, "pingQUIT"));
    fails(server, UnexpectedData);
}

#[test]
fn an_empty_block_takes_no_bytes() {
    let server = mock_server! {
        conn {}
    };
    let _client = say(&server, "x");
    fails_at(server, UnexpectedData, "conn");
}

/// Some round trips first, because a fresh connection acknowledges at once and so holds nothing back.
#[cfg(all(target_os = "linux", not(mock_portable)))]
fn holds_a_write_back(kind: mock_runtime::FailureKind, script: fn() -> MockServer) {
    for _ in 0..100 {
        let server = script();
        let mut client = connect(&server);
        client.set_nodelay(false).unwrap();
        for _ in 0..3 {
            client.write_all(b"ping").unwrap();
            expect(&mut client, "pong");
        }
        client.write_all(b"bye").unwrap();
        client.write_all(b"extra").unwrap();
        fails(server, kind);
    }
}

#[test]
#[cfg(all(target_os = "linux", not(mock_portable)))]
fn a_write_held_back_by_nagle_is_judged_on_every_run() {
    holds_a_write_back(
        UnexpectedData,
        || mock_server! { conn { for _ in 0..3 { recv "ping"; send "pong"; } recv "bye"; } },
    );
}

#[test]
#[cfg(all(target_os = "linux", not(mock_portable)))]
fn a_write_held_back_by_nagle_is_judged_after_shutdown_too() {
    holds_a_write_back(UnexpectedData, || {
        mock_server! { conn { for _ in 0..3 { recv "ping"; send "pong"; } shutdown; recv "bye"; } }
    });
}

#[test]
#[cfg(all(target_os = "linux", not(mock_portable)))]
fn a_write_held_back_by_nagle_is_judged_by_serve_too() {
    holds_a_write_back(Mismatch, || mock_server! { conn { serve { "ping" => { send "pong"; } "bye"; } } });
}

#[test]
fn after_shutdown_the_client_sees_eof_and_the_script_still_receives() {
    let [right, wrong] = ["thanks", "tanks"].map(|farewell| {
        let server = mock_server! { conn { send "all"; shutdown; recv "thanks"; } };
        let mut client = connect(&server);
        expect(&mut client, "all");
        expect_eof(&mut client);
        client.write_all(farewell.as_bytes()).unwrap();
        server
    });
    right.verify();
    fails(wrong, Mismatch);
}

#[test]
fn drain_half_closes_and_discards_any_amount() {
    let server = mock_server! { max_buffer = 1KiB; conn { recv "ping"; send "pong"; drain; } };
    let mut client = say(&server, "ping and more");
    expect(&mut client, "pong");
    expect_eof(&mut client);
    client.write_all(&vec![0; FLOOD]).unwrap();
    server.verify();
}

#[test]
fn drain_has_succeeded_even_if_the_client_never_stops() {
    let server = mock_server! { timeout = PATIENCE; conn { drain; } };
    let client = connect(&server);
    let talker = std::thread::spawn(|| chatter(client, &[0; 4096]));
    server.verify();
    talker.join().unwrap();
}

#[test]
fn close_discards_unread_input_and_the_reply_survives() {
    let server = mock_server! { conn { wait "sent"; recv "ping"; send "pong"; close; } };
    let mut client = say(&server, "ping".repeat(4096));
    server.signal("sent");
    server.verify();
    expect(&mut client, "pong");
    expect_eof(&mut client);
}

#[test]
fn input_after_close_is_reset_and_is_no_failure() {
    let server = mock_server! { conn { close; } conn { send "still serving"; } };
    let mut client = connect(&server);
    expect_eof(&mut client);
    eventually(|| client.write_all(b"anyone?").is_err());
    assert_eq!(exchange(&server, ""), b"still serving");
    server.verify();
}

#[test]
fn hang_holds_the_socket_open_until_the_server_stops() {
    let server = mock_server! { timeout = BRIEF; conn { send "wait"; hang; } };
    let mut client = say(&server, "bytes that nobody judges");
    expect(&mut client, "wait");
    client.set_read_timeout(Some(BRIEF * 3)).unwrap();
    let silence = client.read(&mut [0]).unwrap_err();
    assert!(matches!(silence.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut), "{silence}");
    server.verify();
    client.set_read_timeout(Some(PATIENCE)).unwrap();
    await_disconnect(&mut client);
}

#[test]
fn a_step_that_ends_the_script_skips_all_that_follows() {
    let server = mock_server! {
        conn * 2 {
            loop { if conn.index() == 0 { close; } else { if true { drain; } } break; }
            send "not reached";
        }
    };
    for _ in 0..2 {
        assert_eq!(exchange(&server, ""), b"");
    }
    server.verify();
}
