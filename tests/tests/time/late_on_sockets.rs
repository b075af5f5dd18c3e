//! A server whose thread is held up past a deadline, by Rust on another connection.

use std::io::Write;
use std::sync::{Mutex, mpsc};
use std::thread;

use mock_runtime::FailureKind::Timeout;
use mock_runtime::{MockServer, Script, mock_script, mock_server};
use mock_tests::paused::ms;
use mock_tests::{PATIENCE, connect, expect, fails, say};

/// The script has 1 s, and the server looks only after that at what the client has sent.
fn looks_late(script: Script, input: &str) -> (MockServer, impl Sized + use<>) {
    let (resume, resumed) = mpsc::channel::<()>();
    let resumed = Mutex::new(resumed);
    let server = mock_server! {
        timeout = PATIENCE;
        conn { within 1s { send "?"; run (script); } }
        conn { send "blocked"; code { resumed.lock().unwrap().recv_timeout(PATIENCE)?; } }
    };
    let mut client = connect(&server);
    expect(&mut client, "?");
    expect(&mut connect(&server), "blocked");
    client.write_all(input.as_bytes()).unwrap();
    thread::sleep(ms(1100));
    resume.send(()).unwrap();
    (server, client)
}

#[test]
fn a_backlog_that_came_in_time_passes() {
    let script = mock_script! { serve { line "A" => { send "."; } line "QUIT" => { break; } } };
    let (server, _client) = looks_late(script, &("A\n".repeat(10_000) + "QUIT\n"));
    server.verify();
}

#[test]
fn a_backlog_that_lacks_the_last_message_fails() {
    let script = mock_script! { serve { line "A"; line "QUIT" => { break; } } };
    let (server, _client) = looks_late(script, &"A\n".repeat(10_000));
    fails(server, Timeout);
}

#[test]
fn rust_that_begins_after_the_deadline_does_not_miss_it() {
    let script = mock_script! { recv text @ line; let length = text.len(); code { assert_eq!(length, 2); } };
    let (server, _client) = looks_late(script, "ab\n");
    server.verify();
}

#[test]
fn rust_that_runs_across_the_deadline_misses_it() {
    let server = mock_server! {
        conn { within 1s { code { thread::sleep(ms(1100)); } recv "x"; } else { send "late"; drain; } }
    };
    expect(&mut say(&server, "x"), "late");
    server.verify();
}

#[test]
fn a_flood_does_not_hold_a_deadline_back() {
    let server = mock_server! {
        timeout = PATIENCE;
        capacity = 4KiB;
        conn { within 50ms { serve { line; } } else { signal "cut"; close; } }
    };
    let mut client = connect(&server);
    thread::spawn(move || while client.write_all(&b"flood\n".repeat(100)).is_ok() {});
    server.wait("cut");
    server.verify();
}
