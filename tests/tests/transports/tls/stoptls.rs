//! Going back to plain text.

use std::io::{Read, Write};

use mock_runtime::{FailureKind, MockServer, mock_server, tls};
use mock_tests::{PATIENCE, expect, fails, mentions};
use rustls::StreamOwned;

use super::{Secured, connect_securely, handshake, session, take_records, tls_1_2_config};

fn downgrading() -> MockServer {
    mock_server! {
        timeout = PATIENCE;
        conn {
            starttls;
            recv "CCC";
            stoptls;
            code { assert!(conn.tls().is_none()); }
            recv "plain";
            send "clear";
        }
    }
}

/// These bytes encrypted, then close_notify.
fn last_records(client: &mut Secured, bytes: &[u8]) -> Vec<u8> {
    client.conn.writer().write_all(bytes).unwrap();
    client.conn.send_close_notify();
    take_records(&mut client.conn)
}

/// Reads up to the server's close_notify a byte at a time, since rustls would swallow what follows it.
fn await_close_notify(client: &mut Secured) {
    while !client.conn.process_new_packets().unwrap().peer_has_closed() {
        assert_eq!(client.conn.read_tls(&mut (&client.sock).take(1)).unwrap(), 1);
    }
}

#[test]
fn plain_text_in_one_packet_with_close_notify_is_kept_however_it_is_split() {
    for config in [tls::client_config(), tls_1_2_config()] {
        for piece in [1, 7, 26, usize::MAX] {
            let server = downgrading();
            let mut client = handshake(&server, config.clone(), "localhost").unwrap();
            let packet = [&*last_records(&mut client, b"CCC"), b"plain"].concat();
            packet.chunks(piece).for_each(|bytes| client.sock.write_all(bytes).unwrap());
            await_close_notify(&mut client);
            expect(&mut client.sock, "clear");
            server.verify();
        }
    }
}

#[test]
fn the_server_says_close_notify_first_and_tls_can_start_again() {
    let server = mock_server! { conn { starttls; stoptls; recv "again"; starttls; send "secret"; } };
    let mut client = connect_securely(&server);
    await_close_notify(&mut client);
    let packet = [&*last_records(&mut client, b""), b"again"].concat();
    client.sock.write_all(&packet).unwrap();
    expect(&mut StreamOwned::new(session(tls::client_config(), "localhost"), client.sock), "secret");
    server.verify();
}

#[test]
fn plain_text_beyond_the_script_is_unexpected() {
    let server = mock_server! { conn { starttls; stoptls; } };
    let mut client = connect_securely(&server);
    let packet = [&*last_records(&mut client, b""), b"surplus"].concat();
    client.sock.write_all(&packet).unwrap();
    mentions(fails(server, FailureKind::UnexpectedData), &["surplus"]);
}

#[test]
fn encrypted_bytes_never_count_as_plain_text() {
    let server = downgrading();
    let mut client = connect_securely(&server);
    let packet = last_records(&mut client, b"CCCplain");
    client.sock.write_all(&packet).unwrap();
    fails(server, FailureKind::UnexpectedData);
}

#[test]
fn a_client_that_skips_close_notify_fails() {
    let asked = || {
        let server = downgrading();
        let mut client = connect_securely(&server);
        client.write_all(b"CCC").unwrap();
        await_close_notify(&mut client);
        (server, client)
    };

    let (server, leaves) = asked();
    drop(leaves);
    mentions(fails(server, FailureKind::ClientClosed), &["close_notify"]);

    let (server, mut goes_on) = asked();
    goes_on.sock.write_all(b"plain").unwrap();
    fails(server, FailureKind::Tls);
}
