//! Virtual time, and the verdict on a runtime that the server shares.

use std::io::ErrorKind;
use std::time::Duration;

use mock_runtime::{EventKind, FailureKind, mock_server};
use mock_tests::{fails, mentions};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::Instant;

const HOUR: Duration = Duration::from_secs(3600);

/// Far below the virtual times here, and far above what a busy machine needs.
const NO_REAL_TIME: Duration = Duration::from_secs(10);

#[tokio::test(start_paused = true)]
async fn an_hours_sleep_takes_no_real_time() {
    let (real, virtual_time) = (std::time::Instant::now(), Instant::now());
    let server = mock_server! { transport = memory; conn { sleep 1h; send "x"; } };
    assert_eq!(server.connect().await.unwrap().read_u8().await.unwrap(), b'x');
    assert_eq!(virtual_time.elapsed(), HOUR);
    let transcript = server.finished().await.unwrap();
    let sent = transcript.events().iter().find(|event| event.kind() == EventKind::Sent);
    assert_eq!(sent.unwrap().time(), HOUR);
    assert!(real.elapsed() < NO_REAL_TIME);
}

#[tokio::test(start_paused = true)]
async fn a_thirty_second_timeout_takes_no_real_time() {
    let real = std::time::Instant::now();
    for (connects, kind) in [(true, FailureKind::Timeout), (false, FailureKind::MissingConnection)] {
        let (server, began) =
            (mock_server! { transport = memory; timeout = 30s; conn { recv "x"; } }, Instant::now());
        let _client = if connects { server.connect().await.ok() } else { None };
        assert_eq!(server.finished().await.unwrap_err().kind(), kind);
        assert_eq!(began.elapsed().as_secs(), 30);
    }
    assert!(real.elapsed() < NO_REAL_TIME);
}

#[tokio::test(start_paused = true)]
async fn the_clients_own_timeout_races_the_script_on_one_clock() {
    let server = mock_server! { transport = memory; conn { sleep 10s; send "x"; } };
    let mut client = server.connect().await.unwrap();
    tokio::time::timeout(Duration::from_millis(9_999), client.read_u8()).await.unwrap_err();
    tokio::time::timeout(Duration::from_millis(2), client.read_u8()).await.unwrap().unwrap();
    server.finished().await.unwrap();
}

#[tokio::test]
async fn verify_and_drop_run_what_needs_no_waiting() {
    let spoken_to = async |request: &[u8]| {
        let server = mock_server! { transport = memory; conn { for _ in 0..1000 { recv "a"; send "b"; } } };
        let mut client = server.connect().await.unwrap();
        client.write_all(request).await.unwrap();
        (server, client)
    };
    let (server, _client) = spoken_to(&[b'a'; 1000]).await;
    server.verify();

    let (server, mut client) = spoken_to(&[b'a'; 1000]).await;
    drop(server);
    assert_eq!(client.read_to_end(&mut Vec::new()).await.unwrap(), 1000);

    let (server, _client) = spoken_to(b"aaax").await;
    fails(server, FailureKind::Mismatch);
}

#[tokio::test(start_paused = true)]
async fn verify_cannot_wait_and_suggests_finished() {
    let server = mock_server! { transport = memory; timeout = 0s; conn { sleep 1ms; } };
    let _client = server.connect().await.unwrap();
    mentions(fails(server, FailureKind::Timeout), &["sleep 1ms", "finished().await"]);
}

#[tokio::test]
#[should_panic(expected = "finished().await")]
async fn drop_cannot_wait_either() {
    let server = mock_server! { transport = memory; conn { recv "never"; } };
    std::mem::forget(server.connect().await.unwrap());
}

#[tokio::test]
async fn a_connector_outlives_its_server_and_is_then_refused() {
    let server = mock_server! { transport = memory; };
    let connector = server.connector();
    server.verify();
    assert_eq!(connector.connect().await.unwrap_err().kind(), ErrorKind::ConnectionRefused);
}

#[test]
#[should_panic(expected = "tokio runtime")]
fn without_a_runtime_it_says_what_it_needs() {
    mock_server! { transport = memory; }.abort();
}
