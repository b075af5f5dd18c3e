//! Connections that were open at once may come in any order in a replay.

use std::io::{self, Write};
use std::net::{SocketAddr, TcpStream};
use std::sync::Barrier;
use std::thread;

use mock_runtime::{FailureKind, MockServer, Recorder, Recording, mock_server};
use mock_tests::{PATIENCE, await_disconnect, expect, mentions, repeat};

use crate::replay::Replay;

fn record(real: MockServer, client: impl FnOnce(SocketAddr)) -> Recording {
    let recorder = Recorder::start(real.addr()).unwrap();
    client(recorder.addr());
    recorder.finish().unwrap()
}

fn store() -> MockServer {
    mock_server! { timeout = PATIENCE; conn * 2 { recv http ["GET /", key @ ..]; send http 200 body (key); } }
}

/// Each connects, and asks once both have.
fn two_clients_at_once(addr: SocketAddr) {
    let connected = Barrier::new(2);
    thread::scope(|scope| {
        for key in ["apple", "apricot"] {
            let connected = &connected;
            scope.spawn(move || {
                let mut stream = TcpStream::connect(addr).unwrap();
                connected.wait();
                stream.write_all(format!("GET /{key} HTTP/1.1\r\nHost: {addr}\r\n\r\n").as_bytes()).unwrap();
                assert!(io::read_to_string(stream).unwrap().ends_with(key));
            });
        }
    });
}

#[test]
#[cfg_attr(feature = "wine", ignore = "Wine cannot run cargo")]
fn two_clients_that_connect_at_once_replay_20_times_of_20() {
    let recording = record(store(), two_clients_at_once);
    mentions(&recording, &["conn * 2 {", r#"line "GET /apple HTTP/1.1" times 1 => {"#]);
    assert!(!recording.to_string().contains("Warning"), "{recording}");
    let replay = Replay::compile("race", &recording);
    (0..20).for_each(|_| replay.passes(two_clients_at_once));

    let ask = |addr, key: &str| {
        let mut stream = TcpStream::connect(addr).unwrap();
        stream.write_all(format!("GET /{key} HTTP/1.1\r\nHost: {addr}\r\n\r\n").as_bytes()).unwrap();
        await_disconnect(&mut stream);
    };
    for [first, second] in [["apple", "apricot"], ["apricot", "apple"]] {
        replay.passes(|addr| [first, second].iter().for_each(|key| ask(addr, key)));
        replay.fails(FailureKind::Mismatch, |addr| [first, first].iter().for_each(|key| ask(addr, key)));
    }
}

#[test]
fn the_race_is_seen_repeatedly() {
    repeat(|| mentions(record(store(), two_clients_at_once), &["conn * 2 {"]));
}

/// Opens five connections. Two ask the same, one asks something else, one leaves, and one stays unused.
fn pool(addr: SocketAddr, order: [usize; 5]) -> Vec<TcpStream> {
    let mut streams: Vec<_> = (0..5).map(|_| Some(TcpStream::connect(addr).unwrap())).collect();
    streams.iter_mut().flatten().for_each(|stream| expect(stream, "hi\r\n"));
    for (index, request) in order.into_iter().zip([&b"\x01one"[..], b"\x01one", b"\x02two"]) {
        let stream = streams[index].as_mut().unwrap();
        stream.write_all(request).unwrap();
        expect(stream, &request[1..]);
    }
    streams[order[0]] = None;
    streams[order[1]] = None;
    streams[order[3]] = None;
    streams.into_iter().flatten().collect()
}

#[test]
#[cfg_attr(feature = "wine", ignore = "Wine cannot run cargo")]
fn a_pool_with_a_greeting_and_spare_connections_replays_in_any_order() {
    let real = mock_server! {
        timeout = PATIENCE;
        conn * 5 { send line "hi"; serve { u8, word @ take 3 => { send (word); } } }
    };
    let mut open = Vec::new();
    let recording = record(real, |addr| open = pool(addr, [0, 1, 2, 3, 4]));
    mentions(&recording, &["conn * 5 {", "times 2 => {", "times 1 => {"]);
    let replay = Replay::compile("spare", &recording);
    for order in [[0, 1, 2, 3, 4], [4, 3, 2, 1, 0], [2, 4, 0, 1, 3]] {
        replay.passes(|addr| open = pool(addr, order));
    }
}

/// Opens two connections, and then has each make its request and read to the end.
fn side_by_side(addr: SocketAddr, requests: [&str; 2]) {
    let streams = requests.map(|_| TcpStream::connect(addr).unwrap());
    for (mut stream, request) in streams.into_iter().zip(requests) {
        stream.write_all(request.as_bytes()).unwrap();
        await_disconnect(&mut stream);
    }
}

#[test]
fn connections_that_did_the_same_need_no_roles() {
    let real = mock_server! { timeout = PATIENCE; conn * 2 { recv "x"; send "ok"; } };
    let source = record(real, |addr| side_by_side(addr, ["x", "x"])).to_string();
    mentions(&source, &["conn * 2 {\n        recv \"x\";"]);
    assert!(!source.contains("Warning"), "{source}");
}

#[test]
fn there_is_a_warning_where_the_first_request_cannot_pick() {
    for requests in [["x", "x"], ["x", "xy"], ["x1", "x2"]] {
        let real = mock_server! {
            timeout = PATIENCE;
            conn { recv (requests[0]); send "first"; }
            conn { recv (requests[1]); send "second"; }
        };
        let recorder = Recorder::start(real.addr()).unwrap().redact("x1").redact("x2");
        side_by_side(recorder.addr(), requests);
        let source = recorder.finish().unwrap().to_string();
        mentions(&source, &["// Warning: connections 1 to 2 were all open", "another order"]);
        assert_eq!(source.matches("conn {").count(), 2, "{source}");
    }
}

#[test]
fn connections_that_followed_each_other_keep_their_order_with_no_warning() {
    let real = mock_server! { timeout = PATIENCE; conn * 3 { send decimal (conn.index()); recv "?"; send "!"; hang; } };
    let mut open = Vec::new();
    let recording = record(real, |addr| {
        for greeting in ["0", "1", "2"] {
            open.push(TcpStream::connect(addr).unwrap());
            expect(open.last_mut().unwrap(), greeting);
        }
        for stream in &mut open {
            stream.write_all(b"?").unwrap();
            expect(stream, "!");
        }
    });
    let source = recording.to_string();
    assert!(source.matches("conn {").count() == 3 && !source.contains("Warning"), "{source}");
}

#[test]
fn a_probe_that_closes_just_before_the_next_connect_is_no_race_repeatedly() {
    repeat(|| {
        let real = mock_server! { timeout = PATIENCE; conn * 2 { send "hi"; serve { "?" => { close; } } } };
        let recording = record(real, |addr| {
            expect(&mut TcpStream::connect(addr).unwrap(), "hi");
            let mut stream = TcpStream::connect(addr).unwrap();
            expect(&mut stream, "hi");
            stream.write_all(b"?").unwrap();
            await_disconnect(&mut stream);
        });
        assert_eq!(recording.to_string().matches("conn {").count(), 2, "{recording}");
    });
}
