//! async-nats: lines of text, with pings from both sides at any time.

use std::time::Duration;

use async_nats::{Client, ConnectOptions};
use futures_util::StreamExt;
use mock_runtime::{Capture, FailureKind, MockServer, Script, mock_script, mock_server};
use mock_tests::PATIENCE;

/// The greeting, and the keep-alive of both sides.
fn session() -> Script {
    mock_script! {
        send line ["INFO ", json { "server_id": "mock", "max_payload": 1024 }];
        recv line ["CONNECT ", json];
        always {
            line "PING" => { send line "PONG"; }
            every 15ms => { send line "PING"; }
            line "PONG" => { signal "pong"; }
        }
    }
}

fn subscription(subject: &str) -> Script<Capture> {
    mock_script! { recv line ["SUB ", (subject), " ", id @ ..]; (id) }
}

async fn connect(server: &MockServer, ping_interval: Duration) -> Client {
    ConnectOptions::new().ping_interval(ping_interval).connect(server.url("nats")).await.unwrap()
}

fn news() -> MockServer {
    mock_server! {
        timeout = PATIENCE;
        conn {
            run (session());
            run id @ (subscription("news"));
            wait "pong";
            wait "pong";
            send line ["MSG news ", (id), " 2"], line "hi";
            recv line "PUB log 4", line "seen";
            serve {}
        }
    }
}

#[tokio::test]
async fn an_ordered_script_need_not_mention_the_pings() {
    let server = news();
    let client = connect(&server, Duration::from_millis(250)).await;
    let mut subscriber = client.subscribe("news").await.unwrap();
    assert_eq!(subscriber.next().await.unwrap().payload, "hi");
    tokio::time::sleep(Duration::from_millis(600)).await;
    client.publish("log", "seen".into()).await.unwrap();
    server.verify_async().await;
}

#[tokio::test]
async fn a_step_that_comes_too_early_still_fails() {
    let server = news();
    let client = connect(&server, Duration::from_millis(250)).await;
    client.publish("log", "seen".into()).await.unwrap();
    assert_eq!(server.finished().await.unwrap_err().kind(), FailureKind::Mismatch);
}

#[tokio::test]
async fn a_server_that_stops_answering_pings_is_left_and_the_subscription_renewed() {
    let server = mock_server! {
        timeout = PATIENCE;
        conn { run (session()); run (subscription("news")); always { line "PING"; line "PONG"; } recv eof; }
        conn { run (session()); run id @ (subscription("news")); send line ["MSG news ", (id), " 2"], line "hi"; serve {} }
    };
    let client = connect(&server, Duration::from_millis(250)).await;
    let mut subscriber = client.subscribe("news").await.unwrap();
    assert_eq!(subscriber.next().await.unwrap().payload, "hi");
    server.verify_async().await;
}
