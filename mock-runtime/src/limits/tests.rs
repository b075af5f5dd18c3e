//! The rules, at made-up instants.

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use super::{Backlog, Check, Deadline, Expiry, Grace, Limit, Moment, Silence, Timer, later};

const TIMEOUT: Duration = ms(100);

const fn ms(millis: u64) -> Duration {
    Duration::from_millis(millis)
}

/// The server's clock and real time, each this many milliseconds after the start.
fn clocks(time: u64, real: u64) -> Moment {
    static START: LazyLock<Instant> = LazyLock::new(Instant::now);
    Moment { time: *START + ms(time), real: *START + ms(real) }
}

fn at(time: u64) -> Moment {
    clocks(time, time)
}

fn again(time: u64) -> Check {
    Check::Again(at(time).time)
}

fn expired(limit: Limit, allowed: u64) -> Check {
    Check::Expired(Expiry(limit, ms(allowed)))
}

/// A limit that began at the start, with the test waiting from then on.
fn check(limit: Limit, timeout: Duration, now: Moment) -> Check {
    Timer::started(at(0)).check(limit, timeout, at(0), now)
}

#[test]
fn each_limit_allows_its_time_and_no_more() {
    let table: [(Limit, u64); 12] = [
        (Limit::Silence, 100),
        (Limit::Standstill, 100),
        (Limit::Blocked { in_rust: true }, 100),
        (Limit::Blocked { in_rust: false }, 2000),
        (Limit::Stopping, 2000),
        (Limit::Rounds, 100),
        (Limit::Connections, 100),
        (Limit::LongStep, 5000),
        (Limit::LongLoop, 5000),
        (Limit::Hook, 5000),
        (Limit::StuckClock, 2000),
        (Limit::Within(7), 100),
    ];
    for (limit, allowed) in table {
        assert_eq!(check(limit, TIMEOUT, at(allowed - 1)), again(allowed), "{limit:?}");
        assert_eq!(check(limit, TIMEOUT, at(allowed)), expired(limit, allowed));
    }
    assert_eq!(check(Limit::LongStep, ms(2000), at(19_999)), again(20_000));
}

#[test]
fn a_timeout_of_zero_is_no_limit_but_a_deadline_of_zero_has_passed() {
    for limit in [Limit::Silence, Limit::Standstill, Limit::Rounds, Limit::Connections, Limit::LongStep] {
        assert_eq!(check(limit, Duration::ZERO, at(1 << 40)), Check::Unlimited);
    }
    assert_eq!(check(Limit::Stopping, Duration::ZERO, at(2000)), expired(Limit::Stopping, 2000));
    assert!(Deadline::new(7, Duration::ZERO, at(0).time, at(0)).is_used_up(at(0).time));
}

#[test]
fn a_time_too_far_away_does_not_overflow() {
    assert_eq!(
        check(Limit::LongStep, Duration::MAX / 2, at(5)),
        Check::Again(later(at(0).time, Duration::MAX))
    );
}

#[test]
fn a_limit_counts_from_the_later_of_its_own_start_and_the_tests_wait() {
    assert_eq!(Timer::started(at(0)).check(Limit::Rounds, TIMEOUT, at(500), at(550)), again(600));
    assert_eq!(Timer::started(at(500)).check(Limit::Rounds, TIMEOUT, at(0), at(550)), again(600));
    assert_eq!(Timer::default().check(Limit::Rounds, TIMEOUT, at(0), at(550)), Check::Unlimited);
}

#[test]
fn a_busy_loop_runs_out_in_real_time_while_the_clock_is_paused() {
    assert_eq!(check(Limit::Rounds, TIMEOUT, clocks(0, 1999)), again(100));
    assert_eq!(check(Limit::Rounds, TIMEOUT, clocks(0, 2000)), expired(Limit::Rounds, 100));
}

#[test]
fn only_a_connection_that_is_busy_holds_a_paused_clock() {
    let mut deadline = Deadline::new(7, TIMEOUT, at(0).time, at(0));
    deadline.note_poll(clocks(0, 5000));
    assert!(!deadline.holds_clock());
    (5001..7000).for_each(|real| deadline.note_poll(clocks(0, real)));
    assert!(deadline.holds_clock());
    deadline.note_poll(clocks(1, 7000));
    assert!(!deadline.holds_clock());
}

#[test]
fn a_slow_stream_on_a_paused_clock_is_no_long_step() {
    assert_eq!(check(Limit::LongStep, TIMEOUT, clocks(3_600_000, 10)), again(5000));
}

#[test]
fn silence_counts_from_the_last_activity() {
    let mut silence = Silence::default();
    assert_eq!(silence.end(TIMEOUT, 0, 1, at(0)), Some(at(100).time));
    assert_eq!(silence.end(TIMEOUT, 0, 2, at(60)), Some(at(100).time));
    assert_eq!(silence.end(TIMEOUT, 1, 3, at(90)), Some(at(190).time));
    assert_eq!(silence.end(Duration::ZERO, 1, 4, at(95)), None);
}

#[test]
fn a_wait_that_was_given_up_does_not_count_against_the_next() {
    let mut silence = Silence::default();
    assert_eq!(silence.end(TIMEOUT, 0, 1, at(0)), Some(at(100).time));
    assert_eq!(silence.end(TIMEOUT, 0, 3, at(500)), Some(at(600).time));
}

#[test]
fn a_deadline_can_be_postponed_and_restarted() {
    let mut deadline = Deadline::new(7, TIMEOUT, at(0).time, at(0));
    deadline.postpone(ms(10));
    assert_eq!(deadline.end(), at(110).time);
    deadline.restart(at(110));
    assert_eq!(deadline.end(), at(210).time);
}

#[test]
fn an_overdue_loop_is_excused_only_while_no_further_byte_comes() {
    let mut backlog = Backlog::default();
    assert!(backlog.excuses(Some(50)));
    assert!(backlog.excuses(Some(50)));
    assert!(!backlog.excuses(Some(51)));
    assert!(!backlog.excuses(None));
}

#[test]
fn a_wait_that_keeps_coming_back_runs_out() {
    let mut silence = Silence::default();
    assert_eq!(silence.end(TIMEOUT, 0, 1, at(0)), Some(at(100).time));
    for (poll, now) in [(3, 20), (5, 70), (7, 120)] {
        assert_eq!(silence.end(TIMEOUT, 0, poll, at(now)), Some(at(120).time));
    }
}

#[test]
fn an_iterator_is_limited_by_what_its_size_hint_leaves_open() {
    assert_eq!(Limit::of_iterator((0, Some(1_000_000))), None);
    assert_eq!(Limit::of_iterator((0, Some(usize::MAX))), Some(Limit::LongLoop));
    assert_eq!(Limit::of_iterator((0, None)), Some(Limit::LongLoop));
    assert_eq!(Limit::of_iterator((usize::MAX, None)), Some(Limit::Rounds));
    assert_eq!([Limit::Rounds, Limit::LongLoop].map(Limit::free_rounds), [0, 10_000]);
}

#[test]
fn a_late_look_uses_up_no_more_of_a_grace_period_than_a_punctual_one() {
    let mut grace = Grace::default();
    assert_eq!(grace.pass(ms(25), at(0).time), Some(at(10).time));
    assert_eq!(grace.pass(ms(25), at(9).time), Some(at(10).time));
    assert_eq!(grace.pass(ms(25), at(500).time), Some(at(510).time));
    assert_eq!(grace.pass(ms(25), at(510).time), Some(at(515).time));
    assert_eq!(grace.pass(ms(25), at(515).time), None);
}
