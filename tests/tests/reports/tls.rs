//! Advice about TLS: when it is given, and that following it works.

use std::io::Write;
use std::net::TcpStream;

use mock_runtime::FailureKind::{ClientClosed, Mismatch, Tls, UnexpectedData};
use mock_runtime::{MockServer, tls};
use mock_tests::tls_client::{client_hello, secure, session, take_records};
use mock_tests::{connect, fails, mentions, say};

use crate::support::{omits, provoke, server};

const LATE_CHECK: &str = "`starttls; recv eof;`";

/// Completes a handshake. Any `data`, and a close if it `closes`, go in one write with the last flight.
fn shake_hands(server: &MockServer, data: &str, closes: bool) -> TcpStream {
    let mut stream: TcpStream = connect(server);
    let mut session = session(tls::client_config(), "localhost");
    while session.is_handshaking() {
        stream.write_all(&take_records(&mut session)).unwrap();
        session.read_tls(&mut stream).unwrap();
        session.process_new_packets().unwrap();
    }
    session.writer().write_all(data.as_bytes()).unwrap();
    if closes {
        session.send_close_notify();
    }
    stream.write_all(&take_records(&mut session)).unwrap();
    stream
}

#[test]
fn a_client_that_rejects_after_the_handshake_leads_to_recv_eof() {
    let server = server!(starttls rejected);
    let _client = shake_hands(&server, "", true);
    mentions(fails(server, Tls), &["should have been rejected, and then closed", "as curl does", LATE_CHECK]);

    let followed = || server!(starttls (tls::Tls::new()); recv eof);
    let server = followed();
    let _client = shake_hands(&server, "", true);
    server.verify();
    let server = followed();
    let _client = shake_hands(&server, "secret", true);
    fails(server, UnexpectedData);
}

#[test]
fn a_client_that_goes_on_has_not_rejected() {
    let server = server!(starttls rejected);
    let _client = shake_hands(&server, "secret", true);
    let failure = fails(server, Tls);
    mentions(&failure, &["and then sent data"]);
    omits(&failure, &[LATE_CHECK]);
}

#[test]
fn a_client_that_stays_silent_fails_even_with_no_timeout() {
    let server = server!(timeout = 0s; starttls rejected);
    let _client = shake_hands(&server, "", false);
    omits(fails(server, Tls), &["and then"]);
}

#[test]
fn a_close_right_after_a_handshake_is_put_down_to_the_name() {
    for (data, is_named) in [("", true), ("GE", false)] {
        let server = server!(starttls; recv "GET");
        let _client = shake_hands(&server, data, true);
        let report: String = fails(server, ClientClosed).to_string();
        assert_eq!(report.contains("checks the name"), is_named, "{report}");
    }
}

#[test]
fn a_failed_handshake_leads_to_rejected_with_the_same_certificate() {
    let server = server!(starttls(tls::Tls::new().expired()));
    secure(connect(&server)).write_all(b"hello").unwrap_err();
    mentions(fails(server, Tls), &["`starttls (tls) rejected;`"]);

    let followed = server!(starttls (tls::Tls::new().expired()) rejected);
    secure(connect(&followed)).write_all(b"hello").unwrap_err();
    followed.verify();
}

#[test]
fn a_client_hello_leads_to_starttls() {
    mentions(provoke(server!(recv "hello"), client_hello(), Mismatch), &["put `starttls;` before the step"]);
    let followed = server!(starttls; recv "hello");
    let _client = shake_hands(&followed, "hello", true);
    followed.verify();
}

#[test]
fn plain_text_is_received_before_starttls() {
    mentions(provoke(server!(starttls), "STARTTLS\r\n", Tls), &["receive these bytes before `starttls`"]);
    let followed = server!(recv line "STARTTLS"; starttls; recv "hello");
    let mut client = secure(say(&followed, "STARTTLS\r\n"));
    client.write_all(b"hello").unwrap();
    followed.verify();
}
