//! The step `flush`.

use mock_runtime::FailureKind::Timeout;
use mock_runtime::mock_server;
use mock_tests::paused::{expect, ms, say, timed_verdict};
use mock_tests::{exchange, mentions};
use tokio::io::AsyncReadExt;
use tokio::time::sleep;

#[tokio::test(start_paused = true)]
async fn on_memory_it_waits_until_the_client_has_read() {
    let server = mock_server! { transport = memory; conn { send "abc"; flush; signal "read"; reset; } };
    let mut client = say(&server, "").await;
    for byte in ["a", "b", "c"] {
        // Each read restarts the timeout.
        tokio::time::timeout(ms(1500), server.wait_async("read")).await.unwrap_err();
        expect(&mut client, byte).await;
    }
    server.wait_async("read").await;
    assert_eq!(client.read_u8().await.unwrap_err().kind(), std::io::ErrorKind::ConnectionReset);
    server.verify_async().await;
}

#[tokio::test(start_paused = true)]
async fn a_client_that_does_not_read_times_out() {
    let server = mock_server! { transport = memory; conn { send "abc"; flush; } };
    let _client = say(&server, "").await;
    let failure = server.finished().await.unwrap_err();
    assert_eq!(failure.kind(), Timeout);
    mentions(failure, &["after 2s waiting for the client to read what was sent", "flush;"]);
}

#[tokio::test(start_paused = true)]
async fn it_passes_when_the_client_leaves() {
    let server = mock_server! { transport = memory; conn { send "abc"; flush; send "more"; flush; } };
    let client = say(&server, "").await;
    sleep(ms(100)).await;
    drop(client);
    assert_eq!(timed_verdict(server).await, (Ok(()), 0));
}

#[tokio::test(start_paused = true)]
async fn an_else_abandons_it() {
    let server =
        mock_server! { transport = memory; conn { send "a"; within 5s { flush; } else { send "b"; } } };
    let mut client = say(&server, "").await;
    assert_eq!(timed_verdict(server).await, (Ok(()), 5000));
    expect(&mut client, "ab").await;
}

#[test]
fn its_word_is_still_a_name_and_a_macro() {
    macro_rules! flush {
        () => {
            "!"
        };
    }
    let server = mock_server! { conn { recv { flush @ line => { send line [(flush)], flush!(); flush; } } } };
    assert_eq!(exchange(&server, "x\n"), b"x\r\n!");
    server.verify();
}

#[test]
fn on_udp_it_passes_at_once() {
    let server = mock_server! { transport = udp; conn { recv "?"; send "!"; flush; } };
    let client = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    client.send_to(b"?", server.addr()).unwrap();
    server.verify();
}

#[cfg(all(target_os = "linux", not(mock_portable)))]
mod on_linux {
    use std::io::{ErrorKind, Read};

    use mock_runtime::MockServer;
    use mock_tests::{BRIEF, PATIENCE, connect, fails, repeat, tls_client};

    use super::*;

    const SIZE: usize = 1 << 20;

    fn count_until_reset(mut client: impl Read) -> usize {
        let mut received = Vec::new();
        assert_eq!(client.read_to_end(&mut received).unwrap_err().kind(), ErrorKind::ConnectionReset);
        received.len()
    }

    fn flushing(timeout: std::time::Duration) -> MockServer {
        mock_server! { timeout = PATIENCE; conn { send (vec![0; SIZE]); signal "sent"; timeout = timeout; flush; reset; } }
    }

    #[test]
    fn a_reset_after_it_loses_nothing_repeatedly() {
        repeat(|| {
            let server = flushing(PATIENCE);
            let client = connect(&server);
            server.wait("sent");
            assert_eq!(count_until_reset(client), SIZE);
            server.verify();
        });
    }

    #[test]
    fn the_same_holds_under_tls() {
        let server =
            mock_server! { timeout = PATIENCE; conn { starttls; send (vec![0; SIZE]); flush; reset; } };
        assert_eq!(count_until_reset(tls_client::secure(connect(&server))), SIZE);
        server.verify();
    }

    #[test]
    fn a_client_that_does_not_read_times_out() {
        let server = flushing(BRIEF);
        let _client = connect(&server);
        mentions(fails(server, Timeout), &["flush;"]);
    }

    #[test]
    fn a_client_that_reads_slowly_restarts_the_timeout() {
        let server = flushing(ms(1000));
        let mut client = connect(&server);
        for _ in 0..8 {
            std::thread::sleep(ms(250));
            client.read_exact(&mut vec![0; SIZE / 8]).unwrap();
        }
        server.verify();
    }

    #[test]
    fn a_client_that_leaves_passes() {
        let server = flushing(PATIENCE);
        let client = connect(&server);
        server.wait("sent");
        drop(client);
        server.verify();
    }

    #[test]
    fn sends_go_on_after_one_that_was_abandoned() {
        let server = mock_server! {
            timeout = PATIENCE;
            conn { send (vec![0; SIZE]); within 10ms { flush; } else {} send "more"; signal "sent"; }
        };
        let mut client = connect(&server);
        server.wait("sent");
        assert_eq!(client.read_to_end(&mut Vec::new()).unwrap(), SIZE + 4);
        server.verify();
    }
}
