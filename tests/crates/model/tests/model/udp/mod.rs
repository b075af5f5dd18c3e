//! UDP, where a connection is one peer and a message is one datagram.

mod conversations;
mod order;
mod scripts;

use std::collections::BTreeSet;
use std::net::{Ipv4Addr, SocketAddr, UdpSocket};
use std::thread;

use crate::setting;

const THREADS: u64 = 8;

/// Plays one seed for every five runs on streams. Unless those are few, it gives what they had in them.
fn play_all(play: impl Fn(u64) -> Vec<String> + Sync) -> Option<BTreeSet<String>> {
    let first: u64 = setting("SEED", 0);
    let runs: u64 = setting("RUNS", crate::RUNS);
    let repeat: u64 = setting("REPEAT", 1);
    let share = |thread: u64| -> Vec<String> {
        let own = (thread..runs.div_ceil(5) * repeat).step_by(THREADS as usize);
        own.flat_map(|run| play(first.wrapping_add(run / repeat))).collect()
    };
    let seen: BTreeSet<String> = thread::scope(|scope| {
        let threads: Vec<_> = (0..THREADS).map(|thread| scope.spawn(move || share(thread))).collect();
        threads.into_iter().flat_map(|thread| thread.join().expect("every run goes right")).collect()
    });
    (runs >= crate::RUNS).then_some(seen)
}

/// Keeps a test from passing by testing nothing. A short test, as for a replay, has seen `None`.
#[track_caller]
fn assert_seen(seen: Option<BTreeSet<String>>, names: &[&str]) {
    let Some(seen) = seen else { return };
    let missing: Vec<&&str> = names.iter().filter(|name| !seen.contains(**name)).collect();
    assert!(missing.is_empty(), "these never occurred: {missing:?}");
}

/// A socket that hears only this server.
fn peer_of(server: SocketAddr) -> UdpSocket {
    let socket = UdpSocket::bind((server.ip(), 0)).unwrap();
    socket.connect(server).unwrap();
    socket
}

/// A loopback address for one run alone, so that a datagram for a server that has failed reaches no other.
fn own_host(test: u8, seed: u64) -> Ipv4Addr {
    let [.., high, low] = seed.to_be_bytes();
    Ipv4Addr::new(127, 96 + test, high, low)
}
