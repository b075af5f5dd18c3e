//! The environment variables.

use std::env;
use std::time::Duration;

use crate::limits::DEFAULT_TIMEOUT;

const NANOSECONDS_IN: [(&str, f64); 7] =
    [("ns", 1.0), ("us", 1e3), ("µs", 1e3), ("ms", 1e6), ("s", 1e9), ("m", 60e9), ("h", 3600e9)];

#[track_caller]
pub(super) fn default_timeout() -> Duration {
    duration("MOCK_SERVER_TIMEOUT", "timeout").unwrap_or(DEFAULT_TIMEOUT)
}

#[track_caller]
pub(super) fn default_deadline() -> Duration {
    duration("MOCK_SERVER_DEADLINE", "deadline").unwrap_or_default()
}

#[track_caller]
fn duration(variable: &str, option: &str) -> Option<Duration> {
    let value = env::var_os(variable).filter(|value| !value.is_empty())?;
    match value.to_str().and_then(parse_duration) {
        Some(duration) => Some(duration),
        None => panic!(
            "mock server: {variable} is {value:?}, which is no duration: write a number and a \
             unit (ns, us, ms, s, m or h), such as `30s`, or `0s` for no {option}"
        ),
    }
}

pub(crate) fn trace() -> bool {
    env::var_os("MOCK_SERVER_TRACE").is_some_and(|value| !value.is_empty() && value != "0")
}

fn parse_duration(text: &str) -> Option<Duration> {
    let text = text.trim().replace('_', "");
    let (number, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.')?);
    let (_, scale) = NANOSECONDS_IN.iter().find(|(name, _)| *name == unit)?;
    Some(Duration::from_nanos((number.parse::<f64>().ok()? * scale).round() as u64))
}
