//! Limits on UDP, where a client sees no close and a datagram can wait behind others.

use std::net::UdpSocket;
use std::sync::mpsc;
use std::thread;

use mock_runtime::FailureKind::Timeout;
use mock_runtime::mock_server;
use mock_tests::paused::ms;
use mock_tests::{PATIENCE, fails};

fn client() -> UdpSocket {
    let socket = UdpSocket::bind("127.0.0.1:0").unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    socket
}

#[test]
fn an_open_range_works_off_the_datagrams_that_had_arrived() {
    let server = mock_server! { transport = udp; timeout = 200ms; conn * any { recv "m"; sleep 20ms; } };
    let client = client();
    for _ in 0..30 {
        client.send_to(b"m", server.addr()).unwrap();
    }
    server.verify();
}

#[test]
fn an_open_range_still_fails_datagrams_that_keep_coming() {
    let server = mock_server! { transport = udp; timeout = 100ms; conn * any { recv "m"; sleep 20ms; } };
    let (address, client) = (server.addr(), client());
    let (_running, stopped) = mpsc::channel::<()>();
    for _ in 0..50 {
        client.send_to(b"m", address).unwrap();
    }
    thread::spawn(move || {
        while stopped.recv_timeout(ms(15)) == Err(mpsc::RecvTimeoutError::Timeout) {
            let _ = client.send_to(b"m", address);
        }
    });
    fails(server, Timeout);
}

#[test]
fn a_heartbeat_is_answered_while_the_verdict_waits_for_another_peer() {
    let server = mock_server! {
        transport = udp;
        timeout = PATIENCE;
        conn { serve { "ping" => { send "pong"; } } }
        conn { recv "report"; }
    };
    let (address, heartbeat, reporter) = (server.addr(), client(), client());
    let beat = move || {
        heartbeat.send_to(b"ping", address).unwrap();
        assert_eq!(heartbeat.recv(&mut [0; 8]).unwrap(), 4);
    };
    beat();
    let pinging = thread::spawn(move || {
        for _ in 0..3 {
            thread::sleep(ms(150));
            beat();
        }
        reporter.send_to(b"report", address).unwrap();
    });
    server.verify();
    pinging.join().unwrap();
}

#[test]
fn a_heartbeat_after_the_verdict_has_ended_its_serve_takes_no_block() {
    let server = mock_server! {
        transport = udp;
        timeout = PATIENCE;
        conn { serve { "ping" => { send "pong"; } } sleep 0s; }
        conn { recv "report"; }
    };
    let (address, heartbeat, reporter) = (server.addr(), client(), client());
    heartbeat.send_to(b"ping", address).unwrap();
    heartbeat.recv(&mut [0; 8]).unwrap();
    thread::spawn(move || {
        thread::sleep(ms(400));
        heartbeat.send_to(b"ping", address).unwrap();
        reporter.send_to(b"report", address).unwrap();
    });
    server.verify();
}
