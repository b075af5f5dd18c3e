//! A client that pings as fast as it can, on TCP and in memory, against every timer and the verdict.

use std::time::Duration;

use mock_runtime::FailureKind::{self, Timeout};
use mock_runtime::{Script, mock_script, mock_server};
use mock_tests::PATIENCE;
use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};

use crate::standing::keep_alive;

/// Each script ends by itself, or at the verdict, long before the server's `deadline`.
fn cases() -> Vec<(Script, Result<(), FailureKind>)> {
    vec![
        (mock_script! { timeout = 50ms; recv line "A"; }, Err(Timeout)),
        (mock_script! { timeout = 50ms; recv eof; }, Err(Timeout)),
        (mock_script! { timeout = 50ms; recv { line "A"; } }, Err(Timeout)),
        (mock_script! { timeout = 50ms; serve { line "QUIT" => { break; } } }, Err(Timeout)),
        (mock_script! { timeout = 50ms; wait "never"; }, Err(Timeout)),
        (mock_script! { within 50ms { recv line "A"; } }, Err(Timeout)),
        (mock_script! { within 50ms { serve { line "A"; } } else {} }, Ok(())),
        (mock_script! { recv { line "A"; after 50ms => {} } }, Ok(())),
        (mock_script! { sleep 20ms; signal "go"; recv { line "A"; wait "go" => {} } }, Ok(())),
        (mock_script! { quiet 50ms; }, Ok(())),
        (mock_script! { sleep 50ms; }, Ok(())),
        (
            mock_script! { always { line "PING"; every 20ms => { signal "beat"; } } wait "beat"; wait "beat"; },
            Ok(()),
        ),
        (mock_script! { sleep 20ms; serve {} }, Ok(())),
    ]
}

/// Its writes never end between two pings.
fn flood(client: impl AsyncRead + AsyncWrite + Send + 'static) {
    let (mut replies, mut requests) = tokio::io::split(client);
    tokio::spawn(async move { tokio::io::copy(&mut replies, &mut tokio::io::sink()).await });
    tokio::spawn(async move {
        let mut result = requests.write_all(b"PI").await;
        while result.is_ok() {
            result = requests.write_all("NG\nPI".repeat(200).as_bytes()).await;
        }
    });
}

fn check(
    outcome: Result<mock_runtime::Transcript, mock_runtime::Failure>,
    script: &Script,
    expected: Result<(), FailureKind>,
) {
    let report = outcome.as_ref().err().map(ToString::to_string).unwrap_or_default();
    assert!(!report.contains("`deadline`"), "{script:?}: {report}");
    assert_eq!(outcome.map(drop).map_err(|failure| failure.kind()), expected, "{script:?}: {report}");
}

const DEADLINE: Duration = PATIENCE.checked_div(2).unwrap();

#[tokio::test]
async fn on_tcp() {
    for (script, expected) in cases() {
        let steps = script.clone();
        let server = mock_server! { timeout = PATIENCE; deadline = DEADLINE; capacity = 16KiB; conn { run (keep_alive()); run (steps); } };
        flood(tokio::net::TcpStream::connect(server.addr()).await.unwrap());
        check(server.finished().await, &script, expected);
    }
}

#[tokio::test]
async fn in_memory() {
    for (script, expected) in cases() {
        let steps = script.clone();
        let server = mock_server! { transport = memory; timeout = PATIENCE; deadline = DEADLINE; conn { run (keep_alive()); run (steps); } };
        flood(server.connect().await.unwrap());
        check(server.finished().await, &script, expected);
    }
}
