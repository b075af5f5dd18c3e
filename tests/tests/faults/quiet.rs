//! `quiet`: the client must send nothing for a while.

use std::io::Write;
use std::time::{Duration, Instant};

use mock_runtime::{FailureKind, mock_server};
use mock_tests::{connect, expect, fails, mentions, say};

#[test]
fn a_silent_client_passes_once_the_time_is_up() {
    let server = mock_server! { conn { quiet 50ms; send "go"; recv "now"; } };
    let began = Instant::now();
    let mut client = connect(&server);
    expect(&mut client, "go");
    assert!(began.elapsed() >= Duration::from_millis(50));
    client.write_all(b"now").unwrap();
    server.verify();
}

#[test]
fn a_byte_during_the_silence_fails_at_once() {
    let line = line!() + 2;
    let server = mock_server! {
        conn { send "hush"; quiet 1h; }
    };
    let mut client = connect(&server);
    expect(&mut client, "hush");
    client.write_all(b"too soon").unwrap();
    let failure = fails(server, FailureKind::UnexpectedData);
    assert_eq!(failure.line(), Some(line));
    mentions(failure, &["quiet 1h", "too soon"]);
}

#[test]
fn bytes_left_over_from_an_earlier_step_fail() {
    let server = mock_server! { conn { recv "first"; quiet 1h; recv "second"; } };
    let _pipelines = say(&server, "firstsecond");
    fails(server, FailureKind::UnexpectedData);
}

#[test]
fn bytes_that_came_while_the_server_was_not_reading_fail_even_a_silence_of_no_length() {
    let server = mock_server! { conn { wait "sent"; quiet 0s; drain; } };
    let _client = say(&server, "early");
    server.signal("sent");
    fails(server, FailureKind::UnexpectedData);
}

#[test]
fn a_throttle_does_not_hide_bytes_from_it() {
    let server = mock_server! { conn { throttle 1 per 1h { recv "a"; quiet 10ms; } drain; } };
    let _client = say(&server, "ab");
    fails(server, FailureKind::UnexpectedData);
}

#[test]
fn the_client_may_close() {
    let server = mock_server! { conn { quiet 20ms; recv eof clean; } };
    drop(connect(&server));
    server.verify();
}

#[test]
fn white_space_after_json_does_not_break_it() {
    let server = mock_server! { conn { recv json { "id": 1 }; quiet 20ms; } };
    let _client = say(&server, "{\"id\":1}\r\n");
    server.verify();
}

#[tokio::test(start_paused = true)]
async fn it_may_outlast_the_timeout() {
    let silence = Duration::from_secs(60);
    let server = mock_server! { transport = memory; timeout = 1s; conn { quiet (silence); } };
    let (_client, began) = (server.connect().await.unwrap(), tokio::time::Instant::now());
    server.finished().await.unwrap();
    assert_eq!(began.elapsed().as_secs(), 60);
}
