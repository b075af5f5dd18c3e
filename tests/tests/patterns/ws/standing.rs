//! Standing arms answer pings, also in the middle of a message.

use mock_runtime::FailureKind::{self, Mismatch, Timeout, UnexpectedData};
use mock_runtime::{Script, mock_script, mock_server};
use mock_tests::frames::{CLOSE, FIRST, LAST, MIDDLE, PING, TEXT, frame, frames};
use mock_tests::paused::{ms, timed_verdict};
use tokio::io::AsyncWriteExt;

fn pongs() -> Script {
    mock_script! { always { data @ ws ping => { send ws pong (data); } } }
}

#[test]
fn every_step_that_waits_sees_only_the_joined_message() {
    let input: Vec<u8> =
        frames(&[(PING, "1"), (FIRST, "a"), (PING, "2"), (MIDDLE, "b"), (PING, "3"), (LAST, "c")]);
    for case in [
        case! { run (pongs()); recv ws text "abc"; },
        case! { run (pongs()); recv { ws binary; ws text "abc"; } },
        case! { run (pongs()); serve { ws text "abc" => { break; } } },
        case! { run (pongs()); sleep 5ms; recv ws text "abc"; },
        case! { always { ws text "abc"; data @ ws ping => { send ws pong (data); } } serve {} },
    ] {
        case.answers(&input, b"\x8a\x011\x8a\x012\x8a\x013");
    }
    case! { run (pongs()); recv ws text "abd"; }.fails(&input, Mismatch);
    case! { run (pongs()); recv eof; }.fails(&input, UnexpectedData);
}

#[test]
fn a_standing_close_discards_the_unfinished_message() {
    case! { always { ws ping; ws close => { send ws close; } } recv ws text "b"; }
        .answers(frames(&[(FIRST, "a"), (PING, ""), (CLOSE, ""), (TEXT, "b")]), b"\x88\0");
}

#[tokio::test(start_paused = true)]
async fn after_the_end_only_the_start_of_a_standing_arms_own_message_is_dropped() {
    for closes in [false, true] {
        for (bytes, expected) in [
            (frame(PING, "abc")[..7].to_vec(), Ok(())),
            (frame(TEXT, "abc")[..7].to_vec(), Err(UnexpectedData)),
            (frame(FIRST, "abc"), Err(UnexpectedData)),
        ] {
            let server = mock_server! { transport = memory; conn { run (pongs()); } };
            let mut client = server.connect().await.unwrap();
            client.write_all(&bytes).await.unwrap();
            if closes {
                client.shutdown().await.unwrap();
            }
            assert_eq!(timed_verdict(server).await.0, expected, "{bytes:?}, closes: {closes}");
        }
    }
}

/// After a first fragment, sends `round` ten times, a second apart, and then the last fragment.
async fn slowly(round: Vec<u8>) -> (Result<(), FailureKind>, u128) {
    let server = mock_server! { transport = memory; timeout = 2500ms; conn { run (pongs()); recv ws text; } };
    let mut client = server.connect().await.unwrap();
    let writing = tokio::spawn(async move {
        client.write_all(&frame(FIRST, "a")).await?;
        for _ in 0..10 {
            tokio::time::sleep(ms(1000)).await;
            client.write_all(&round).await?;
        }
        client.write_all(&frame(LAST, "")).await.map(|()| client)
    });
    let verdict = timed_verdict(server).await;
    drop(writing);
    verdict
}

#[tokio::test(start_paused = true)]
async fn fragments_are_progress_and_the_pings_between_them_are_not() {
    assert_eq!(slowly(frame(MIDDLE, "a")).await, (Ok(()), 10_000));
    assert_eq!(slowly(frames(&[(MIDDLE, "a"), (PING, "")])).await, (Ok(()), 10_000));
    let (verdict, waited) = slowly(frame(PING, "")).await;
    assert!(verdict == Err(Timeout) && waited < 10_000, "{verdict:?} after {waited} ms");
}
