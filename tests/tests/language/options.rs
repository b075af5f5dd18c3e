//! The options `timeout` and `max_buffer`, and how values are spelled.

use std::io::Write;
use std::rc::Rc;
use std::thread;
use std::time::{Duration, Instant};

use mock_runtime::FailureKind::{BufferLimit, Code, Timeout};
use mock_runtime::{MockServer, mock_server};
use mock_tests::{BRIEF, PATIENCE, await_disconnect, connect, exchange, fails, fails_at, mentions, say};

#[test]
fn options_are_evaluated_at_once_on_the_calling_thread() {
    let mut seen = None;
    let not_send = Rc::new(PATIENCE);
    let mut note = || {
        seen = Some(thread::current().id());
        *not_send
    };
    let server = mock_server! { timeout = note(); };
    assert_eq!(seen, Some(thread::current().id()));
    server.verify();
}

#[test]
fn a_step_times_out_while_the_test_is_busy_elsewhere() {
    let server = mock_server! {
        timeout = 50ms;
        conn {
            recv "HELLO";
        }
    };
    let began = Instant::now();
    await_disconnect(&mut connect(&server));
    assert!(began.elapsed() >= BRIEF);
    mentions(fails_at(server, Timeout, "recv"), &["50ms", "timeout =", "MOCK_SERVER_TIMEOUT"]);
}

#[test]
fn the_timeout_limits_inactivity_and_not_the_whole_step() {
    let server = mock_server! { timeout = 1s; conn { recv take 60; } };
    let mut client = connect(&server);
    for _ in 0..60 {
        thread::sleep(Duration::from_millis(20));
        client.write_all(b".").unwrap();
    }
    server.verify();
}

#[test]
fn a_timeout_of_zero_is_none() {
    let server = mock_server! { timeout = 0s; conn { recv "late"; } conn {} };
    let (mut first, address) = (connect(&server), server.addr());
    let late = thread::spawn(move || {
        // Longer than the default timeout, too.
        thread::sleep(Duration::from_millis(2_200));
        first.write_all(b"late").unwrap();
        std::net::TcpStream::connect(address).unwrap()
    });
    server.verify();
    late.join().unwrap();
}

#[test]
fn the_timeout_step_holds_from_there_on_for_its_own_connection() {
    let server = mock_server! {
        timeout = BRIEF;
        conn { timeout = PATIENCE; recv "slow"; send "ok"; }
        conn {
            recv "never";
        }
    };
    let mut patient = connect(&server);
    thread::sleep(BRIEF * 3);
    patient.write_all(b"slow").unwrap();
    mock_tests::expect(&mut patient, "ok");
    let _silent = connect(&server);
    assert_eq!(fails_at(server, Timeout, "recv \"never\"").connection(), Some(1));
}

#[test]
fn the_timeout_step_can_turn_the_timeout_off() {
    let server = mock_server! { timeout = BRIEF; conn { timeout = 0s; recv "late"; } };
    let mut client = connect(&server);
    thread::scope(|scope| {
        scope.spawn(|| {
            thread::sleep(BRIEF * 4);
            client.write_all(b"late").unwrap();
        });
        server.verify();
    });
}

#[test]
fn durations_take_every_unit_with_fractions_and_underscores() {
    macro_rules! limits {
        ($($time:tt)*) => { [$(mock_server! { conn { timeout = $time; recv "x"; } }),*] };
    }
    let servers = limits!(36_000_000ns 36_000us 36000µs 36ms 0.036s 0.0006m 0.00001h);
    for server in servers {
        let _client = connect(&server);
        mentions(fails(server, Timeout), &["after 36ms"]);
    }
}

#[test]
fn byte_counts_take_binary_units() {
    let servers = [
        ("2048 bytes", mock_server! { max_buffer = 2KiB; conn { recv prefixed u32be; } }),
        ("3145728 bytes", mock_server! { max_buffer = 3MiB; conn { recv prefixed u32be; } }),
        ("1073741824 bytes", mock_server! { max_buffer = 1GiB; conn { recv prefixed u32be; } }),
        ("67108864 bytes", mock_server! { conn { recv prefixed u32be; } }),
    ];
    for (limit, server) in servers {
        let _client = say(&server, [0xff; 4]);
        mentions(fails(server, BufferLimit), &["max_buffer", limit]);
    }
}

fn holding(length: usize) -> MockServer {
    mock_server! {
        max_buffer = 1KiB;
        conn {
            recv body @ take (length);
            send (body);
        }
    }
}

#[test]
fn max_buffer_is_the_longest_match_that_can_be_held() {
    let server = holding(1024);
    assert_eq!(exchange(&server, [7; 1024]), [7; 1024]);
    server.verify();

    let server = holding(1025);
    let _ = connect(&server).write_all(&[7; 1025]);
    fails_at(server, BufferLimit, "recv");
}

#[test]
fn max_buffer_limits_one_match_and_not_what_arrives_together() {
    let server = mock_server! { max_buffer = 16; conn { for _ in 0..500 { recv line; } recv take 4KiB; } };
    exchange(&server, "ten bytes\n".repeat(500) + &"x".repeat(4096));
    server.verify();
}

#[test]
fn a_count_out_of_range_is_a_code_failure() {
    let server = mock_server! {
        conn {
            recv take (-3_i8);
        }
    };
    let _client = connect(&server);
    mentions(fails_at(server, Code, "recv"), &["-3"]);
}
