//! Assertions and clients that several topics need.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::thread;
use std::time::Duration;

use mock_runtime::{Event, EventKind, Failure, FailureKind, MockServer, Transcript};
use mock_tests::{PATIENCE, fails};

/// A timeout that is meant to fire.
pub(crate) const BRIEF: Duration = Duration::from_millis(50);

/// More than the kernel buffers of both ends hold.
pub(crate) const FLOOD: usize = 48 << 20;

/// Asserts a failure of this kind, on a line of the test's source that begins with `step`.
#[track_caller]
pub(crate) fn fails_at(server: MockServer, kind: FailureKind, step: &str) -> Failure {
    let failure = fails(server, kind);
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(failure.file().unwrap());
    let source = std::fs::read_to_string(file).unwrap();
    let line = source.lines().nth(failure.line().unwrap() as usize - 1).unwrap();
    assert!(line.trim_start().starts_with(step), "{line:?} is blamed, not {step:?}:\n{failure}");
    failure
}

#[track_caller]
pub(crate) fn panic_of<T>(work: impl FnOnce() -> T) -> String {
    let Err(payload) = catch_unwind(AssertUnwindSafe(work)) else { panic!("nothing panicked") };
    *payload.downcast().expect("the panic has a formatted message")
}

#[track_caller]
pub(crate) fn expect_eof(client: &mut TcpStream) {
    assert_eq!(client.read(&mut [0]).expect("a clean EOF"), 0);
}

/// Reads until the server closes or resets the connection.
#[track_caller]
pub(crate) fn await_disconnect(client: &mut TcpStream) {
    if let Err(error) = std::io::copy(client, &mut std::io::sink()) {
        assert_eq!(error.kind(), std::io::ErrorKind::ConnectionReset);
    }
}

pub(crate) fn reset(client: TcpStream) {
    socket2::SockRef::from(&client).set_linger(Some(Duration::ZERO)).unwrap();
}

/// Writes `message` again and again until the server has gone.
pub(crate) fn chatter(mut client: TcpStream, message: &[u8]) {
    while client.write_all(message).is_ok() {
        thread::sleep(Duration::from_millis(1));
    }
}

/// Waits for something that no signal can announce.
#[track_caller]
pub(crate) fn eventually(mut condition: impl FnMut() -> bool) {
    let began = std::time::Instant::now();
    while !condition() {
        assert!(began.elapsed() < PATIENCE, "the condition never held");
        thread::sleep(Duration::from_micros(200));
    }
}

pub(crate) fn kinds(transcript: &Transcript) -> Vec<EventKind> {
    transcript.events().iter().map(Event::kind).collect()
}

/// All the bytes in events of one kind.
pub(crate) fn bytes_of(transcript: &Transcript, kind: EventKind) -> Vec<u8> {
    let events = transcript.events().iter().filter(|event| event.kind() == kind);
    events.flat_map(Event::bytes).copied().collect()
}

/// Bytes in which a shift by a power of two shows.
pub(crate) fn payload(length: usize) -> Vec<u8> {
    let mut bytes = (0..251).collect::<Vec<u8>>().repeat(length / 251 + 1);
    bytes.truncate(length);
    bytes
}
