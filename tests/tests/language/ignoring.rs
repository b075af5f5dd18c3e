//! `ignore` leaves the connection open, and has succeeded as soon as it begins.

use std::io::{ErrorKind, Write};
use std::net::Shutdown;

use mock_runtime::FailureKind::Mismatch;
use mock_runtime::{EventKind, mock_script, mock_server};
use mock_tests::tls_client::secure;
use mock_tests::{FLOOD, await_disconnect, connect, expect, expect_eof, fails, kinds, say};

#[test]
fn it_takes_any_amount_and_sends_no_eof() {
    let server = mock_server! { conn { recv "a"; send "b"; ignore; } };
    let mut client = say(&server, "a");
    expect(&mut client, "b");
    client.write_all(&vec![0; FLOOD]).unwrap();
    client.set_nonblocking(true).unwrap();
    assert_eq!(client.peek(&mut [0]).unwrap_err().kind(), ErrorKind::WouldBlock);
    assert!(!kinds(&server.verify()).contains(&EventKind::Shutdown));
    client.set_nonblocking(false).unwrap();
    await_disconnect(&mut client);
}

#[test]
fn the_steps_before_it_are_judged() {
    let server = mock_server! { conn { recv ignore @ take 1 if ignore == "a"; ignore; } };
    let _client = say(&server, "b");
    fails(server, Mismatch);
}

#[test]
fn it_closes_once_the_client_has() {
    let server =
        mock_server! { conn { run (mock_script! { recv line ignore @ ..; send (ignore); ignore; }); } };
    let mut client = say(&server, "a\nanything");
    client.shutdown(Shutdown::Write).unwrap();
    expect(&mut client, "a");
    expect_eof(&mut client);
    server.verify();
}

#[test]
fn it_answers_close_notify() {
    let server = mock_server! { conn { starttls; ignore; } };
    let mut client = secure(connect(&server));
    client.write_all(b"anything").unwrap();
    client.conn.send_close_notify();
    expect_eof(&mut client);
    server.verify();
}

#[test]
fn a_timed_refusal_begins_while_it_goes_on() {
    let server = mock_server! { conn { ignore; } refuse 1ms; conn { send "again"; } };
    let _first = connect(&server);
    let mut second = None;
    mock_tests::eventually(|| {
        second =
            std::net::TcpStream::connect(server.addr()).ok().filter(|client| client.peek(&mut [0]).is_ok());
        second.is_some()
    });
    server.verify();
}
