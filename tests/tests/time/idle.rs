//! When the verdict ends an idle `serve`.

use mock_runtime::FailureKind::Mismatch;
use mock_runtime::{Script, mock_script, mock_server};
use mock_tests::paused::{expect, ms, say, say_later, timed_verdict, verdict, write};
use tokio::io::AsyncReadExt;
use tokio::time::sleep;

/// How many milliseconds an idle `serve` stays open beside this script, which gets an `a`.
async fn stays_open_beside(script: Script) -> u128 {
    let server = mock_server! { transport = memory; conn { serve {} } conn { run (script); } };
    let mut idle = say(&server, "").await;
    let _other = say(&server, "a").await;
    let asked = tokio::time::Instant::now();
    let closed = tokio::spawn(async move { idle.read(&mut [0]).await.map(|_| asked.elapsed().as_millis()) });
    server.verify_async().await;
    closed.await.unwrap().unwrap()
}

#[tokio::test(start_paused = true)]
async fn it_outlasts_a_pause_that_is_in_no_loop() {
    for script in [
        mock_script! { recv "a"; sleep 300ms; },
        mock_script! { unordered { "a" => { sleep 300ms; } } },
        mock_script! { recv { "a" => { quiet 300ms; } } },
        mock_script! { recv "a"; throttle 1 per 1s { sleep 300ms; } },
    ] {
        assert_eq!(stays_open_beside(script).await, 300);
    }
}

#[tokio::test(start_paused = true)]
async fn it_has_only_the_grace_period_beside_a_pause_in_a_loop() {
    let pause = mock_script! { sleep 300ms; };
    assert_eq!(stays_open_beside(mock_script! { recv "a"; for _ in 0..1 { run (pause); } }).await, 100);
    assert_eq!(stays_open_beside(mock_script! { serve { "a" => { sleep 300ms; break; } } }).await, 100);
}

fn pause() -> Script {
    mock_script! { within 1s { serve { "noted"; } } else {} }
}

#[tokio::test(start_paused = true)]
async fn a_serve_that_is_meant_to_be_cut_runs_on_while_a_message_is_due() {
    let rest = mock_script! { recv "rest"; };
    let (first, second, third) = (pause(), pause(), pause());
    let scripts = [
        mock_script! { within 1s { serve { "noted"; } } else {} send "more"; recv "rest"; },
        mock_script! { run (first); send "more"; run (rest); },
        mock_script! { run (second); send "more"; if conn.index() == 0 { recv "rest"; } },
        mock_script! { run (third); send "more"; unordered { "rest"; } },
    ];
    for script in scripts {
        for (is_patient, expected) in [(true, (Ok(()), 1000)), (false, (Err(Mismatch), 300))] {
            let script = script.clone();
            let server = mock_server! { transport = memory; conn { run (script); } };
            let mut client = say(&server, "").await;
            tokio::spawn(async move {
                sleep(ms(300)).await;
                if is_patient {
                    write(&mut client, "noted").await;
                    expect(&mut client, "more").await;
                }
                write(&mut client, "rest").await;
            });
            assert_eq!(timed_verdict(server).await, expected);
        }
    }
}

#[tokio::test(start_paused = true)]
async fn it_runs_on_while_a_connection_is_due() {
    let script = pause();
    let server = mock_server! { transport = memory; conn { run (script); } conn {} };
    let mut client = say(&server, "").await;
    say_later(&server, 600, "");
    tokio::spawn(async move {
        sleep(ms(300)).await;
        write(&mut client, "wrong").await;
    });
    assert_eq!(verdict(server).await, Err(Mismatch));
}

#[tokio::test(start_paused = true)]
async fn it_ends_at_once_if_nothing_is_due_or_the_deadline_is_far() {
    for (script, input) in [
        (mock_script! { within 1s { serve {} } else { recv "never"; } send "bye"; }, ""),
        (mock_script! { within 1h { serve {} } else {} send "bye"; recv "ok"; }, "ok"),
    ] {
        let server = mock_server! { transport = memory; conn { run (script); } };
        let mut client = say(&server, "").await;
        tokio::spawn(async move {
            expect(&mut client, "bye").await;
            write(&mut client, input).await;
        });
        assert_eq!(timed_verdict(server).await, (Ok(()), 0));
    }
}

#[tokio::test(start_paused = true)]
async fn a_grace_period_runs_on_after_a_short_timeout_has_used_it_up() {
    let server = mock_server! {
        transport = memory;
        conn { timeout = 200ms; serve { "ab"; } }
        conn {}
    };
    let mut client = say(&server, "").await;
    let began = tokio::time::Instant::now();
    let (_, closed) = tokio::join!(verdict(server), async {
        for (pause, text) in [(10, "a"), (80, "b")] {
            sleep(ms(pause)).await;
            write(&mut client, text).await;
        }
        let _ = client.read(&mut [0]).await;
        began.elapsed()
    });
    assert_eq!(closed, ms(100));
}
