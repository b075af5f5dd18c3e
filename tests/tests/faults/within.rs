//! `within`: a deadline in place of the inactivity timeout.

use std::time::Duration;

use mock_runtime::{FailureKind, OnTimeout, Script, mock_script, mock_server};
use mock_tests::{PATIENCE, connect, fails, mentions};
use tokio::io::AsyncWriteExt;
use tokio::time::{Instant, sleep};

/// Sends an `x` after each pause, to a server whose timeout is 2 s. Gives the second of a `Timeout`.
async fn timed_out_at(script: Script, pauses: &'static [u64]) -> Option<u64> {
    let server = mock_server! { transport = memory; timeout = 2s; capacity = 4; conn { run (script); } };
    let (mut client, began) = (server.connect().await.unwrap(), Instant::now());
    tokio::spawn(async move {
        for &pause in pauses {
            sleep(Duration::from_secs(pause)).await;
            client.write_all(b"x").await.unwrap();
        }
        std::future::pending::<()>().await;
    });
    let failure = server.finished().await.err()?;
    assert_eq!(failure.kind(), FailureKind::Timeout, "{failure}");
    Some(began.elapsed().as_secs())
}

#[tokio::test(start_paused = true)]
async fn it_allows_a_silence_longer_than_the_timeout() {
    assert_eq!(timed_out_at(mock_script! { within 60s { recv "x"; } }, &[59]).await, None);
}

#[tokio::test(start_paused = true)]
async fn activity_does_not_move_the_deadline() {
    let script = mock_script! { within 2500ms { recv "xx"; recv "xx"; } };
    assert_eq!(timed_out_at(script, &[1, 1, 1, 1]).await, Some(2));
}

#[tokio::test(start_paused = true)]
async fn it_counts_from_its_own_start() {
    let script = mock_script! { sleep 10s; within 5s { recv "x"; } };
    assert_eq!(timed_out_at(script, &[]).await, Some(15));
}

#[tokio::test(start_paused = true)]
async fn the_timeout_returns_after_it_also_when_it_is_left_by_break() {
    let script = mock_script! { within 60s { recv "x"; } recv "x"; };
    assert_eq!(timed_out_at(script, &[10]).await, Some(12));
    let script = mock_script! { loop { within 60s { recv "x"; break; } } recv "x"; };
    assert_eq!(timed_out_at(script, &[10]).await, Some(12));
}

#[tokio::test(start_paused = true)]
async fn a_deadline_that_was_met_does_not_fire_later() {
    assert_eq!(timed_out_at(mock_script! { within 5s { recv "x"; } sleep 60s; }, &[1]).await, None);
    assert_eq!(timed_out_at(mock_script! { within 5s { hang; } }, &[]).await, None);
}

#[tokio::test(start_paused = true)]
async fn each_round_of_a_loop_gets_a_fresh_deadline() {
    let script = mock_script! { for _ in 0..3 { within 5s { recv "x"; } } };
    assert_eq!(timed_out_at(script.clone(), &[4, 4, 4]).await, None);
    assert_eq!(timed_out_at(script, &[4, 4]).await, Some(13));
}

#[tokio::test(start_paused = true)]
async fn the_nearest_of_nested_deadlines_holds() {
    assert_eq!(timed_out_at(mock_script! { within 5s { within 60s { recv "x"; } } }, &[]).await, Some(5));
    assert_eq!(timed_out_at(mock_script! { within 60s { within 5s { recv "x"; } } }, &[]).await, Some(5));
}

#[tokio::test(start_paused = true)]
async fn it_cuts_every_kind_of_step_short() {
    let steps = [
        mock_script! { sleep 1h; },
        mock_script! { quiet 1h; },
        mock_script! { wait "never"; },
        mock_script! { recv eof; },
        mock_script! { send "more than fits"; },
        mock_script! { throttle 1 per 1h { send "ab"; } },
        mock_script! { recv { "x"; after 1h => {} } },
        mock_script! { serve { "x" => { break; } } },
        mock_script! { loop { sleep 1s; } },
        mock_script! { code { std::future::pending::<()>().await; } },
        mock_script! { starttls; },
    ];
    for step in steps {
        let (name, deadline) = (format!("{step:?}"), Duration::from_secs(10));
        assert_eq!(
            timed_out_at(mock_script! { within (deadline) { run (step); } }, &[]).await,
            Some(10),
            "{name}"
        );
    }
}

#[tokio::test(start_paused = true)]
async fn it_holds_with_the_timeout_off() {
    let script = mock_script! { timeout = 0s; within 5s { recv "x"; } };
    assert_eq!(timed_out_at(script, &[]).await, Some(5));
}

#[tokio::test(start_paused = true)]
async fn on_timeout_can_forgive_a_missed_deadline() {
    let server = mock_server! {
        transport = memory;
        on_timeout = |_| OnTimeout::KeepWaiting;
        conn { within 1s { recv "x"; } }
    };
    let mut client = server.connect().await.unwrap();
    sleep(Duration::from_secs(10)).await;
    client.write_all(b"x").await.unwrap();
    server.finished().await.unwrap();
}

#[test]
fn a_missed_deadline_names_itself_and_the_step() {
    let server = mock_server! { timeout = PATIENCE; conn { within 30ms { recv "PING"; } } };
    let _client = connect(&server);
    mentions(fails(server, FailureKind::Timeout), &["30ms", "within", "recv \"PING\""]);
}

#[test]
fn it_ends_a_loop_that_never_waits() {
    let server = mock_server! { timeout = PATIENCE; conn { within 30ms { loop {} } } };
    let _client = connect(&server);
    fails(server, FailureKind::Timeout);
}

#[test]
fn rust_that_blocks_past_the_deadline_misses_it() {
    let server = mock_server! {
        conn { within 10ms { code { std::thread::sleep(Duration::from_millis(50)); } } }
    };
    let _client = connect(&server);
    fails(server, FailureKind::Timeout);
}
