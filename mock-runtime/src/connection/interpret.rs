//! Walks a slice of the state table.

use std::future::poll_fn;
use std::ops::Range;
use std::time::Duration;

use super::choice::Choice;
use super::core::{Connection, Ending};
use super::stop::Stop;
use crate::board::{ScopeKind, Throttle, Within};
use crate::clock::later;
use crate::program::{Arm, Choosing, Looping, Op, State};
use crate::sync::yield_now;
use crate::wire::{Arg, encode};

/// How control leaves a slice of the table. A jump that ends outside it is for the generated Rust to make.
#[derive(Clone, Copy)]
pub enum Flow {
    /// On to what follows.
    Next,
    /// Out of the innermost loop.
    Break,
    /// On with the innermost loop.
    Continue,
    /// Out of the innermost `loop` or `while`, because a send was dropped.
    Dropped,
}

impl Connection {
    /// Runs from the first of `states` until a transition leaves them.
    pub(super) async fn interpret(&mut self, states: Range<usize>, args: &[Arg<'_>]) -> Result<Flow, Stop> {
        let mut index = states.start;
        while states.start <= index && index < states.end {
            let state = self.cursor.enter(index);
            index = state.next;
            match state.op {
                Op::Recv(terms) => drop(self.recv(terms, args, false).await?),
                Op::Send(terms, cuts) => {
                    self.send(&encode(terms, args).map_err(|reason| self.cursor.refuse(reason))?).await?;
                    match cuts {
                        Some(_) if self.client_left.is_none() => {}
                        Some(head) if head < states.start => return Ok(Flow::Dropped),
                        Some(head) => index = self.cursor.tracker.status().table[head].next,
                        None => {}
                    }
                }
                Op::Break(head) if head < states.start => return Ok(Flow::Break),
                Op::Continue(head) if head < states.start => return Ok(Flow::Continue),
                Op::Break(_) | Op::Continue(_) => {}
                // Boxed, so that the common steps do not carry the weight of the others.
                _ => index = Box::pin(self.perform(state, args)).await?,
            }
        }
        Ok(Flow::Next)
    }

    /// Runs one state, and returns the one that follows.
    async fn perform(&mut self, state: &'static State, args: &[Arg<'_>]) -> Result<usize, Stop> {
        match state.op {
            Op::Choose(mode, arms) => {
                return Ok(self.choose(mode, arms, args).await?.map_or(state.next, |arm| arm.body));
            }
            Op::Loop(looping, body) => {
                return Ok(if self.round(looping, looping != Looping::Counted).await? {
                    body
                } else {
                    state.next
                });
            }
            Op::Within(limit, body) => {
                let (line, began) = (state.site.line, self.cursor.board.clock.stamp());
                self.cursor.tracker.open(ScopeKind::Within(Within { line, began, limit: limit.get(args) }));
                return Ok(body);
            }
            Op::Throttle(quota, interval, body) => {
                let quota = quota.count(args).ok().filter(|quota| *quota > 0);
                let quota =
                    quota.ok_or_else(|| self.cursor.refuse("a throttle needs a count of at least 1 byte"))?;
                self.cursor.tracker.open(ScopeKind::Throttle(Throttle::new(quota, interval.get(args))));
                self.inbox.hide_pending();
                return Ok(body);
            }
            Op::RecvEof(clean) => self.recv_eof(clean).await?,
            Op::Quiet(time) => self.quiet(time.get(args)).await?,
            Op::Sleep(time) => self.sleep(time.get(args)).await,
            Op::SetTimeout(time) => self.set_timeout(time.get(args)),
            Op::Signal(name) => {
                self.cursor.board.raise(name.get(args));
                // If the signal ends a `refuse`, the port must be open before the next step runs.
                yield_now().await;
            }
            Op::Wait(name) => poll_fn(|cx| self.cursor.board.poll_signal(cx, name.get(args))).await,
            Op::Shutdown => poll_fn(|cx| self.poll_shutdown(cx)).await?,
            Op::Close(clean) => return self.close(clean).await.and(Err(Stop::ENDED)),
            Op::Reset => return self.reset().and(Err(Stop::ENDED)),
            Op::Drain | Op::Hang => {
                self.ending = if let Op::Drain = state.op { Ending::Drain } else { Ending::Hang };
                return Err(Stop::ENDED);
            }
            #[cfg(feature = "__tls")]
            Op::StartTls(rejected) => {
                self.start_tls(&self.cursor.board.settings.tls.clone(), rejected).await?
            }
            #[cfg(feature = "__tls")]
            Op::StopTls => self.stop_tls().await?,
            Op::Recv(_) | Op::Send(..) | Op::Break(_) | Op::Continue(_) | Op::Rust => {
                unreachable!("run by the caller or by generated code")
            }
        }
        Ok(state.next)
    }

    async fn choose(
        &mut self,
        mode: Choosing,
        arms: &'static [Arm],
        args: &[Arg<'_>],
    ) -> Result<Option<&'static Arm>, Stop> {
        let mut choice = Choice::new(self, mode, arms, args)?;
        let taken = choice.offer(self).await?;
        choice.accept(self)?;
        Ok(taken.arm.map(|arm| &arms[arm]))
    }

    pub(super) async fn sleep(&mut self, duration: Duration) {
        let deadline = later(self.cursor.now(), duration);
        poll_fn(|cx| self.timer.poll(cx, &self.cursor, deadline)).await;
    }

    fn set_timeout(&self, timeout: Duration) {
        self.cursor.tracker.status().timeout = timeout;
        if !timeout.is_zero() {
            let shortest = &mut self.cursor.board.shared().shortest_timeout;
            *shortest = Some(shortest.map_or(timeout, |shortest| shortest.min(timeout)));
        }
    }
}
