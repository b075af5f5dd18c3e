//! `recv` and `recv eof`, however the bytes are cut.

use std::io::Write;
use std::net::Shutdown;

use mock_runtime::FailureKind::{ClientClosed, Mismatch, Timeout, UnexpectedData};
use mock_runtime::{EventKind, MockServer, mock_server};
use mock_tests::{
    BRIEF, PATIENCE, bytes_of, connect, eventually, exchange, expect, fails_at, mentions, payload, reset, say,
};

const REQUEST: &[u8] = b"HELLO\x00\xffGET k\r\nend";

fn mixed() -> MockServer {
    let last = String::from("end");
    mock_server! {
        timeout = PATIENCE;
        conn {
            recv "HELLO", hex "00 ff";
            recv line "GET k";
            recv (last);
            send "ok";
        }
    }
}

/// Sends each piece only when the server has read the one before, so that none are merged.
fn in_pieces<'a>(server: MockServer, pieces: impl IntoIterator<Item = &'a [u8]>) {
    let (mut client, mut sent) = (connect(&server), 0);
    for piece in pieces {
        eventually(|| bytes_of(&server.transcript(), EventKind::Received).len() == sent);
        client.write_all(piece).unwrap();
        sent += piece.len();
    }
    expect(&mut client, "ok");
    server.verify();
}

#[test]
fn a_request_may_be_split_at_any_byte() {
    for cut in 0..REQUEST.len() {
        in_pieces(mixed(), [&REQUEST[..cut], &REQUEST[cut..]]);
    }
}

#[test]
fn a_request_may_come_a_byte_at_a_time() {
    in_pieces(mixed(), REQUEST.chunks(1));
}

#[test]
fn two_requests_may_share_a_packet() {
    let server = mock_server! { conn { recv "one"; send "1"; recv "two"; send "2"; } };
    assert_eq!(exchange(&server, "onetwo"), b"12");
    server.verify();
}

fn sizes() -> impl Iterator<Item = usize> {
    (9..=20).flat_map(|power| [(1 << power) - 1, 1 << power, (1 << power) + 1])
}

fn echo(message: Vec<u8>) -> MockServer {
    mock_server! {
        timeout = PATIENCE;
        conn {
            recv (message);
            recv copy @ take (message.len());
            send (copy);
        }
    }
}

#[test]
fn messages_at_and_around_every_buffer_size_pass() {
    for size in sizes() {
        let (server, message) = (echo(payload(size)), payload(size));
        assert!(exchange(&server, message.repeat(2)) == message, "{size} bytes");
        server.verify();
    }
}

#[test]
fn a_wrong_last_byte_is_found_at_every_buffer_size() {
    for size in sizes() {
        let (server, mut message) = (echo(payload(size)), payload(size));
        message[size - 1] ^= 1;
        let _client = say(&server, message);
        mentions(fails_at(server, Mismatch, "recv (message)"), &[&format!("at byte {}", size - 1)]);
    }
}

#[test]
fn one_byte_too_many_is_found_at_every_buffer_size() {
    for size in sizes() {
        let server = mock_server! {
            conn {
                recv take (size);
            }
        };
        let _client = say(&server, payload(size + 1));
        fails_at(server, UnexpectedData, "recv");
    }
}

#[test]
fn a_wrong_first_byte_fails_without_waiting_for_the_rest() {
    let server = mixed();
    let _client = say(&server, "J");
    fails_at(server, Mismatch, "recv \"HELLO\"");
}

#[test]
fn a_short_request_times_out() {
    let server = mock_server! {
        timeout = BRIEF;
        conn {
            recv "HELLO";
        }
    };
    let _client = say(&server, "HEL");
    fails_at(server, Timeout, "recv");
}

#[test]
fn an_early_close_fails_wherever_it_comes() {
    for cut in 0..REQUEST.len() {
        let server = mixed();
        drop(say(&server, &REQUEST[..cut]));
        let step = match cut {
            ..7 => "recv \"HELLO\"",
            7..14 => "recv line",
            _ => "recv (last)",
        };
        fails_at(server, ClientClosed, step);
    }
}

#[test]
fn a_reset_where_bytes_are_expected_is_a_close() {
    let server = mixed();
    reset(say(&server, "HEL"));
    fails_at(server, ClientClosed, "recv \"HELLO\"");
}

#[test]
fn bytes_that_came_before_the_close_still_match() {
    let server = mock_server! { conn { wait "gone"; recv "one"; recv "two"; } };
    drop(say(&server, "onetwo"));
    server.signal("gone");
    server.verify();
}

fn awaiting_eof(clean: bool) -> MockServer {
    mock_server! {
        timeout = PATIENCE;
        conn {
            recv "BYE";
            signal "heard";
            if clean {
                recv eof clean;
            } else {
                recv eof;
            }
            send "still open";
        }
    }
}

#[test]
fn eof_takes_a_half_close_and_the_script_can_still_send() {
    for clean in [false, true] {
        let server = awaiting_eof(clean);
        let mut client = say(&server, "BYE");
        client.shutdown(Shutdown::Write).unwrap();
        expect(&mut client, "still open");
        server.verify();
    }
}

#[test]
#[cfg_attr(feature = "wine", ignore = "Wine can report a reset as a clean EOF")]
fn only_a_clean_eof_objects_to_a_reset() {
    let [lenient, strict] = [false, true].map(|clean| {
        let server = awaiting_eof(clean);
        let client = say(&server, "BYE");
        server.wait("heard");
        reset(client);
        server
    });
    lenient.verify();
    fails_at(strict, ClientClosed, "recv eof clean");
}

#[test]
fn bytes_in_place_of_eof_are_unexpected() {
    let server = awaiting_eof(false);
    drop(say(&server, "BYE now"));
    mentions(fails_at(server, UnexpectedData, "recv eof;"), &["\" now\""]);
}

#[test]
fn a_client_that_stays_times_out_at_eof() {
    let server = mock_server! {
        timeout = BRIEF;
        conn {
            recv eof;
        }
    };
    let _client = connect(&server);
    fails_at(server, Timeout, "recv eof");
}

#[test]
fn the_socket_is_read_once_more_before_a_timeout_fails() {
    let (blocked, is_blocked) = std::sync::mpsc::channel();
    let (release, released) = std::sync::mpsc::channel();
    let released = std::sync::Mutex::new(released);
    // The second connection holds the thread while the first one's bytes arrive and its timer runs out.
    let server = mock_server! {
        conn { wait "both"; timeout = 100ms; signal "timing"; recv "in time"; send "ok"; }
        conn {
            signal "both";
            wait "timing";
            code { blocked.send(())?; released.lock()?.recv()?; }
        }
    };
    let (mut first, _second) = (connect(&server), connect(&server));
    is_blocked.recv_timeout(PATIENCE).unwrap();
    first.write_all(b"in time").unwrap();
    std::thread::sleep(BRIEF * 3);
    release.send(()).unwrap();
    expect(&mut first, "ok");
    server.verify();
}
