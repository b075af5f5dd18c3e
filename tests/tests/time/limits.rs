//! Limits that used to depend on what had happened before: each must fire, and at its own time.

use mock_runtime::FailureKind::{MissingConnection, MissingMessage, Timeout, UnexpectedConnection};
use mock_runtime::{mock_script, mock_server};
use mock_tests::paused::{expect, ms, say, say_later, timed_verdict, verdict, write};
use tokio::time::sleep;

#[tokio::test(start_paused = true)]
async fn a_timer_ends_with_its_step() {
    let scripts = [
        mock_script! { recv { "a"; after 1h => {} } },
        mock_script! { within 1h { recv "a"; } },
        mock_script! { within 1h { recv "a"; } else {} },
        mock_script! { within 50ms { sleep 1h; } else { recv "a"; } },
        mock_script! { timeout = 1h; recv "a"; timeout = 2s; },
    ];
    for script in scripts {
        let server =
            mock_server! { transport = memory; conn { run (script); serve { "QUIT" => { break; } } } };
        let mut client = say(&server, "").await;
        tokio::spawn(async move {
            sleep(ms(500)).await;
            write(&mut client, "a").await;
            std::future::pending::<()>().await;
        });
        assert_eq!(timed_verdict(server).await, (Err(Timeout), 2500));
    }
}

#[tokio::test(start_paused = true)]
async fn max_open_allows_100_ms_however_the_connections_are_used() {
    for exchanges in 0..4 {
        for (overlap, expected) in [(99, Ok(())), (101, Err(UnexpectedConnection))] {
            let server = mock_server! { transport = memory; max_open = 1; conn * any { serve { "?" => { send "!"; } } } };
            let mut clients = Vec::new();
            for _ in 0..2 {
                let mut client = say(&server, "").await;
                for _ in 0..exchanges {
                    write(&mut client, "?").await;
                    expect(&mut client, "!").await;
                }
                clients.push(client);
            }
            sleep(ms(overlap)).await;
            drop(clients);
            assert_eq!(verdict(server).await, expected);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn what_is_missing_gets_the_timeout_of_the_server() {
    for (delay, expected) in [(9000, (Ok(()), 9000)), (11_000, (Err(MissingMessage), 10_000))] {
        let server = mock_server! {
            transport = memory;
            timeout = 10s;
            conn { timeout = 100ms; serve {} }
            conn * any { recv { "b" times 1; } }
        };
        let _idle = say(&server, "").await;
        say_later(&server, delay, "b");
        assert_eq!(timed_verdict(server).await, expected);
    }
    for (delay, expected) in [(9000, Ok(())), (11_000, Err(MissingConnection))] {
        let server = mock_server! { transport = memory; timeout = 10s; conn { timeout = 100ms; serve {} } conn { recv "b"; } };
        let _idle = say(&server, "").await;
        say_later(&server, delay, "b");
        assert_eq!(verdict(server).await, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn a_busy_serve_with_a_short_timeout_does_not_cut_the_wait_for_a_message_short() {
    let server = mock_server! {
        transport = memory;
        timeout = 10s;
        conn { timeout = 100ms; serve { "."; } }
        conn { recv { "b" times 1; } }
    };
    let mut chatty = say(&server, "").await;
    tokio::spawn(async move {
        for _ in 0..20 {
            write(&mut chatty, ".").await;
            sleep(ms(40)).await;
        }
    });
    say_later(&server, 1000, "b");
    server.verify_async().await;
}

#[tokio::test(start_paused = true)]
async fn an_overdue_serve_works_off_a_throttled_backlog_but_not_a_client_that_goes_on() {
    for (goes_on, expected) in [(false, Ok(())), (true, Err(Timeout))] {
        let server = mock_server! { transport = memory; conn { throttle 2 per 1s { serve { line; } } } };
        let mut client = say(&server, &"x\n".repeat(100)).await;
        tokio::spawn(async move {
            sleep(ms(10_000)).await;
            write(&mut client, if goes_on { "x\n" } else { "" }).await;
        });
        assert_eq!(verdict(server).await, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn a_script_that_is_due_goes_before_max_open() {
    for (pause, expected) in [(100, Ok(())), (101, Err(UnexpectedConnection))] {
        let pause = ms(pause);
        let server = mock_server! { transport = memory; max_open = 1; conn * 2 { sleep (pause); } };
        let _clients = [say(&server, "").await, say(&server, "").await];
        assert_eq!(verdict(server).await, expected);
    }
}

#[tokio::test(start_paused = true)]
async fn an_overdue_serve_takes_the_message_that_was_missing() {
    for (last, expected) in [("b", Ok(())), (".", Err(MissingMessage))] {
        let server = mock_server! { transport = memory; timeout = 1s; conn { serve { "."; "b" times 1; } } };
        let mut client = say(&server, "").await;
        tokio::spawn(async move {
            for text in [".", ".", last] {
                sleep(ms(600)).await;
                write(&mut client, text).await;
            }
            sleep(ms(600)).await;
        });
        assert_eq!(timed_verdict(server).await, (expected, 1800));
    }
}

#[tokio::test(start_paused = true)]
async fn each_wait_excuses_a_backlog_of_its_own() {
    let server = mock_server! { transport = memory; timeout = 1s; conn { serve { "." => { signal "s"; } after 1h => {} } } };
    let mut client = say(&server, "").await;
    for _ in 0..2 {
        tokio::join!(server.wait_async("s"), async {
            sleep(ms(1500)).await;
            write(&mut client, ".").await;
        });
    }
    server.verify_async().await;
}
