//! Connections take the blocks in the order of their first datagrams, however fast the server is.

use std::net::UdpSocket;

use mock_runtime::FailureKind::{Mismatch, UnexpectedConnection, UnexpectedData};
use mock_runtime::{MockServer, Udp, mock_server};
use mock_tests::{fails, repeat};

use super::{next, peer};

/// Sends each datagram from the peer with that number, and gives the peers.
fn from_peers(datagrams: &[(usize, &str)]) -> impl Fn(&MockServer<Udp>) -> [UdpSocket; 3] {
    move |server| {
        let peers: [UdpSocket; 3] = [(); 3].map(|()| peer(server, &[]));
        for (sender, datagram) in datagrams {
            peers[*sender].send_to(datagram.as_bytes(), server.addr()).unwrap();
        }
        peers
    }
}

#[test]
fn it_does_not_matter_which_peer_sends_which() {
    let play = |senders: [usize; 4], words: [&str; 4]| {
        let datagrams: Vec<(usize, &str)> = senders.into_iter().zip(words).collect();
        stalled!(
            { conn { recv "a"; } conn { recv "b"; } conn { recv "c"; } conn { recv "d"; } },
            from_peers(&datagrams)
        )
        .0
    };
    for ways in 0..27 {
        let senders: [usize; 4] = [0, ways % 3, ways / 3 % 3, ways / 9];
        play(senders, ["a", "b", "c", "d"]).verify();
        fails(play(senders, ["a", "b", "d", "c"]), Mismatch);
    }
}

#[test]
fn nor_how_much_the_earlier_script_has_to_do() {
    let mut datagrams: Vec<(usize, &str)> = vec![(0, "m"); 40];
    datagrams.extend([(0, "end"), (0, "second"), (1, "third")]);
    let (server, _peers) = stalled!(
        {
            conn {
                serve { "m" => { signal "one"; signal "more"; } "end" => { break; } }
                for _ in 0..200 { send "bye"; signal "sent"; }
            }
            conn { recv "second"; }
            conn { recv "third"; }
        },
        from_peers(&datagrams)
    );
    server.verify();
}

#[test]
fn a_script_that_waits_keeps_its_datagrams_and_holds_no_peer_up() {
    let (server, peers) = stalled!(
        {
            conn { recv "a"; wait "other"; recv "b"; send "first"; }
            conn { recv "c"; signal "other"; }
        },
        from_peers(&[(0, "a"), (0, "b"), (1, "c")])
    );
    assert_eq!(next(&peers[0]), "first");
    server.verify();
}

#[test]
fn nor_does_one_that_never_waits() {
    let (server, peers) = stalled!(
        {
            conn { recv "a"; loop { signal "busy"; } }
            conn { recv "c"; send "served"; }
        },
        from_peers(&[(0, "a"), (0, "b"), (1, "c")])
    );
    assert_eq!(next(&peers[1]), "served");
    server.abort();
}

#[test]
fn the_first_datagram_too_many_decides_the_failure() {
    for (surplus, kind) in [([0, 2], UnexpectedData), ([2, 0], UnexpectedConnection)] {
        let (server, _peers) = stalled!(
            { conn { recv "a"; serve {} } conn { recv "b"; } },
            from_peers(&[(1, "a"), (0, "b"), (surplus[0], "x"), (surplus[1], "y")])
        );
        fails(server, kind);
    }
}

#[test]
fn the_verdict_judges_a_peer_that_is_behind_ignored_datagrams() {
    repeat(|| {
        for _ in 0..20 {
            let server = mock_server! { transport = udp; conn { send "hi"; ignore; } };
            let first: UdpSocket = peer(&server, &["a"]);
            let second: UdpSocket = peer(&server, &[]);
            assert_eq!(next(&first), "hi");
            for sender in [&first; 40].into_iter().chain([&second]) {
                sender.send_to(b"b", server.addr()).unwrap();
            }
            fails(server, UnexpectedConnection);
        }
    });
}
