//! Words arms that were not taken often enough, or not in their order.

use super::time::MORE_TIME;
use crate::limits::Expiry;
use crate::program::Site;
use crate::report::description::{Description, Detail, FailureKind};
use crate::report::problem::{Outstanding, Problem, Shortfall};
use crate::text::{count, printable};

pub(super) fn arm(site: &Site) -> String {
    format!("`{}` on line {}", printable(site.text, 60), site.line)
}

/// Names the arm whose turn it was.
pub(super) fn due(site: Option<&Site>) -> String {
    site.map_or(String::new(), |site| format!("; {} was due", arm(site)))
}

/// `wait` is the problem with which the wait for them ended, unless no message could come any more.
pub(super) fn missing_message(arms: &[Shortfall], wait: Option<&Problem>) -> Description {
    let lacking: usize = arms.iter().fold(0, |sum, arm| sum.saturating_add(arm.least - arm.taken));
    let (when, advice): (String, Option<&str>) = match wait {
        Some(Problem::StoodStill(Some(time), _) | Problem::TimedOut(Expiry(_, time), _)) => {
            (format!("in the {time:?} that the test waited"), Some(MORE_TIME))
        }
        Some(_) => ("before the test made a blocking call".to_owned(), None),
        None => ("before every script had ended".to_owned(), None),
    };
    let headline: String = format!("{} never came {when}", count(lacking, "message"));
    let mut text = Description::new(FailureKind::MissingMessage, &headline);
    if let Some(Problem::StoodStill(_, Outstanding { accepted: 0, .. })) = wait {
        text = text.fact("clients", "none has connected");
    } else if let Some(Problem::StoodStill(_, Outstanding { missing: Some((_, lacking)), .. })) = wait {
        text = text.fact("missing", &count(*lacking, "connection"));
    }
    for Shortfall { site, taken, least } in arms {
        text =
            text.with(Detail::Arm(site, format!("was taken {}, and needs {least}", count(*taken, "time"))));
    }
    text.suspect(advice)
}
