//! Words limits that have run out.

use std::time::Duration;

use super::waiting;
use crate::limits::{Expiry, Limit};
use crate::program::{Barrier, Block};
use crate::report::description::{Description, Detail, FailureKind};
use crate::report::problem::{Awaited, Instead, Outstanding, Standing};
use crate::text::count;

pub(super) const MORE_TIME: &str = "if it only needs more time, raise `timeout =` in the script, or the default with \
                         `MOCK_SERVER_TIMEOUT=30s`";
const WITHIN_ALONE: &str =
    "`within` takes the place of `timeout =` and `MOCK_SERVER_TIMEOUT`, so only its own time counts";
const DO_NOT_BLOCK: &str =
    "Rust that blocks stops every connection: `.await` instead, or use the steps `sleep` and `wait`";
const END_LOOP: &str = "stop the client before the verdict, end the loop with `break`, or give it a deadline with `within` \
     and an empty `else {}`";

pub(super) fn timed_out(Expiry(limit, time): Expiry, awaited: &Awaited) -> Description {
    let doing = match awaited {
        Awaited::Step => "at this step",
        Awaited::End(Instead::Close) => "waiting for the client to close",
        Awaited::End(_) => "waiting for the client to send close_notify",
        Awaited::Reading(_) => "waiting for the client to read",
        Awaited::Flush => "waiting for the client to read what was sent",
        Awaited::Datagram => "waiting for a datagram",
        Awaited::ClientHello => "waiting for a TLS ClientHello",
        Awaited::Handshake => "in the TLS handshake",
        _ => "waiting for bytes from the client",
    };
    let new = |headline: String| waiting::awaited(Description::new(FailureKind::Timeout, &headline), awaited);
    let (headline, advice): (String, Option<&str>) = match limit {
        Limit::Within(line) => {
            let headline = format!("missed the deadline of `within {time:?}` on line {line}, {doing}");
            return new(headline).help(WITHIN_ALONE);
        }
        Limit::Silence | Limit::Standstill | Limit::StuckClock => {
            (format!("timed out after {time:?} {doing}"), None)
        }
        Limit::Blocked { .. } | Limit::Stopping => {
            (format!("blocked the server's thread for {time:?} while the test waited"), Some(DO_NOT_BLOCK))
        }
        Limit::Hook => (format!("`on_timeout` has not returned after {time:?}"), None),
        Limit::Rounds | Limit::LongLoop => {
            (format!("was still starting new rounds {time:?} after the test began to wait"), Some(END_LOOP))
        }
        Limit::Connections => (
            format!("connections were still coming {time:?} after the test began to wait"),
            Some("stop the client before the verdict"),
        ),
        Limit::LongStep => (
            format!("was still moving bytes in one step after the test had waited {time:?}"),
            Some("stop the client before the verdict, or give the step a deadline with `within`"),
        ),
    };
    new(headline).suspect(advice).help(MORE_TIME)
}

pub(super) fn deadline(allowed: Duration, standings: &[Standing], missing: usize) -> Description {
    let headline: String =
        format!("reached its `deadline`: there was no verdict {allowed:?} after the start");
    let mut text = Description::new(FailureKind::Timeout, &headline);
    if missing > 0 {
        text = text.fact("missing", &count(missing, "connection"));
    }
    standings.iter().cloned().map(Detail::Standing).fold(text, Description::with).help(
        "if the test only needs more time, raise `deadline =` in the script, or the default in `MOCK_SERVER_DEADLINE`",
    )
}

pub(super) fn stood_still(time: Option<Duration>, outstanding: &Outstanding) -> Description {
    let Outstanding { accepted, unfinished, missing, blames_missing, barrier, arms } = outstanding;
    let (kind, what) = match (blames_missing, unfinished.is_empty()) {
        (true, _) => (FailureKind::MissingConnection, "never came: nothing happened"),
        (false, true) => (FailureKind::Timeout, "nothing happened"),
        (false, false) => (FailureKind::Timeout, "stood still"),
    };
    let (when, advice) = match time {
        Some(time) => (format!("for {time:?} while the test waited"), MORE_TIME),
        None => (
            "when the test made a blocking call".to_owned(),
            "on `transport = memory` a blocking call cannot wait, whatever `timeout =` and \
             `MOCK_SERVER_TIMEOUT` say",
        ),
    };
    let mut text = Description::new(kind, &format!("{what} {when}"));
    if let Some((block, lacking)) = missing {
        let lacking: String = count(*lacking, "connection");
        let line: u32 = block.line;
        text = text
            .fact("missing", &format!("{lacking}: {accepted} came, and the block on line {line} is next"));
        if let Some(block @ Block { site, .. }) = barrier {
            let fate: &str =
                if block.barrier() == Some(Barrier::Refuse) { "refused" } else { "left hanging" };
            text =
                text.help(&format!("connections are being {fate}, by `{}` on line {}", site.text, site.line));
        }
    }
    for standing in if unfinished.len() > 1 { &unfinished[..] } else { &[] } {
        text = text.with(Detail::Standing(standing.clone()));
    }
    for arm in *arms {
        text = text.with(Detail::Arm(&arm.site, "was being waited for".to_owned())).help(
            "a `serve` that contains `break` must end by it, and the message that leads there never came",
        );
    }
    text.help(advice)
}
