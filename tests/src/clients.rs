//! What a plain, blocking client does and observes.

use std::io::{self, ErrorKind, Read, Write};
use std::net::TcpStream;
use std::thread;
use std::time::Duration;

use mock_runtime::MockServer;
use socket2::{Domain, SockRef, Socket, Type};

use crate::PATIENCE;

/// Connects a plain client that sends each write at once.
#[track_caller]
pub fn connect(server: &MockServer) -> TcpStream {
    // The options come first, since macOS refuses them once the server has reset the connection.
    let client = Socket::new(Domain::for_address(server.addr()), Type::STREAM, None).unwrap();
    client.set_read_timeout(Some(PATIENCE)).unwrap();
    client.set_write_timeout(Some(PATIENCE)).unwrap();
    client.set_tcp_nodelay(true).unwrap();
    client.connect(&server.addr().into()).expect("the server listens");
    client.into()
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

/// Asserts that a clean EOF comes next.
#[track_caller]
pub fn expect_eof(client: &mut impl Read) {
    assert_eq!(client.read(&mut [0]).expect("the close is clean"), 0);
}

/// Reads until the server closes or resets the connection.
#[track_caller]
pub fn await_disconnect(client: &mut TcpStream) {
    if let Err(error) = io::copy(client, &mut io::sink()) {
        assert!(error.kind() == ErrorKind::ConnectionReset || is_windows_abort(&error), "{error}");
    }
}

/// Whether this is how the system fails a write once the other side has gone.
pub fn is_disconnect(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::BrokenPipe | ErrorKind::ConnectionReset) || is_windows_abort(error)
}

/// Windows has a second error for a connection that has been reset.
fn is_windows_abort(error: &io::Error) -> bool {
    cfg!(windows) && error.kind() == ErrorKind::ConnectionAborted
}

/// Closes with a RST.
pub fn reset(client: TcpStream) {
    // macOS refuses the option if the connection is already over, and then there is nothing to reset.
    if let Err(error) = SockRef::from(&client).set_linger(Some(Duration::ZERO)) {
        assert!(cfg!(target_vendor = "apple") && error.kind() == ErrorKind::InvalidInput, "{error}");
    }
}

/// Writes `message` again and again until the server has gone.
pub fn chatter(mut client: TcpStream, message: &[u8]) {
    while client.write_all(message).is_ok() {
        thread::sleep(Duration::from_millis(1));
    }
}
