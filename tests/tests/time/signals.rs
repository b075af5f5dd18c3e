//! A signal must reach a connection that can take it.

use mock_runtime::FailureKind::Timeout;
use mock_runtime::{mock_script, mock_server};
use mock_tests::paused::{expect, ms, say, verdict, write};
use tokio::time::{sleep, timeout};

#[tokio::test(start_paused = true)]
async fn a_connection_that_is_inside_a_message_leaves_the_signal_to_another() {
    let plain = mock_script! { serve { line "PING"; wait "push" => { send "!"; } } };
    let slow = mock_script! { throttle 1 per 500ms { run (plain); } };
    for script in [mock_script! { run (plain); }, slow] {
        let server = mock_server! { transport = memory; conn * 2 { run (script); } };
        let mut busy = say(&server, "").await;
        let mut idle = say(&server, "").await;
        sleep(ms(1)).await;
        write(&mut busy, "PI").await;
        sleep(ms(1)).await;
        server.signal("push");
        timeout(ms(1), expect(&mut idle, "!")).await.expect("the idle connection takes it at once");
        write(&mut busy, "NG\n").await;
        server.verify_async().await;
    }
}

#[tokio::test(start_paused = true)]
async fn a_connection_that_is_woken_and_finds_input_passes_the_signal_on() {
    let server = mock_server! {
        transport = memory;
        conn * 2 { recv { line "PING" => { sleep 1h; } wait "push" => { send "!"; } } }
    };
    let mut busy = say(&server, "").await;
    let mut idle = say(&server, "").await;
    sleep(ms(1)).await;
    server.signal("push");
    write(&mut busy, "PING\n").await;
    timeout(ms(1), expect(&mut idle, "!")).await.expect("the idle connection takes it at once");
    server.verify_async().await;
}

#[tokio::test(start_paused = true)]
async fn an_overdue_serve_works_off_its_signals_but_not_those_that_keep_coming() {
    for (next, expected) in [("other", Ok(())), ("push", Err(Timeout))] {
        let server = mock_server! {
            transport = memory;
            conn { serve { wait "push" => { sleep 1s; signal (next); } } }
        };
        let _client = say(&server, "").await;
        (0..10).for_each(|_| server.signal("push"));
        assert_eq!(verdict(server).await, expected);
    }
}
