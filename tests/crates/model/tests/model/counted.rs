//! Counted arms, whose verdict depends on all connections together.

use std::net::Ipv4Addr;

use mock_runtime::FailureKind::{self, Mismatch, MissingMessage};
use mock_tests::{BRIEF, PATIENCE};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::grammar::random::Random;
use crate::grammar::tree::Transport;
use crate::plan::Manner;
use crate::server::Server;
use crate::streams::Stream;

const RUNS: u64 = 150;

/// The arm that answers each of so many requests, and the kind of failure.
fn model([first, second]: [(usize, usize); 2], requests: usize) -> (Vec<u8>, Option<FailureKind>) {
    let taken: (usize, usize) = (requests.min(first.1), requests.saturating_sub(first.1));
    let verdict: Option<FailureKind> = match taken {
        (_, taken) if taken > second.1 => Some(Mismatch),
        taken if taken.0 < first.0 || taken.1 < second.0 => Some(MissingMessage),
        _ => None,
    };
    ([b"0".repeat(taken.0), b"1".repeat(taken.1.min(second.1))].concat(), verdict)
}

async fn play(seed: u64) -> Option<FailureKind> {
    let mut random = Random::new(seed);
    let bounds =
        [(); 2].map(|()| (random.below(3), random.below(2))).map(|(least, more)| (least, least + more));
    let requests: usize = random.below(bounds[0].1 + bounds[1].1 + 2);
    let (expected_replies, expected) = model(bounds, requests);
    let timeout = if expected == Some(MissingMessage) { BRIEF } else { PATIENCE };
    let server = Server::counting(random.pick(&Transport::ALL), (Ipv4Addr::LOCALHOST, timeout), bounds);
    let manner = Manner {
        nagle: false,
        paused_clock: false,
        blocking: false,
        longest_write: random.among(1..=9),
        shape: 0,
    };
    let (mut pool, mut replies): (Vec<Stream>, Vec<u8>) = Default::default();
    for _ in 0..requests {
        let index: usize = random.below(pool.len() + 1);
        if index == pool.len() {
            pool.push(server.address().connect(manner).await.unwrap());
        }
        pool[index].write_all(random.pick(&["?\n", "PING\n?\r\n"]).as_bytes()).await.unwrap();
        replies.extend(pool[index].read_u8().await);
        if random.one_in(3) {
            pool.swap_remove(index);
        }
    }
    let verdict: Option<FailureKind> = server.verdict(false).await.map(|failure| failure.kind());
    assert_eq!(
        (replies, verdict),
        (expected_replies, expected),
        "seed {seed}: {bounds:?}, {requests} requests"
    );
    verdict
}

#[tokio::test]
async fn counts_hold_however_requests_are_spread_over_a_pool() {
    let first: u64 = crate::setting("SEED", 0);
    let mut verdicts: Vec<Option<FailureKind>> = Vec::new();
    for batch in 0..RUNS / 10 {
        verdicts
            .extend(futures_util::future::join_all((0..10).map(|run| play(first + batch * 10 + run))).await);
    }
    assert!([None, Some(Mismatch), Some(MissingMessage)].iter().all(|verdict| verdicts.contains(verdict)));
}
