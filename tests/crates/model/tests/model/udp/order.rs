//! Peers send without waiting for replies, and each datagram must reach the connection that the model names.
//!
//! The model takes the datagrams one at a time, in the order in which they were sent.

use std::net::UdpSocket;
use std::thread;
use std::time::Duration;

use mock_runtime::FailureKind::{self, UnexpectedConnection, UnexpectedData};
use mock_runtime::{Script, mock_script, mock_server};
use mock_tests::PATIENCE;

use super::{assert_seen, own_host, peer_of, play_all};
use crate::grammar::random::Random;

const PEERS: usize = 4;

/// What a connection does after its first datagram. All that it receives is answered with its number.
#[derive(Clone, Copy, Debug)]
enum Role {
    /// It ends after this many more.
    Takes(usize),
    /// It ends after a datagram that has the mark.
    TakesThroughMark,
    /// It ends at such a datagram, and leaves that for the next connection.
    TakesUpToMark,
    Serves,
    Ignores,
}

impl Role {
    fn script(self) -> Script {
        let answer: Script = mock_script! { recv word @ ..; send decimal (conn.index()), " ", (word); };
        match self {
            Self::Takes(more) => mock_script! { for _ in 0..=more { run (answer); signal "taken"; } },
            Self::TakesThroughMark => mock_script! {
                run (answer);
                serve {
                    word @ .. => { send decimal (conn.index()), " ", (word); if word.ends_with(b"!") { break; } }
                }
            },
            Self::TakesUpToMark => mock_script! {
                run (answer);
                loop {
                    recv {
                        word @ .. if !word.ends_with(b"!") => { send decimal (conn.index()), " ", (word); }
                        _ => { break; }
                    }
                }
            },
            Self::Serves => {
                mock_script! { serve { word @ .. => { send decimal (conn.index()), " ", (word); } } }
            }
            Self::Ignores => mock_script! { run (answer); ignore; },
        }
    }
}

#[derive(Debug, Default)]
struct Model {
    /// Each with its peer.
    datagrams: Vec<(usize, String)>,
    /// For each connection, its role and the failure that it is if no block is left for it.
    connections: Vec<(Role, FailureKind)>,
    /// For each peer, its connection and what that has yet to do.
    current: [Option<(usize, Role)>; PEERS],
    replies: [Vec<String>; PEERS],
}

impl Model {
    fn generate(random: &mut Random) -> Self {
        let mut model = Self::default();
        for _ in 0..random.among(1..=30) {
            model.send(random.below(PEERS), random.one_in(3), random);
        }
        for peer in 0..PEERS {
            while !matches!(model.current[peer], None | Some((_, Role::Serves | Role::Ignores))) {
                model.send(peer, true, random);
            }
        }
        model
    }

    fn send(&mut self, peer: usize, has_mark: bool, random: &mut Random) {
        let word: String = format!("{}{}", self.datagrams.len(), if has_mark { "!" } else { "" });
        self.datagrams.push((peer, word.clone()));
        let (index, next): (usize, Role) = match self.current[peer] {
            Some((_, Role::Ignores)) => return,
            Some((index, Role::Takes(more))) => (index, Role::Takes(more - 1)),
            Some((index, Role::TakesThroughMark)) if has_mark => (index, Role::Takes(0)),
            Some((_, Role::TakesUpToMark)) if has_mark => self.begin(peer, random),
            Some(unchanged) => unchanged,
            None => self.begin(peer, random),
        };
        self.replies[peer].push(format!("{index} {word}"));
        self.current[peer] = (!matches!(next, Role::Takes(0))).then_some((index, next));
    }

    fn begin(&mut self, peer: usize, random: &mut Random) -> (usize, Role) {
        let role: Role = match random.below(12) {
            0 => Role::Serves,
            1 => Role::Ignores,
            2 | 3 => Role::TakesThroughMark,
            4 | 5 => Role::TakesUpToMark,
            _ => Role::Takes(random.below(3)),
        };
        let surplus = if self.replies[peer].is_empty() { UnexpectedConnection } else { UnexpectedData };
        self.connections.push((role, surplus));
        (self.connections.len() - 1, role)
    }
}

/// All that has come.
fn replies(socket: &UdpSocket) -> Vec<String> {
    socket.set_nonblocking(true).unwrap();
    let mut buffer = [0; 64];
    let next = || socket.recv(&mut buffer).ok().map(|size| String::from_utf8_lossy(&buffer[..size]).into());
    std::iter::from_fn(next).collect()
}

/// Gives the name of the verdict.
fn play(seed: u64) -> String {
    let mut random = Random::new(seed);
    let model: Model = Model::generate(&mut random);
    let blocks: usize =
        if random.one_in(3) { random.below(model.connections.len()) } else { model.connections.len() };
    let scripts: Vec<Script> = model.connections.iter().map(|(role, _)| role.script()).collect();
    let server = mock_server! {
        transport = udp;
        host = own_host(1, seed);
        timeout = PATIENCE;
        conn * (blocks) { run (scripts[conn.index()]); }
    };
    let peers: [UdpSocket; PEERS] = [(); PEERS].map(|()| peer_of(server.addr()));
    let pause_odds: usize = random.pick(&[4, 1000]);
    for (peer, word) in &model.datagrams {
        // A server that has failed refuses it.
        let _ = peers[*peer].send(word.as_bytes());
        if random.one_in(pause_odds) {
            thread::sleep(Duration::from_micros(100));
        }
    }
    let verdict: Option<FailureKind> = server.try_verify().err().map(|failure| failure.kind());
    let expected: Option<FailureKind> = model.connections.get(blocks).map(|(_, surplus)| *surplus);
    assert_eq!(verdict, expected, "seed {seed}, with {blocks} blocks: {model:?}");
    if verdict.is_none() {
        assert_eq!(peers.each_ref().map(replies), model.replies, "seed {seed}: {model:?}");
    }
    format!("{verdict:?}")
}

#[test]
fn datagrams_begin_connections_in_the_order_in_which_they_were_sent() {
    let seen = play_all(|seed| vec![play(seed)]);
    assert_seen(seen, &["None", "Some(UnexpectedData)", "Some(UnexpectedConnection)"]);
}
