//! The layer that lets only so many bytes through in each interval.

use std::sync::Weak;
use std::time::{Duration, Instant};

use super::carrier::Side;
use super::link::Blocked;
use super::stream::{Below, Layer};
use crate::clock::Clock;
use crate::limits::later;

/// Each new `throttle` step takes back what has been read early, so that has to be little.
const MOST_PER_READ: usize = 4096;

/// All the `throttle` steps around the current one.
pub(crate) struct Throttle {
    clock: Clock,
    rates: Vec<Rate>,
    /// Input that has come and has not been let through. Reading ahead is how an early
    /// close or a byte too many is found without waiting for the next interval.
    held: Vec<u8>,
    /// How many of the held bytes have been let through since.
    passed: usize,
}

struct Rate {
    /// The rate holds for as long as this lives.
    scope: Weak<()>,
    quota: usize,
    interval: Duration,
    /// For each direction, when the current interval ends and how many bytes have moved in it.
    windows: [Option<(Instant, usize)>; 2],
}

impl Throttle {
    pub(crate) fn new(clock: Clock) -> Self {
        Self { clock, rates: Vec::new(), held: Vec::new(), passed: 0 }
    }

    pub(crate) fn add_rate(&mut self, scope: Weak<()>, quota: usize, interval: Duration) {
        self.rates.push(Rate { scope, quota, interval, windows: [None; 2] });
    }

    /// Takes back input that was read before its time.
    pub(crate) fn hold(&mut self, bytes: &[u8]) {
        let Some(start) = self.passed.checked_sub(bytes.len()) else {
            self.held = [bytes, &self.release()].concat();
            return;
        };
        self.held[start..self.passed].copy_from_slice(bytes);
        self.passed = start;
    }

    /// Lets all the input through that it is holding.
    pub(crate) fn release(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.held).split_off(std::mem::take(&mut self.passed))
    }

    /// Offers as many of the `wanted` bytes as may move now, and counts those that do.
    fn meter(
        &mut self,
        side: Side,
        wanted: usize,
        mut transfer: impl FnMut(usize) -> Result<usize, Blocked>,
    ) -> Result<usize, Blocked> {
        self.rates.retain(|rate| rate.scope.strong_count() > 0);
        let now: Instant = self.clock.now().time;
        let mut allowed: usize = wanted;
        for rate in &mut self.rates {
            let window = &mut rate.windows[side as usize];
            *window = window.filter(|(end, _)| now < *end);
            match *window {
                Some((end, moved)) if moved >= rate.quota => return Err(Blocked::Until(end)),
                window => allowed = allowed.min(rate.quota - window.map_or(0, |(_, moved)| moved)),
            }
        }
        let moved = transfer(allowed)?;
        for rate in &mut self.rates {
            rate.windows[side as usize].get_or_insert((later(now, rate.interval), 0)).1 += moved;
        }
        Ok(moved)
    }
}

impl Layer for Throttle {
    fn read(&mut self, below: &mut Below<'_>, buffer: &mut [u8]) -> Result<usize, Blocked> {
        if self.passed == self.held.len() {
            let live = self.rates.iter().filter(|rate| rate.scope.strong_count() > 0);
            let Some(quota) = live.map(|rate| rate.quota.min(buffer.len())).min() else {
                return below.read(buffer);
            };
            match below.read(&mut buffer[..quota])? {
                0 => return Ok(0),
                count => self.hold(&buffer[..count]),
            }
        }
        let wanted: usize = buffer.len().min(self.held.len() - self.passed).min(MOST_PER_READ);
        let count = self.meter(Side::Write, wanted, Ok)?;
        buffer[..count].copy_from_slice(&self.held[self.passed..][..count]);
        self.passed += count;
        Ok(count)
    }

    fn write(&mut self, below: &mut Below<'_>, bytes: &[u8]) -> Result<usize, Blocked> {
        self.meter(Side::Read, bytes.len(), |allowed| below.write(&bytes[..allowed]))
    }
}
