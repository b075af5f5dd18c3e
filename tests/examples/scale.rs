//! Runs the scale and soak workloads in full, on loopback, and prints their figures. Needs Linux.
//! With a `ulimit -n` under 20,100, it opens fewer connections at once.
//! Arguments choose the rows of the second table whose titles contain one of them, and leave out the first.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};
use std::{env, fs, thread};

use mock_tests::scale::{self, Held};
use mock_tests::trickled::{self, Cut};
use mock_tests::{eventually, timed};

type Workload = fn(usize);

const TICK: Duration = Duration::from_millis(10);

fn elapsed(work: impl FnOnce()) -> Duration {
    let start = Instant::now();
    work();
    start.elapsed()
}

/// Keeps every core busy for as long as `work` runs.
fn under_load(work: impl FnOnce() + Send) {
    let done = AtomicBool::new(false);
    thread::scope(|scope| {
        for _ in 0..thread::available_parallelism().unwrap().get() {
            scope.spawn(|| {
                while !done.load(Ordering::Relaxed) {
                    std::hint::spin_loop();
                }
            });
        }
        let outcome = scope.spawn(work).join();
        done.store(true, Ordering::Relaxed);
        outcome.unwrap();
    });
}

/// The CPU time of all threads, the client's too.
fn cpu_time(work: impl FnOnce()) -> Duration {
    let read = || {
        let stat: String = fs::read_to_string("/proc/self/stat").unwrap();
        let user_and_system = stat.rsplit_once(") ").unwrap().1.split(' ').skip(11).take(2);
        user_and_system.map(|ticks| TICK * ticks.parse::<u32>().unwrap()).sum::<Duration>()
    };
    let before: Duration = read();
    work();
    read() - before
}

/// Prints the median CPU time at a tenth of `size` and at all of it.
fn growth(title: &str, size: usize, work: impl Fn(usize)) {
    if env::args().len() > 1 && !env::args().skip(1).any(|word| title.contains(&word)) {
        return;
    }
    let mut samples = [Vec::new(), Vec::new()];
    for _ in 0..5 {
        // The system counts in ticks, so the small size is run ten times in a row.
        samples[0].push(cpu_time(|| (0..10).for_each(|_| work(size / 10))) / 10);
        samples[1].push(cpu_time(|| work(size)));
    }
    let [small, large] = samples.map(|mut samples| *samples.select_nth_unstable(2).1);
    let ratio: f64 = large.div_duration_f64(small);
    println!("| {title} | {size} | {} ms | {} ms | {ratio:.1} |", small.as_millis(), large.as_millis());
}

fn memory(title: &str, work: impl FnOnce()) {
    let mut added = 0;
    let time = elapsed(|| added = scale::added_peak_memory(work));
    println!("| {title} | {time:.1?}, adding {:.1} MiB of peak memory |", added as f64 / f64::from(1 << 20));
}

/// Each connection takes two descriptors.
fn most_open() -> usize {
    let limits: String = fs::read_to_string("/proc/self/limits").unwrap();
    let row: &str = limits.lines().find_map(|line| line.strip_prefix("Max open files")).unwrap();
    let limit: usize = row.split_whitespace().next().unwrap().parse().unwrap();
    ((limit - 100) / 2).min(10_000)
}

fn print_single_runs() {
    println!("| Workload | Result |\n|---|---|");
    memory("2 GiB through `take`", || scale::stream_through_take(2048));
    memory("A million messages through `serve`", || scale::messages_through_serve(1_000_000));
    // The kernel lists a thread for a moment after it has been joined, and what follows counts them.
    eventually(|| fs::read_dir("/proc/self/task").unwrap().count() == 1);
    let time = elapsed(|| scale::leaves_nothing(|| under_load(|| scale::many_servers(10_000, 16))));
    println!(
        "| 10,000 servers from 16 threads, every core busy | {time:.1?}, every verdict right, nothing left |"
    );
}

fn main() {
    if env::args().len() == 1 {
        print_single_runs();
    }
    println!(
        "\n| Workload | Full size | CPU at a tenth of it | CPU at full size | Ratio |\n|---|---|---|---|---|"
    );
    let open: usize = most_open();
    let counted: [(&str, usize, Workload); 11] = [
        ("Connections at once", open, scale::connections_at_once),
        ("Connections in a row", 10_000, scale::connections_in_a_row),
        ("Connections that wait for a signal", open, scale::connections_that_wait),
        ("Idle connections at the verdict", open, scale::idle_pool),
        ("Connections that end beside an idle `serve`, on `memory`", 10_000, timed::beside_an_idle_serve),
        ("A pool that turns over under `max_open`", open - 10, timed::pool_turnover),
        ("The same on `memory`", 10_000, timed::pool_turnover_in_memory),
        ("Connects that wait at a `blackhole`, on `memory`", 10_000, timed::connects_at_a_blackhole),
        ("Lines in a backlog under `throttle`, on `memory`", 10_000, timed::throttled_backlog),
        ("Signals with different names", 10_000, scale::named_signals),
        ("Binary messages past a `line` arm", 100_000, scale::messages_past_a_line_arm),
    ];
    for (title, size, work) in counted {
        growth(title, size, work);
    }
    for (held, name) in [(Held::Line, "line"), (Held::Regex, "regex match"), (Held::Json, "JSON text")] {
        growth(&format!("Bytes of one {name}, in pieces of 256"), 10 << 20, |size| {
            scale::trickle(held, size);
        });
    }
    for (cut, name, size) in [
        (Cut::Trickled, "in pieces of 64", 1 << 20),
        (Cut::Fragments, "in fragments of one byte", 1 << 20),
        (Cut::Pings, "with a ping after each such fragment", 100_000),
        (Cut::PingsAtOnce, "with all of those there at once", 100_000),
        (Cut::StandingPings, "with a standing arm for the pings", 100_000),
    ] {
        growth(&format!("Bytes of one WebSocket message, {name}"), size, |size| {
            trickled::websocket_message(cut, size);
        });
    }
}
