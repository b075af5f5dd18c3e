//! An `on_timeout` that takes its time.

use std::sync::mpsc;
use std::thread;

use mock_runtime::FailureKind::Timeout;
use mock_runtime::{OnTimeout, mock_server};
use mock_tests::paused::ms;
use mock_tests::{PATIENCE, connect, fails, mentions};

#[test]
fn a_slow_hook_that_keeps_waiting_is_obeyed_on_either_thread() {
    let (asked, was_asked) = mpsc::channel();
    let server = mock_server! {
        timeout = 50ms;
        on_timeout = |_| {
            thread::sleep(ms(300));
            let _ = asked.send(());
            OnTimeout::KeepWaiting
        };
        conn { code { thread::sleep(ms(200)); } recv "x"; }
    };
    let mut client = connect(&server);
    thread::spawn(move || {
        assert_eq!(was_asked.iter().take(3).count(), 3);
        std::io::Write::write_all(&mut client, b"x")
    });
    server.verify();
}

#[test]
fn a_hook_that_never_returns_does_not_hang_the_verdict() {
    let (_release, released) = mpsc::channel::<()>();
    let server = mock_server! {
        timeout = 50ms;
        on_timeout = |_| {
            let _ = released.recv_timeout(PATIENCE);
            OnTimeout::KeepWaiting
        };
        conn { recv "x"; }
    };
    let _client = connect(&server);
    mentions(fails(server, Timeout), &["`on_timeout` has not returned after 5s"]);
}
