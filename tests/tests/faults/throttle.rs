//! `throttle`: at most so many bytes move in each interval. Paused time makes the pace exact.

use std::time::Duration;

use mock_runtime::{FailureKind, Memory, MockServer, Script, mock_script, mock_server};
use mock_tests::{exchange, fails, say};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::Instant;

fn in_memory(script: Script) -> MockServer<Memory> {
    mock_server! { transport = memory; timeout = 2s; conn { run (script); } }
}

/// Sends the request, and gives each piece of the reply as `second:bytes`.
async fn pace(script: Script, request: &str) -> String {
    let server = in_memory(script);
    let (mut client, began) = (server.connect().await.unwrap(), Instant::now());
    client.write_all(request.as_bytes()).await.unwrap();
    let (mut pieces, mut last, mut buffer) = (String::new(), None, [0; 64]);
    while let count @ 1.. = client.read(&mut buffer).await.unwrap() {
        let second = began.elapsed().as_secs();
        if last.replace(second) != Some(second) {
            pieces += &format!(" {second}:");
        }
        pieces += str::from_utf8(&buffer[..count]).unwrap();
    }
    server.finished().await.unwrap();
    pieces.trim().to_owned()
}

#[tokio::test(start_paused = true)]
async fn sends_share_each_intervals_quota() {
    let script = mock_script! { throttle 2 per 1s { send "abc"; send "d"; send "e"; } };
    assert_eq!(pace(script, "").await, "0:ab 1:cd 2:e");
}

#[tokio::test(start_paused = true)]
async fn input_is_paced_too() {
    let script = mock_script! { throttle 2 per 1s { recv "abcdef"; } send "done"; };
    assert_eq!(pace(script, "abcdef").await, "2:done");
}

#[tokio::test(start_paused = true)]
async fn input_that_an_earlier_step_read_ahead_is_paced_alike() {
    let script = mock_script! { recv "head"; throttle 2 per 1s { recv "abcdef"; } send "done"; };
    assert_eq!(pace(script, "headabcdef").await, "2:done");
}

#[tokio::test(start_paused = true)]
async fn each_direction_has_its_own_quota() {
    let script = mock_script! { throttle 2 per 1s { recv "ab"; send "cd"; recv "ef"; send "gh"; } };
    assert_eq!(pace(script, "abef").await, "0:cd 1:gh");
}

#[tokio::test(start_paused = true)]
async fn an_idle_interval_saves_nothing_up() {
    let script = mock_script! { throttle 2 per 1s { send "a"; sleep 5s; send "bcde"; } };
    assert_eq!(pace(script, "").await, "0:a 5:bc 6:de");
}

#[tokio::test(start_paused = true)]
async fn it_ends_with_its_braces_also_when_they_are_left_by_break() {
    let script = mock_script! {
        throttle 1 per 1s { send "ab"; }
        send "cd";
        loop { throttle 1 per 1s { send "ef"; break; } }
        send "gh";
    };
    assert_eq!(pace(script, "").await, "0:a 1:bcde 2:fgh");
}

#[tokio::test(start_paused = true)]
async fn nested_throttles_both_hold() {
    let script = mock_script! { throttle 3 per 10s { throttle 2 per 1s { send "abcdef"; } } };
    assert_eq!(pace(script, "").await, "0:ab 1:c 10:de 11:f");
}

#[tokio::test(start_paused = true)]
async fn it_covers_fragments_and_rust_and_takes_rust_values() {
    let (bytes, interval) = (1_u8, Duration::from_secs(1));
    let script = mock_script! {
        throttle (bytes) per (interval) { run (mock_script! { send "ab"; }); code { conn.send("cd").await?; } }
    };
    assert_eq!(pace(script, "").await, "0:a 1:b 2:c 3:d");
}

#[tokio::test(start_paused = true)]
async fn its_pauses_do_not_count_against_the_timeout() {
    let script = mock_script! { throttle 1 per 60s { recv "ab"; send "cd"; } };
    assert_eq!(pace(script, "ab").await, "60:c 120:d");
}

#[tokio::test(start_paused = true)]
async fn a_silent_client_still_times_out() {
    let server = in_memory(mock_script! { throttle 1 per 10ms { recv "ab"; } });
    let mut client = server.connect().await.unwrap();
    client.write_all(b"a").await.unwrap();
    assert_eq!(server.finished().await.unwrap_err().kind(), FailureKind::Timeout);
}

#[tokio::test(start_paused = true)]
async fn slow_reading_holds_the_clients_write_back() {
    let server =
        mock_server! { transport = memory; capacity = 4; conn { throttle 4 per 1s { recv take 40; } } };
    let (mut client, began) = (server.connect().await.unwrap(), Instant::now());
    client.write_all(&[0; 40]).await.unwrap();
    assert!(began.elapsed() >= Duration::from_secs(7), "{:?}", began.elapsed());
    server.finished().await.unwrap();
}

#[test]
fn it_holds_over_tcp_in_real_time() {
    let server = mock_server! { conn { throttle 2 per 10ms { recv "abcdef"; send "uvwxyz"; } } };
    let began = Instant::now();
    assert_eq!(exchange(&server, "abcdef"), b"uvwxyz");
    assert!(began.elapsed() >= Duration::from_millis(40));
    server.verify();
}

#[test]
fn bytes_beyond_a_throttled_script_are_still_unexpected() {
    let server = mock_server! { conn { throttle 1 per 1h { recv "a"; } } };
    let _client = say(&server, "ab");
    fails(server, FailureKind::UnexpectedData);
}

#[test]
fn a_quota_of_nothing_fails_and_does_not_hang() {
    let quota = 0;
    let server = mock_server! { conn { throttle (quota) per 1ms { send "a"; } } };
    let _client = say(&server, "");
    fails(server, FailureKind::Code);
}
