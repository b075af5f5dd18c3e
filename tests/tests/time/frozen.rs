//! Right clients pass on TCP while the whole process is stopped for 150 ms at random moments.

use std::io::Write;
use std::thread;

use mock_runtime::mock_server;
use mock_tests::child::{Child, Run};
use mock_tests::paused::ms;
use mock_tests::{PATIENCE, connect, expect, repeat, say};

const STOPPING: &str = r#"
    "$0" "$@" &
    while sleep "0.0$((RANDOM % 5))$((RANDOM % 10))" && kill -STOP $! 2>/dev/null; do
        sleep 0.15
        kill -CONT $!
    done
    wait $!
"#;

fn with_stops(run: fn()) {
    Child { launcher: &["bash", "-c", STOPPING], ..Child::default() }.run(|| repeat(run)).map(Run::passed);
}

#[test]
fn an_idle_serve_stays_open_for_a_busy_script_repeatedly() {
    with_stops(|| {
        let server = mock_server! {
            timeout = PATIENCE;
            conn { serve { "get" => { send "value"; } } }
            conn { recv "done"; }
        };
        let (mut commands, mut events) = (connect(&server), connect(&server));
        let client = thread::spawn(move || {
            for _ in 0..2 {
                thread::sleep(ms(2));
                commands.write_all(b"get").unwrap();
                expect(&mut commands, "value");
            }
            events.write_all(b"done").unwrap();
        });
        server.verify();
        client.join().unwrap();
    });
}

#[test]
fn a_pool_that_overlaps_for_a_moment_keeps_to_max_open_repeatedly() {
    with_stops(|| {
        let server = mock_server! { timeout = PATIENCE; max_open = 1; conn * 2 { send "hi"; recv eof; } };
        let mut old = connect(&server);
        expect(&mut old, "hi");
        let mut new = connect(&server);
        expect(&mut new, "hi");
        thread::sleep(ms(5));
        drop((old, new));
        server.verify();
    });
}

#[test]
fn messages_that_came_in_time_meet_a_deadline_repeatedly() {
    with_stops(|| {
        let server = mock_server! {
            timeout = PATIENCE;
            conn { recv line "GO"; within 100ms { serve { line "A"; line "QUIT" => { break; } } } }
        };
        let _client = say(&server, format!("GO\n{}QUIT\n", "A\n".repeat(500)));
        server.verify();
    });
}
