//! A timed `refuse` or `blackhole` beside the limits of the blocks around it.

use mock_runtime::FailureKind::{MissingConnection, MissingMessage};
use mock_runtime::mock_server;
use mock_tests::paused::{say_later, timed_verdict};

#[tokio::test(start_paused = true)]
async fn no_limit_of_a_later_block_runs_during_a_barrier() {
    let server = mock_server! { transport = memory; blackhole 5s; conn * any { serve { "a" times 1; } } };
    say_later(&server, 0, "a");
    assert_eq!(timed_verdict(server).await, (Ok(()), 5000));

    let server = mock_server! { transport = memory; refuse 5s; conn * 2.. { recv "a"; } };
    say_later(&server, 6000, "a");
    say_later(&server, 7500, "a");
    assert_eq!(timed_verdict(server).await, (Ok(()), 7500));
}

#[tokio::test(start_paused = true)]
async fn the_timeout_begins_at_the_end_of_a_barrier() {
    let server = mock_server! { transport = memory; refuse 5s; conn {} };
    assert_eq!(timed_verdict(server).await, (Err(MissingConnection), 7000));

    let server = mock_server! { transport = memory; blackhole 5s; conn * any { serve { "a" times 1; } } };
    assert_eq!(timed_verdict(server).await, (Err(MissingMessage), 7000));
}

#[tokio::test(start_paused = true)]
async fn a_wait_outlasts_a_barrier() {
    let server = mock_server! { transport = memory; refuse 1m; blackhole 1m; conn * any { signal "in"; } };
    say_later(&server, 90_000, "");
    server.wait_async("in").await;
    server.verify_async().await;
}

#[tokio::test(start_paused = true)]
async fn a_verdict_that_lacks_nothing_does_not_wait_for_a_barrier() {
    let server = mock_server! { transport = memory; blackhole 1h; conn * any {} };
    assert_eq!(timed_verdict(server).await, (Ok(()), 0));
}

#[tokio::test(start_paused = true)]
async fn connects_leave_a_blackhole_in_the_order_in_which_they_began() {
    let server = mock_server! { transport = memory; blackhole 1s; conn { recv "a"; } conn { recv "b"; } conn { recv "c"; } };
    for (delay, text) in [(1, "a"), (2, "b"), (3, "c")] {
        say_later(&server, delay, text);
    }
    server.verify_async().await;
}

#[cfg(all(target_os = "linux", not(mock_portable)))]
#[test]
fn the_port_never_listens_between_two_barriers_repeatedly() {
    use std::io::ErrorKind;
    use std::net::TcpStream;

    mock_tests::repeat(|| {
        for _ in 0..10 {
            let server = mock_server! { refuse 2ms; blackhole; };
            let attempt = || TcpStream::connect_timeout(&server.addr(), mock_tests::paused::ms(20));
            let errors = std::iter::repeat_with(|| attempt().expect_err("no connect succeeds").kind());
            assert_eq!(
                { errors }.find(|kind| *kind != ErrorKind::ConnectionRefused),
                Some(ErrorKind::TimedOut)
            );
            server.verify();
        }
    });
}
