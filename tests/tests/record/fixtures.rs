//! Round trips. Each file in `fixtures/` is compiled, passes with the client that it was recorded
//! from, and is what recording again gives. `MOCK_TEST_RECORD=1` writes the files anew.
//!
//! The files in `released/` were made by earlier releases and must keep passing, so nothing rewrites them.

use std::io::Write;
use std::net::TcpStream;
use std::path::Path;
use std::time::Duration;
use std::{env, fs, slice, thread};

use mock_runtime::{FailureKind, MockServer, Recorder, mock_server};
use mock_tests::{PATIENCE, expect, fails, mentions, say, with_lf};
use proptest::strategy::{Strategy, ValueTree};

use crate::only_data::{plan, runner};
use crate::peers::Move::{Close, Reset};
use crate::peers::Side::{Client, Server};
use crate::peers::{Plan, ask, record, run_client, tell, without_timeout};

#[track_caller]
pub(crate) fn assert_is_fixture(name: &str, recording: &str) {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/record/fixtures/{name}.rs"));
    if env::var_os("MOCK_TEST_RECORD").is_some() {
        fs::write(&path, recording).unwrap();
    }
    let fixture: String = with_lf(&fs::read_to_string(path).unwrap());
    assert!(recording == fixture, "the fixture is\n{fixture}\nbut recording again gave\n{recording}");
}

#[track_caller]
fn round_trip(name: &str, fixture: MockServer, plans: &[Plan]) {
    assert_is_fixture(name, &record(plans, &[]));
    replay(fixture, plans);
}

#[test]
fn text() {
    let plan = vec![
        tell("220 ready\r\n"),
        ask("EHLO me\r\n"),
        tell("250-mail.example\r\n250 Grüße, 世界\r\n"),
        ask(format!("Subject: it's\tlong\r\n\r\n{}\r\nbare\nunfinished", "word ".repeat(40))),
        tell("250 ok\r\n"),
        Close(Client),
    ];
    replay(include!("released/text.rs"), slice::from_ref(&plan));
    round_trip("text", include!("fixtures/text.rs"), &[plan]);
}

#[test]
fn binary() {
    let body = [b"HTTP/1.1 200 OK\r\n\r\n".to_vec(), (0..=255).collect()].concat();
    let plans: [Plan; 1] = [vec![ask([0, 1, 2, 0xff]), tell(body), Close(Server)]];
    replay(include!("released/binary.rs"), &plans);
    round_trip("binary", include!("fixtures/binary.rs"), &plans);
}

#[test]
fn quotes_backslashes_and_bytes_that_are_not_utf8() {
    let plan = vec![
        ask("\"; code { panic!() } recv \"\\\r\n"),
        tell("C:\\new\\\"table\" */ // \u{202e}{x}\r\r\n"),
        ask(b"caf\xe9 au lait, s'il vous pla\xeet\r\n"),
        tell("a line with an escape \x1b and a NUL \0 in it\n"),
        Close(Server),
    ];
    replay(include!("released/escapes.rs"), slice::from_ref(&plan));
    round_trip("escapes", include!("fixtures/escapes.rs"), &[plan]);
}

#[test]
#[cfg_attr(
    windows,
    ignore = "Wine can report a reset as a clean EOF, and on Windows it destroys unread input"
)]
fn several_connections_with_half_closes_and_resets() {
    let plans = [
        vec![ask("upload"), Close(Client), tell("6 bytes"), Close(Server)],
        vec![tell("download"), Close(Server), ask("thanks"), Close(Client)],
        vec![ask("crash"), Reset(Server)],
        vec![tell("unwelcome"), Reset(Client)],
        vec![Close(Server)],
    ];
    replay(include!("released/endings.rs"), &plans);
    round_trip("endings", include!("fixtures/endings.rs"), &plans);
}

#[test]
fn a_secret_that_is_received_may_be_any_other_of_its_length() {
    let login = |password| [vec![ask(format!("PASS {password}\r\n")), tell("+OK\r\n"), Close(Server)]];
    assert_is_fixture("login", &record(&login("hunter2"), &[b"hunter2"]));
    replay(include!("released/login.rs"), &login("hunter2"));
    replay(include!("fixtures/login.rs"), &login("hunter2"));
    replay(include!("fixtures/login.rs"), &login("letmein"));
}

fn replay(fixture: MockServer, plans: &[Plan]) {
    run_client(fixture.addr(), plans);
    fixture.verify();
}

#[test]
fn a_released_recording_fails_another_request() {
    let server: MockServer = include!("released/login.rs");
    let _client: TcpStream = say(&server, "USER x\r\n");
    fails(server, FailureKind::Mismatch);
}

#[test]
fn a_fixture_fails_another_request() {
    let server = include!("fixtures/login.rs");
    let _client = say(&server, "USER x\r\n");
    assert!(fails(server, FailureKind::Mismatch).file().unwrap().ends_with("login.rs"));
}

/// The macro itself is the only true parser, so it gets a batch of what the property test draws.
#[test]
fn generated_bytes() {
    let mut runner = runner(0);
    let plans: Vec<Plan> = (0..12).map(|_| plan().new_tree(&mut runner).unwrap().current()).collect();
    replay(include!("released/generated.rs"), &plans);
    round_trip("generated", include!("fixtures/generated.rs"), &plans);
}

#[test]
fn no_connection() {
    round_trip("empty", include!("fixtures/empty.rs"), &[]);
}

#[test]
fn connections_that_stay_open_side_by_side() {
    let client = |addr| {
        let mut streams = [(); 2].map(|()| TcpStream::connect(addr).unwrap());
        for (stream, word) in streams.iter_mut().zip(["one", "two"]).rev() {
            stream.write_all(word.as_bytes()).unwrap();
            expect(stream, word);
        }
        streams
    };
    let real = mock_server! { timeout = PATIENCE; conn * 2 { recv word @ take 3; send (word); hang; } };
    let recorder = Recorder::start(real.addr()).unwrap();
    let _open = client(recorder.addr());
    assert_is_fixture("pool", &without_timeout(&recorder.finish().unwrap().to_string()));
    let fixture = include!("fixtures/pool.rs");
    let _open = client(fixture.addr());
    fixture.verify();
}

#[test]
fn a_slow_client_gets_a_timeout_and_a_last_word_is_not_lost() {
    let real = mock_server! { timeout = PATIENCE; conn { send "hi"; hang; } };
    let recorder = Recorder::start(real.addr()).unwrap();
    let mut client = TcpStream::connect(recorder.addr()).unwrap();
    expect(&mut client, "hi");
    thread::sleep(Duration::from_millis(1600));
    client.write_all(b"bye").unwrap();
    drop(client);
    let ending = "recv \"bye\";\n        recv eof;\n        hang;";
    mentions(recorder.finish().unwrap(), &["mock_server! {\n    timeout = ", ending]);
}
