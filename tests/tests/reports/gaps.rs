//! A transcript marks the connections that it leaves out.

use std::io::Write;
use std::net::TcpStream;

use mock_runtime::EventKind::{Accepted, Omitted};
use mock_runtime::FailureKind::Mismatch;
use mock_runtime::{Transcript, mock_server};
use mock_tests::{connect, exchange, expect, fails, mentions};

/// For each mark, its connection and the one that is accepted next.
fn gaps(transcript: &Transcript) -> Vec<(usize, usize)> {
    let marks = transcript.events().windows(2).filter(|pair| pair[0].kind() == Omitted);
    marks
        .inspect(|pair| assert_eq!((pair[1].kind(), pair[1].time()), (Accepted, pair[0].time())))
        .map(|pair| (pair[0].connection(), pair[1].connection()))
        .collect()
}

fn after_connections(count: usize) -> Transcript {
    let server = mock_server! { conn * (count) { close; } };
    for _ in 0..count {
        exchange(&server, "");
    }
    server.verify()
}

#[test]
fn the_mark_has_the_number_of_the_last_connection_before_the_gap() {
    assert_eq!(gaps(&after_connections(64)), []);
    assert_eq!(gaps(&after_connections(65)), [(31, 33)]);
    let transcript: Transcript = after_connections(100);
    assert_eq!(gaps(&transcript), [(31, 68)]);
    mentions(transcript, &["#32  ...     36 connections after this one left out"]);
}

#[test]
fn the_connection_that_failed_splits_the_gap() {
    let server = mock_server! { timeout = 30s; conn * 80 { send "?"; recv "right"; } };
    let mut clients: Vec<TcpStream> = (0..80).map(|_| connect(&server)).collect();
    expect(&mut clients[79], "?");
    clients[40].write_all(b"wrong").unwrap();
    let failure = fails(server, Mismatch);
    assert_eq!(gaps(failure.transcript()), [(31, 40), (40, 48)]);
    assert!(!failure.to_string().contains("after this one"), "{failure}");
}
