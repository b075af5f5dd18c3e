//! The arm `every`.

use std::time::Duration;

use mock_runtime::EventKind::{Dropped, Sent};
use mock_runtime::FailureKind::{Code, Timeout};
use mock_runtime::{Script, Transcript, mock_script, mock_server};
use mock_tests::mentions;
use mock_tests::paused::{ms, say, timed_verdict, write};
use tokio::io::AsyncReadExt;
use tokio::time::{Instant, sleep};

/// The milliseconds at which a heartbeat comes, while the client writes these pieces 400 ms apart.
async fn beats(script: Script, pieces: &'static [&'static str]) -> Vec<u128> {
    let server =
        mock_server! { transport = memory; conn { always { every 1s => { send "!"; } } run (script); } };
    let (mut replies, mut requests) = tokio::io::split(say(&server, "").await);
    let started = Instant::now();
    tokio::spawn(async move {
        for piece in pieces {
            sleep(ms(400)).await;
            tokio::io::AsyncWriteExt::write_all(&mut requests, piece.as_bytes()).await.unwrap();
        }
    });
    let mut times = Vec::new();
    while replies.read_u8().await.is_ok() {
        times.push(started.elapsed().as_millis());
    }
    server.verify_async().await;
    times
}

#[tokio::test(start_paused = true)]
async fn it_keeps_its_beat_whatever_the_client_sends() {
    const SIX: &[&str] = &["a"; 6];
    assert_eq!(beats(mock_script! { for _ in 0..6 { recv "a"; } }, SIX).await, [1000, 2000]);
    assert_eq!(beats(mock_script! { recv take 6; }, SIX).await, [1000, 2000]);
    assert_eq!(beats(mock_script! { sleep 2500ms; recv take 6; }, SIX).await, [1000, 2000]);
    assert_eq!(beats(mock_script! { quiet 2500ms; }, &[]).await, [1000, 2000]);
    assert_eq!(beats(mock_script! { recv { after 2500ms => {} } }, &[]).await, [1000, 2000]);
    assert_eq!(beats(mock_script! { sleep 1500ms; always {} sleep 5s; }, &[]).await, [1000]);
}

#[tokio::test(start_paused = true)]
async fn turns_that_fall_due_while_it_rests_become_one() {
    assert_eq!(beats(mock_script! { code { sleep(ms(3500)).await; } sleep 1s; }, &[]).await, [3500, 4000]);
}

#[tokio::test(start_paused = true)]
async fn it_is_no_timed_step_and_no_progress() {
    for (script, expected) in [
        (mock_script! { serve {} }, (Ok(()), 0)),
        (mock_script! { wait "never"; }, (Err(Timeout), 2000)),
        (mock_script! { recv "ab"; }, (Err(Timeout), 2000)),
        (mock_script! { recv "a"; recv "b"; }, (Err(Timeout), 2000)),
    ] {
        let server = mock_server! { transport = memory; conn { always { every 300ms => { send "!"; } } run (script); } };
        let mut client = say(&server, "").await;
        write(&mut client, if expected.0.is_ok() { "" } else { "a" }).await;
        assert_eq!(timed_verdict(server).await, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn it_stops_once_the_client_has_left() {
    let server = mock_server! { transport = memory; conn { always { every 1s => { send "!"; } } sleep 1m; } };
    drop(say(&server, "").await);
    let transcript: Transcript = server.verify_async().await;
    let sends = transcript.events().iter().filter(|event| matches!(event.kind(), Sent | Dropped));
    assert!(sends.map(|event| event.bytes().len()).sum::<usize>() <= 2, "{transcript}");
}

#[tokio::test(start_paused = true)]
async fn an_interval_of_zero_from_rust_is_a_failure() {
    let interval = Duration::ZERO;
    let server = mock_server! { transport = memory; conn { always { every (interval); } } };
    let _client = say(&server, "").await;
    let failure = server.finished().await.unwrap_err();
    assert_eq!(failure.kind(), Code);
    mentions(failure, &["longer than zero"]);
}
