//! Counted arms that have to be taken in order, on whichever connections.

use mock_runtime::FailureKind::{self, Mismatch, MissingMessage};
use mock_runtime::{MockStream, mock_server};
use tokio::io::{AsyncReadExt, AsyncWriteExt};

use crate::grammar::random::Random;

const RUNS: u64 = 1000;
/// What each of the three counted arms matches. Any number of `h` may come between them.
const ARMS: [u8; 3] = *b"aba";

/// The number of the arm that answers each request, and the kind of failure.
fn model(bounds: [(usize, usize); 3], requests: &[u8]) -> (Vec<u8>, Option<FailureKind>) {
    let mut taken: [usize; 3] = [0; 3];
    let mut replies: Vec<u8> = Vec::new();
    for &request in requests {
        let has_its_turn = |arm: &usize| {
            (0..*arm).all(|above| taken[above] >= bounds[above].0)
                && taken[arm + 1..].iter().all(|&count| count == 0)
        };
        match (0..3).filter(has_its_turn).find(|&arm| ARMS[arm] == request && taken[arm] < bounds[arm].1) {
            Some(arm) => {
                taken[arm] += 1;
                replies.push(arm as u8);
            }
            None if request == b'h' => replies.push(3),
            None => return (replies, Some(Mismatch)),
        }
    }
    (replies, (0..3).any(|arm| taken[arm] < bounds[arm].0).then_some(MissingMessage))
}

async fn play(seed: u64) -> Option<FailureKind> {
    let mut random = Random::new(seed);
    let bounds: [(usize, usize); 3] =
        [(); 3].map(|()| random.below(2)).map(|least| (least, least + random.below(3)));
    let requests: Vec<u8> = (0..random.below(6)).map(|_| random.pick(b"aabh")).collect();
    let [first, second, third] = bounds;
    let server = mock_server! {
        transport = memory;
        conn * any {
            serve in order {
                "a" times (first.0)..=(first.1) => { send u8 0; }
                "h" => { send u8 3; }
                "b" times (second.0)..=(second.1) => { send u8 1; }
                "a" times (third.0)..=(third.1) => { send u8 2; }
            }
        }
    };
    let mut pool: Vec<MockStream> = Vec::new();
    let mut replies: Vec<u8> = Vec::new();
    for request in &requests {
        let index: usize = random.below(pool.len() + 1);
        if index == pool.len() {
            pool.extend(server.connect().await);
        }
        let Some(client) = pool.get_mut(index) else { break };
        let _ = client.write_u8(*request).await;
        replies.extend(client.read_u8().await);
    }
    let verdict: Option<FailureKind> = server.finished().await.err().map(|failure| failure.kind());
    assert_eq!(
        (replies, verdict),
        model(bounds, &requests),
        "seed {seed}: {bounds:?}, {}",
        requests.escape_ascii()
    );
    verdict
}

#[tokio::test(start_paused = true)]
async fn order_holds_however_requests_are_spread_over_a_pool() {
    let first: u64 = crate::setting("SEED", 0);
    let mut verdicts: Vec<Option<FailureKind>> = Vec::new();
    for run in 0..RUNS {
        verdicts.push(play(first + run).await);
    }
    assert!([None, Some(Mismatch), Some(MissingMessage)].iter().all(|verdict| verdicts.contains(verdict)));
}
