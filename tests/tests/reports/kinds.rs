//! A report of each kind of failure.

use std::io::{Read, Write};
use std::net::Shutdown;

use mock_runtime::FailureKind::*;
use mock_runtime::mock_server;
use mock_tests::{connect, exchange, expect, fails, say};

use crate::support::{provoke, snapshot};

#[test]
fn mismatch() {
    let server = mock_server! {
        conn {
            send line "220 ready";
            recv line "EHLO me";
            send line "250 ok";
            /// the sender comes first
            recv line "MAIL FROM:<a@example.com>";
        }
        conn {}
    };
    let mut client = connect(&server);
    for (reply, command) in
        [("220 ready\r\n", "EHLO me\r\n"), ("250 ok\r\n", "MAIL FROM: <a@example.com>\r\n")]
    {
        expect(&mut client, reply);
        client.write_all(command.as_bytes()).unwrap();
    }
    snapshot!(fails(server, Mismatch));
}

#[test]
fn timeout_in_a_message() {
    let server = mock_server! { conn { wait "sent"; timeout = 20ms; recv "HELLO"; } };
    snapshot!(provoke(server, "HEL", Timeout));
}

#[test]
fn timeout_in_silence() {
    let server = mock_server! { conn { wait "sent"; timeout = 20ms; recv line "PING"; } };
    snapshot!(provoke(server, "", Timeout));
}

#[test]
fn timeout_at_a_deadline() {
    let server = mock_server! { conn { wait "sent"; within 20ms { recv take 8; } } };
    snapshot!(provoke(server, "abc", Timeout));
}

#[test]
fn timeout_in_a_blocked_thread() {
    let (_release, released) = std::sync::mpsc::channel::<()>();
    let released = std::sync::Mutex::new(released);
    let server = mock_server! { conn { timeout = 50ms; code { released.lock()?.recv()?; } } };
    let _client = connect(&server);
    snapshot!(fails(server, Timeout));
}

#[test]
fn timeout_in_an_endless_loop() {
    let server = mock_server! { conn { timeout = 20ms; loop { sleep 1ms; } } };
    let _client = connect(&server);
    snapshot!(fails(server, Timeout));
}

#[test]
fn client_closed() {
    let server = mock_server! { conn { recv line "SET key value"; } };
    let client = say(&server, "SET key");
    client.shutdown(Shutdown::Write).unwrap();
    snapshot!(fails(server, ClientClosed));
}

#[test]
fn unexpected_data() {
    let server = mock_server! { conn { recv line "PING"; send line "PONG"; } };
    let mut client = say(&server, "PING\r\n");
    client.read_to_end(&mut Vec::new()).unwrap();
    client.write_all(b"QUIT\r\n").unwrap();
    snapshot!(fails(server, UnexpectedData));
}

#[test]
fn unexpected_connection() {
    let server = mock_server! { conn { send "hello"; close; } };
    exchange(&server, "");
    snapshot!(provoke(server, "", UnexpectedConnection));
}

#[test]
fn missing_connection() {
    let server = mock_server! {
        timeout = 20ms;
        conn { send "busy"; close; }
        /// the retry
        conn { send "hello"; }
    };
    exchange(&server, "");
    snapshot!(fails(server, MissingConnection));
}

#[test]
fn buffer_limit() {
    let server = mock_server! { conn { recv prefixed u32be; } };
    snapshot!(provoke(server, "GET / HTTP/1.1\r\n", BufferLimit));
}

#[test]
fn code_that_panics() {
    let server =
        mock_server! { conn { recv user @ line; code { assert_eq!(user, "admin", "who logs in"); } } };
    snapshot!(provoke(server, "guest\r\n", Code));
}

#[test]
fn code_that_returns_an_error() {
    let server =
        mock_server! { conn { recv size @ line; let size: usize = size.parse()?; recv take (size); } };
    snapshot!(provoke(server, "twelve\r\n", Code));
}

#[test]
fn code_with_a_value_too_long_for_its_field() {
    let name = "x".repeat(300);
    snapshot!(provoke(mock_server! { conn { send prefixed u8 (name); } }, "", Code));
}

#[test]
fn tls() {
    snapshot!(provoke(mock_server! { conn { starttls; } }, "GET / HTTP/1.1\r\n", Tls));
}

#[test]
#[cfg(target_os = "linux")]
fn io() {
    use mock_tests::child::{Child, Run};

    let launcher = &["sh", "-c", "ulimit -n 64 && exec \"$@\"", "sh"];
    let run = Child { launcher, ..Child::default() }.run(|| {
        let server = mock_server! { conn { signal "running"; hang; } conn {} };
        let _first = connect(&server);
        server.wait("running");
        // The one descriptor that is left goes to the client, so the server has none for its end.
        let mut hoard: Vec<_> = std::iter::from_fn(|| std::fs::File::open("/dev/null").ok()).collect();
        hoard.pop();
        let _second = connect(&server);
        let failure = fails(server, Io);
        drop(hoard);
        snapshot!(failure);
    });
    run.map(Run::passed);
}
