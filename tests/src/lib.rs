//! Helpers that the black-box suites in `tests/` share.

pub mod child;
#[cfg(doctest)]
mod docs;
pub mod scale;

use std::io::{Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use mock_runtime::{Failure, FailureKind, MockServer};

/// Far longer than anything should take. It only keeps a broken build from hanging the suite.
pub const PATIENCE: Duration = Duration::from_secs(30);

/// Connects a plain client that sends each write at once.
#[track_caller]
pub fn connect(server: &MockServer) -> TcpStream {
    let client = TcpStream::connect(server.addr()).expect("the server listens");
    client.set_read_timeout(Some(PATIENCE)).unwrap();
    client.set_write_timeout(Some(PATIENCE)).unwrap();
    client.set_nodelay(true).unwrap();
    client
}

/// Connects and sends `request`, keeping the connection open.
#[track_caller]
pub fn say(server: &MockServer, request: impl AsRef<[u8]>) -> TcpStream {
    let mut client = connect(server);
    client.write_all(request.as_ref()).expect("the request is sent");
    client
}

/// Connects, sends `request`, and returns all that comes back up to a clean EOF.
#[track_caller]
pub fn exchange(server: &MockServer, request: impl AsRef<[u8]>) -> Vec<u8> {
    let mut reply = Vec::new();
    say(server, request).read_to_end(&mut reply).expect("the reply ends with EOF");
    reply
}

/// Asserts that exactly these bytes come next.
#[track_caller]
pub fn expect(client: &mut impl Read, expected: impl AsRef<[u8]>) {
    let mut received = vec![0; expected.as_ref().len()];
    client.read_exact(&mut received).expect("the bytes arrive");
    assert_eq!(received.escape_ascii().to_string(), expected.as_ref().escape_ascii().to_string());
}

/// Asserts that the verdict is a failure of this kind, and returns it.
#[track_caller]
pub fn fails<T>(server: MockServer<T>, kind: FailureKind) -> Failure {
    let failure = server.try_verify().expect_err("the verdict is a failure");
    assert_eq!(failure.kind(), kind, "{failure}");
    failure
}

/// Asserts that a report has each of these pieces of text in it.
#[track_caller]
pub fn mentions(report: impl ToString, pieces: &[&str]) {
    let report = report.to_string();
    for piece in pieces {
        assert!(report.contains(piece), "{piece:?} is missing from:\n{report}");
    }
}
