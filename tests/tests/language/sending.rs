//! `send` and `sleep`, a client that has left, and backpressure.

use std::io::{ErrorKind, Read, Write};
use std::time::{Duration, Instant};

use mock_runtime::FailureKind::{ClientClosed, Timeout};
use mock_runtime::{EventKind, MockServer, mock_server};
use mock_tests::{
    BRIEF, FLOOD, PATIENCE, bytes_of, connect, exchange, expect, fails_at, mentions, payload, reset,
};

#[test]
fn all_the_terms_of_a_send_arrive_in_one_read() {
    let name = String::from("{name}");
    let server = mock_server! { conn { send "{a}", r"\n", b"\xff", hex "0A:0b", (name), line "end"; } };
    let mut packet = [0; 64];
    let length = connect(&server).read(&mut packet).unwrap();
    assert_eq!(&packet[..length], b"{a}\\n\xff\x0a\x0b{name}end\r\n");
    server.verify();
}

#[test]
fn a_send_larger_than_the_kernel_buffers_arrives_whole() {
    let reply = payload(FLOOD);
    let server = mock_server! { timeout = PATIENCE; conn { send (reply); } };
    assert!(exchange(&server, "") == payload(FLOOD));
    server.verify();
}

#[test]
fn a_send_that_the_client_does_not_read_times_out() {
    let reply = vec![0; FLOOD];
    let server = mock_server! {
        timeout = BRIEF;
        conn {
            send (reply);
            code { unreachable!("the send is not done") }
        }
    };
    let _client = connect(&server);
    mentions(fails_at(server, Timeout, "send"), &["to read"]);
}

#[test]
fn sleep_delays_the_next_step_and_does_not_count_against_the_timeout() {
    let delay = BRIEF * 2;
    let server = mock_server! { timeout = BRIEF; conn { sleep 100ms; sleep (delay); send "late"; } };
    let began = Instant::now();
    let mut client = connect(&server);
    server.verify();
    assert!(began.elapsed() >= Duration::from_millis(200));
    expect(&mut client, "late");
}

fn abandoned(server: MockServer) -> MockServer {
    let client = connect(&server);
    server.wait("accepted");
    reset(client);
    server.signal("gone");
    server
}

#[test]
fn a_send_to_a_client_that_has_left_is_dropped_and_the_script_goes_on() {
    let (reached, end) = std::sync::mpsc::channel();
    let reply = vec![0; FLOOD];
    let server = abandoned(mock_server! {
        conn { signal "accepted"; wait "gone"; send (reply); send "lost"; code { reached.send(())? } }
    });
    let transcript = server.verify();
    assert!(bytes_of(&transcript, EventKind::Dropped).ends_with(b"lost"), "{transcript}");
    mentions(transcript, &["dropped"]);
    assert_eq!(end.try_recv(), Ok(()));
}

#[test]
fn a_recv_after_the_client_has_left_fails() {
    let server = mock_server! {
        conn {
            signal "accepted"; wait "gone";
            send "lost";
            recv "reply";
        }
    };
    fails_at(abandoned(server), ClientClosed, "recv");
}

#[test]
fn a_dropped_send_ends_only_the_innermost_loop_that_does_not_receive() {
    let (report, rounds) = std::sync::mpsc::channel();
    let server = abandoned(mock_server! {
        conn {
            signal "accepted"; wait "gone";
            loop { send "tick"; }
            let mut outer = 0;
            while outer < 3 {
                while true { send "tock"; }
                code { outer += 1 }
            }
            for round in 0..2 { send "counted"; code { report.send((outer, round))? } }
        }
    });
    server.verify();
    assert_eq!(rounds.try_iter().collect::<Vec<_>>(), [(3, 0), (3, 1)]);
}

#[test]
fn a_dropped_send_does_not_end_a_loop_that_receives() {
    let server = mock_server! {
        conn {
            signal "accepted"; wait "gone";
            loop {
                send "lost";
                recv "more";
            }
        }
    };
    fails_at(abandoned(server), ClientClosed, "recv");
}

#[test]
fn a_script_that_is_not_receiving_gives_backpressure() {
    let flood = vec![0; FLOOD];
    for server in [
        mock_server! { conn { sleep 1h; } },
        mock_server! { conn { wait "never"; } },
        mock_server! { conn { hang; } },
    ] {
        let mut client = connect(&server);
        client.set_write_timeout(Some(BRIEF)).unwrap();
        let blocked = client.write_all(&flood).unwrap_err();
        assert!(matches!(blocked.kind(), ErrorKind::WouldBlock | ErrorKind::TimedOut), "{blocked}");
        assert_eq!(bytes_of(&server.transcript(), EventKind::Received), b"");
        server.abort();
    }
}
