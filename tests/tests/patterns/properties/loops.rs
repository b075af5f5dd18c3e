//! However a client paces its other messages, a loop that awaits one message ends with a verdict.

use std::time::Duration;

use mock_runtime::{FailureKind, Script, mock_script, mock_server};
use proptest::prelude::*;
use tokio::io::AsyncWriteExt;
use tokio::time::{Instant, sleep};

use super::seeded;

fn awaiting_quit() -> Vec<Script> {
    vec![
        mock_script! { serve { "p"; "q" => { break; } } },
        mock_script! { serve { n @ u8 => { if n == b'q' { break; } } } },
        mock_script! { serve { "p"; "q" => { break; } after 300ms => {} } },
        mock_script! { loop { recv { "p"; "q" => { break; } after 300ms => {} } } },
        mock_script! { let mut last = 0; while last != b'q' { recv n @ u8; code { last = n; } } },
    ]
}

/// Pings after each gap, round and round for `pings` times, and then perhaps quits.
#[tokio::main(flavor = "current_thread", start_paused = true)]
async fn verdict(
    script: Script,
    gaps: Vec<u64>,
    pings: usize,
    quits: bool,
) -> (Option<FailureKind>, Duration) {
    let server = mock_server! { transport = memory; timeout = 10s; conn { run (script); } };
    let mut client = server.connect().await.unwrap();
    let _talker = tokio::spawn(async move {
        for gap in gaps.into_iter().cycle().take(pings) {
            sleep(Duration::from_millis(gap)).await;
            client.write_all(b"p").await?;
        }
        client.write_all(if quits { b"q" } else { b"" }).await.map(|()| client)
    });
    let asked = Instant::now();
    (server.finished().await.err().map(|failure| failure.kind()), asked.elapsed())
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn an_awaited_message_that_never_comes_is_a_timeout(
        which in 0..awaiting_quit().len(),
        gaps in prop::collection::vec(100..12_000_u64, 1..5),
        pings in prop_oneof![0..5_usize, Just(usize::MAX)],
    ) {
        let (kind, waited) = verdict(awaiting_quit().swap_remove(which), gaps, pings, false);
        prop_assert_eq!(kind, Some(FailureKind::Timeout));
        // One timeout of new rounds, and one more for the last of them.
        prop_assert!((10..=30).contains(&waited.as_secs()), "the verdict took {waited:?}");
    }

    #[test]
    fn an_awaited_message_that_comes_in_time_passes(
        which in 0..awaiting_quit().len(),
        gaps in prop::collection::vec(0..1000_u64, 1..5),
        pings in 0..9_usize,
    ) {
        prop_assert_eq!(verdict(awaiting_quit().swap_remove(which), gaps, pings, true).0, None);
    }
}
