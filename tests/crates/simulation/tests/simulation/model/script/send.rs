//! The steps `send` and `flush`.

use mock_runtime::FailureKind;

use super::{Progress, Script, State};
use crate::grammar::tree::Time;
use crate::model::common::Common;
use crate::model::link::Link;
use crate::model::rules::Rule;
use crate::model::run::{NEVER, Run, Stop};

#[derive(Clone, Copy, Hash)]
pub(super) struct Send {
    left: usize,
    /// When the step began, last wrote a byte, or came out of a pause.
    since: Time,
    is_throttled: bool,
}

impl Send {
    pub(super) fn is_throttled(self) -> bool {
        self.is_throttled
    }
}

impl Script<'_> {
    pub(super) fn begin_send(&mut self, bytes: usize, common: &Common, run: &mut Run) {
        self.catch_up(common, run);
        self.state = State::Send(Send { left: bytes, since: common.now, is_throttled: false });
    }

    pub(super) fn next_send(&self, send: Send, common: &Common) -> Time {
        let link: &Link = &common.links[self.client];
        if send.is_throttled {
            self.may_send_at()
        } else if link.room() > 0 || link.has_client_left() {
            0
        } else {
            self.timeout_after(send.since)
        }
    }

    pub(super) fn send(
        &mut self,
        mut send: Send,
        common: &mut Common,
        run: &mut Run,
    ) -> Result<Progress, Stop> {
        let now: Time = common.now;
        if self.may_send_at() > now {
            run.rules.add(Rule::ThrottlePausesSend);
            self.state = State::Send(Send { is_throttled: true, ..send });
            return Ok(Progress::Waits);
        }
        if std::mem::take(&mut send.is_throttled) {
            send.since = now;
        }
        self.catch_up(common, run);
        let link: &mut Link = &mut common.links[self.client];
        if link.has_client_left() {
            self.end_loop_for_dropped_send(run);
            return self.end_step();
        }
        let allowances = self.scopes.throttles().map(|throttle| throttle.sending.left(now));
        let bytes: usize = allowances.fold(send.left.min(link.room()), usize::min);
        if bytes == 0 {
            if self.timeout_after(send.since) <= now {
                return run.fail(Rule::SendTimesOut, FailureKind::Timeout);
            }
            self.state = State::Send(send);
            return Ok(Progress::Waits);
        }
        link.send(bytes);
        self.scopes.throttles_mut().for_each(|throttle| throttle.sending.spend(bytes, now));
        common.something_happens();
        if bytes == send.left {
            return self.end_step();
        }
        self.state = State::Send(Send { left: send.left - bytes, since: now, ..send });
        Ok(Progress::Moved)
    }

    pub(super) fn flush(&mut self, since: Time, common: &Common, run: &mut Run) -> Result<Progress, Stop> {
        self.catch_up(common, run);
        if common.links[self.client].is_flushed() {
            return self.end_step();
        }
        if self.timeout_after(since) <= common.now {
            return run.fail(Rule::FlushTimesOut, FailureKind::Timeout);
        }
        run.rules.add(Rule::FlushWaits);
        Ok(Progress::Waits)
    }

    fn may_send_at(&self) -> Time {
        self.scopes.throttles().map(|throttle| throttle.sending.free_at()).max().unwrap_or(0)
    }

    /// When a step that has waited for the client since then fails.
    pub(super) fn timeout_after(&self, since: Time) -> Time {
        if self.scopes.is_in_within() { NEVER } else { since.saturating_add(self.timeout) }
    }
}
