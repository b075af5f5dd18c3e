//! A server that may have missed a datagram says so, and neither passes nor blames the client.

use std::net::UdpSocket;

use mock_runtime::FailureKind::Io;
use mock_runtime::{MockServer, Udp};
use mock_tests::{fails, mentions};

use super::peer;

/// Twice the largest receive buffer that the server can get.
const TOO_MUCH: usize = 32 << 20;

/// Sends more than the buffer holds in datagrams of this size, and then `last` at the same size.
fn flood(size: usize, last: &str) -> impl Fn(&MockServer<Udp>) {
    move |server| {
        let client: UdpSocket = peer(server, &[]);
        let filler: Vec<u8> = vec![b'm'; size];
        // Even an empty one takes more than 512 bytes there.
        for _ in 0..TOO_MUCH / (size + 512) {
            client.send_to(&filler, server.addr()).unwrap();
        }
        client.send_to(&[last.as_bytes(), &filler].concat(), server.addr()).unwrap();
    }
}

#[test]
fn a_wrong_datagram_that_was_dropped_does_not_pass() {
    for size in [0, 1400, 60_000] {
        let (server, ()) = stalled!({ conn { serve { ""; "m", ..; } } }, flood(size, "wrong"));
        mentions(fails(server, Io), &["the system dropped", "net.core.rmem_max"]);
    }
}

#[test]
fn a_right_one_is_not_reported_as_missing() {
    let (server, ()) = stalled!({ conn { serve { "m", ..; "end", .. times 1; } } }, flood(60_000, "end"));
    fails(server, Io);
}

#[test]
fn the_loss_is_found_on_any_host() {
    for host in ["0.0.0.0", "::1", "::"].into_iter().filter(|&host| UdpSocket::bind((host, 0)).is_ok()) {
        let (server, ()) = stalled!(host, { conn { serve { "m", ..; } } }, flood(60_000, "wrong"));
        fails(server, Io);
    }
}

#[test]
fn a_script_that_ignores_its_peer_may_have_missed_another() {
    let (server, ()) = stalled!({ conn { ignore; } }, flood(60_000, ""));
    fails(server, Io);
}

#[test]
fn a_buffer_that_fills_up_and_loses_nothing_is_no_failure() {
    let limit: String = std::fs::read_to_string("/proc/sys/net/core/rmem_max").unwrap();
    // Linux grants twice what it allows, so this takes about half.
    let count: usize = limit.trim().parse::<usize>().unwrap().min(8 << 20) / 60_000;
    let datagram: String = "m".repeat(60_000);
    let (server, _client) = stalled!({ conn { serve { "m", .. times (count); } } }, |server| peer(server, &vec![&*datagram; count]));
    server.verify();
}
