//! `times` counts an arm over the whole server.

use std::io::Write;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use mock_runtime::FailureKind::{Code, Mismatch, MissingMessage, Timeout};
use mock_runtime::{Memory, MockServer, OnTimeout, mock_server};
use mock_tests::{BRIEF, PATIENCE, chatter, connect, expect, fails, fails_at, mentions, panic_of, say};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::time::{Instant, sleep};

fn busy_twice(timeout: Duration) -> MockServer {
    mock_server! {
        timeout = timeout;
        conn * any {
            serve {
                line "GET k" times 2 => { send "BUSY"; }
                line "GET k" times 1 => { send "VALUE"; }
                line "PING";
            }
        }
    }
}

#[test]
fn an_arm_that_is_used_up_gives_way_on_every_connection() {
    let server = busy_twice(PATIENCE);
    for reply in ["BUSY", "BUSY", "VALUE"] {
        expect(&mut say(&server, "PING\nGET k\n"), reply);
    }
    server.verify();
}

#[test]
fn one_message_too_many_is_a_mismatch() {
    let server = busy_twice(PATIENCE);
    let _client = say(&server, "GET k\n".repeat(4));
    mentions(
        fails(server, Mismatch),
        &["used up: it has been taken 2 times", "used up: it has been taken 1 time"],
    );
}

#[test]
fn too_few_are_missing_and_each_arm_is_given_with_its_count() {
    let server = busy_twice(BRIEF);
    let mut client = say(&server, "GET k\n");
    expect(&mut client, "BUSY");
    let failure = fails_at(server, MissingMessage, "line \"GET k\" times 2");
    mentions(
        failure,
        &["2 messages never came", "was taken 1 time, and needs 2", "was taken 0 times, and needs 1"],
    );
}

#[test]
fn they_are_missing_even_if_no_connection_came() {
    mentions(fails(busy_twice(BRIEF), MissingMessage), &["none has connected"]);
    fails(mock_server! { timeout = BRIEF; conn { recv { "a" times 1; } } }, MissingMessage);
    mentions(panic_of(|| drop(busy_twice(BRIEF))), &["3 messages never came"]);
}

#[test]
fn that_wins_over_a_serve_that_is_kept_busy() {
    let server = busy_twice(BRIEF);
    let client = connect(&server);
    let heartbeats = thread::spawn(|| chatter(client, b"PING\n"));
    fails(server, MissingMessage);
    heartbeats.join().unwrap();

    let server = mock_server! { timeout = BRIEF; conn { serve { "a" times 1; after 1ms => { send "."; } } } };
    let _client = connect(&server);
    fails(server, MissingMessage);
}

#[test]
fn nothing_is_waited_for_once_it_can_no_longer_come() {
    let server = mock_server! { timeout = 0s; conn { serve { "a" times 2; } } };
    drop(say(&server, "a"));
    mentions(fails(server, MissingMessage), &["before every script had ended"]);
}

#[test]
fn a_script_that_is_stuck_elsewhere_is_a_timeout() {
    let server = mock_server! { timeout = BRIEF; conn { wait "never"; serve { "a" times 1; } } };
    let _client = say(&server, "a");
    fails(server, Timeout);
}

#[test]
fn ranges_and_rust_values_set_the_bounds() {
    let (none, three): (u8, &usize) = (0, &3);
    for (request, expected) in [
        ("a", None),
        ("aaabcddd", None),
        ("", Some(MissingMessage)),
        ("aaaa", Some(Mismatch)),
        ("abb", Some(Mismatch)),
        ("an", Some(Mismatch)),
    ] {
        let server = mock_server! {
            conn { serve { "a" times 1..=(three); "b" times 0..=1; "c"; "d" times 0..; "n" times (none); } }
        };
        drop(say(&server, request));
        assert_eq!(server.try_verify().err().map(|failure| failure.kind()), expected, "{request}");
    }
}

#[test]
fn an_impossible_count_fails_at_the_start() {
    let (negative, one) = (-1, 1);
    for server in [
        mock_server! { conn { serve { "a" times (negative); } } },
        mock_server! { conn { serve { "a" times 2..=(one); } } },
    ] {
        mentions(fails(server, Code), &["an arm has an impossible count"]);
    }
}

#[test]
fn the_count_is_taken_after_the_guard_and_in_one_step() {
    static INSIDE: AtomicUsize = AtomicUsize::new(0);
    async fn both_are_inside() -> bool {
        INSIDE.fetch_add(1, SeqCst);
        while INSIDE.load(SeqCst) < 2 {
            tokio::task::yield_now().await;
        }
        true
    }
    let server = mock_server! {
        timeout = PATIENCE;
        conn * 3 {
            recv {
                n @ u8 times 1 if n == 1 && both_are_inside().await => { send "first"; }
                u8 times 2 => { send "other"; }
            }
        }
    };
    expect(&mut say(&server, [0]), "other");
    let mut replies =
        [say(&server, [1]), say(&server, [1])].map(|client| std::io::read_to_string(client).unwrap());
    replies.sort();
    assert_eq!(replies, ["first", "other"]);
    server.verify();
}

#[test]
fn connections_may_take_their_roles_in_any_order() {
    let start = || {
        mock_server! {
            conn * 2 {
                recv {
                    line "SUB" times 1 => { wait "published"; send "news"; }
                    line "PUB" times 1 => { signal "published"; }
                }
            }
        }
    };
    for subscriber in [0, 1] {
        let server = start();
        let mut clients = [connect(&server), connect(&server)];
        clients[1 - subscriber].write_all(b"PUB\n").unwrap();
        clients[subscriber].write_all(b"SUB\n").unwrap();
        expect(&mut clients[subscriber], "news");
        server.verify();
    }
    let server = start();
    let _clients = (say(&server, "PUB\n"), say(&server, "PUB\n"));
    fails(server, Mismatch);
}

fn five_in_memory() -> MockServer<Memory> {
    mock_server! {
        transport = memory;
        conn * any { serve { "a" times 5 => { send "."; } "?" => { send "!"; } after 1h => { close; } } }
    }
}

#[tokio::test(start_paused = true)]
async fn the_verdict_waits_with_every_serve_running_for_as_long_as_they_keep_coming() {
    let server = five_in_memory();
    let (connector, mut idle) = (server.connector(), server.connect().await.unwrap());
    let client = async {
        for _ in 0..5 {
            sleep(Duration::from_millis(1500)).await;
            idle.write_all(b"?").await.unwrap();
            assert_eq!(idle.read_u8().await.unwrap(), b'!');
            let mut fresh = connector.connect().await.unwrap();
            fresh.write_all(b"a").await.unwrap();
            assert_eq!(fresh.read_u8().await.unwrap(), b'.');
        }
    };
    tokio::join!(server.verify_async(), client);
}

#[tokio::test(start_paused = true)]
async fn an_after_arm_does_not_prolong_that_wait() {
    let (server, began) = (five_in_memory(), Instant::now());
    let _idle = server.connect().await.unwrap();
    assert_eq!(server.finished().await.unwrap_err().kind(), MissingMessage);
    assert!(began.elapsed() < PATIENCE);

    mentions(fails(five_in_memory(), MissingMessage), &["verify_async"]);
}

#[tokio::test(start_paused = true)]
async fn on_timeout_can_keep_waiting_for_a_message() {
    let server = mock_server! {
        transport = memory;
        on_timeout = |failure| if failure.kind() == MissingMessage { OnTimeout::KeepWaiting } else { OnTimeout::Fail };
        conn { serve { "a" times 1; } }
    };
    let mut client = server.connect().await.unwrap();
    let late = async {
        sleep(PATIENCE).await;
        client.write_all(b"a").await.unwrap();
    };
    tokio::join!(server.verify_async(), late);
}
