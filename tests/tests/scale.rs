//! Small versions of the scale and soak workloads.

use mock_tests::scale::{self, Held};
use mock_tests::timed;
use mock_tests::trickled::{self, Cut, Long};

#[test]
fn hundreds_of_connections_are_served_at_once() {
    scale::connections_at_once(200);
}

#[test]
fn the_workloads_about_time_pass() {
    timed::beside_an_idle_serve(200);
    timed::pool_turnover_in_memory(200);
    timed::connects_at_a_blackhole(200);
    timed::throttled_backlog(200);
}

#[test]
fn a_long_line_regex_match_and_json_text_arrive_in_small_pieces() {
    for held in [Held::Line, Held::Regex, Held::Json] {
        scale::trickle(held, 512 << 10);
    }
}

#[test]
fn a_trickled_megabyte_of_a_request_or_a_number_costs_linear_time() {
    for long in Long::ALL {
        let (small, large) = (trickled::trickle(long, 1 << 16), trickled::trickle(long, 1 << 20));
        // Sixteen times the bytes would take 256 times as long if each piece began again.
        assert!(
            large < small * 80 + std::time::Duration::from_secs(2),
            "{long:?}: {small:?}, then {large:?}"
        );
    }
}

#[test]
fn a_websocket_message_in_tiny_fragments_costs_linear_time() {
    for cut in Cut::ALL {
        let small = trickled::websocket_message(cut, 1 << 12);
        let large = trickled::websocket_message(cut, 1 << 16);
        assert!(large < small * 80 + std::time::Duration::from_secs(2), "{cut:?}: {small:?}, then {large:?}");
    }
}

#[cfg(target_os = "linux")]
mod alone {
    use std::net::TcpStream;

    use mock_runtime::{FailureKind, mock_server};
    use mock_tests::child::{Child, Run};
    use mock_tests::{PATIENCE, fails, mentions, scale};

    const DESCRIPTORS: usize = 128;
    const MEMORY_LIMIT: usize = 16 << 20;

    /// Runs the calling test again in a process of its own, which has few descriptors, and `work` in that.
    fn alone(work: fn()) {
        let launcher = &["sh", "-c", &format!("ulimit -n {DESCRIPTORS} && exec \"$0\" \"$@\"")];
        Child { launcher, ..Child::default() }.run(work).map(Run::passed);
    }

    #[test]
    fn servers_on_many_threads_give_right_verdicts_and_leave_nothing() {
        alone(|| scale::leaves_nothing(|| scale::many_servers(400, 8)));
    }

    #[test]
    fn closed_connections_give_their_descriptors_back() {
        alone(|| scale::connections_in_a_row(DESCRIPTORS * 8));
    }

    #[test]
    fn take_streams_in_constant_memory() {
        alone(|| assert!(scale::added_peak_memory(|| scale::stream_through_take(128)) < MEMORY_LIMIT));
    }

    #[test]
    fn serve_runs_in_constant_memory() {
        alone(|| {
            // The program's own code is paged in first, since that comes near the limit by itself.
            scale::messages_through_serve(10);
            assert!(scale::added_peak_memory(|| scale::messages_through_serve(100_000)) < MEMORY_LIMIT / 4)
        });
    }

    #[test]
    fn running_out_of_descriptors_is_an_io_failure_that_names_the_cause() {
        alone(|| {
            let server =
                mock_server! { timeout = PATIENCE; conn * (DESCRIPTORS) { signal "accepted"; hang; } };
            let first = TcpStream::connect(server.addr()).unwrap();
            server.wait("accepted");
            let mut hoard: Vec<TcpStream> = std::iter::from_fn(|| first.try_clone().ok()).collect();
            hoard.pop();
            let _takes_the_last_one = TcpStream::connect(server.addr());
            mentions(fails(server, FailureKind::Io), &["Too many open files", "ulimit -n"]);
        });
    }
}
