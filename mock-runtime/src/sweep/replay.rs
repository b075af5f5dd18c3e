//! `MOCK_SERVER_FAULT`, whose value is `FAULT:CONNECTION:OFFSET@SWEEP`.

use std::env;
use std::hash::{DefaultHasher, Hash, Hasher};

use super::case::{Case, Kind};
use super::fault::Fault;
use super::offsets::Outputs;
use super::options::Options;
use crate::text::{count, printable};

const VARIABLE: &str = "MOCK_SERVER_FAULT";

/// Tells the sweeps of one test binary apart. It has no line number in it, so it survives the edits
/// that one makes to debug a finding.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct SweepId(u32);

impl SweepId {
    pub(super) fn new(client_type: &str, faults: &[Fault], outputs: &Outputs) -> Self {
        let mut hasher = DefaultHasher::new();
        let first_step = outputs.values().next().map(|output| output.step_at(0).text);
        (client_type, faults, first_step).hash(&mut hasher);
        Self(hasher.finish() as u32)
    }

    /// The assignment that replays one run of this sweep.
    pub(super) fn setting(self, Case { kind, connection, offset }: Case) -> String {
        format!("{VARIABLE}={}:{}:{offset}@{:08x}", kind.setting(), connection + 1, self.0)
    }
}

pub(super) struct Replay {
    pub(super) case: Case,
    /// With none, every sweep is meant.
    sweep: Option<SweepId>,
    /// The assignment, safe to print.
    pub(super) setting: String,
}

impl Replay {
    pub(super) fn from_environment() -> Result<Option<Self>, String> {
        let Some(value) = env::var_os(VARIABLE).filter(|value| !value.is_empty()) else { return Ok(None) };
        let value = value.to_string_lossy();
        let setting = format!("{VARIABLE}={}", printable(&value, 100));
        match parse(value.trim()) {
            Some((case, sweep)) => Ok(Some(Self { case, sweep, setting })),
            None => Err(format!(
                "{setting} names no run: copy the value from a finding, or write a fault (split, close, \
                 closenotify, reset, stall, late, held or corrupt-zero), a connection from 1 and an offset from 0, such as `close:1:5`"
            )),
        }
    }

    pub(super) fn is_for(&self, sweep: SweepId) -> bool {
        self.sweep.is_none_or(|meant| meant == sweep)
    }

    /// Fails if the clean run never came to the place.
    pub(super) fn check(&self, outputs: &Outputs, options: &Options) -> Result<(), String> {
        let Self { case: Case { kind, connection, offset }, setting, .. } = self;
        let sent: String = match (outputs.get(connection), *kind) {
            (_, Kind::Unasked(message)) if message >= options.unasked.len() => {
                format!("is sent {}", count(options.unasked.len(), "unasked message"))
            }
            (None, _) => "sent nothing".to_owned(),
            (Some(output), _) if *offset >= output.bytes().len() => {
                format!("has the offsets 0..={}", output.bytes().len() - 1)
            }
            (Some(output), _) if output.allows(*kind, *offset) => return Ok(()),
            (_, Kind::CloseNotify) => "is in plain text there".to_owned(),
            _ => format!("does not get {kind} at that offset"),
        };
        Err(format!("{setting} names no run of this sweep: connection {} {sent}", connection + 1))
    }
}

fn parse(value: &str) -> Option<(Case, Option<SweepId>)> {
    let (place, sweep) = match value.split_once('@') {
        Some((place, sweep)) => (place, Some(SweepId(u32::from_str_radix(sweep, 16).ok()?))),
        None => (value, None),
    };
    let [fault, connection, offset] = place.split(':').collect::<Vec<_>>()[..] else { return None };
    let case = Case {
        kind: parse_kind(fault)?,
        connection: connection.parse::<usize>().ok()?.checked_sub(1)?,
        offset: offset.parse().ok()?,
    };
    Some((case, sweep))
}

fn parse_kind(name: &str) -> Option<Kind> {
    let plain = |name: &str| name.replace(['_', '-'], "").to_ascii_lowercase();
    let name: String = plain(name);
    match name.strip_prefix("unaskedmessage") {
        Some(number) => Some(Kind::Unasked(number.parse::<usize>().ok()?.checked_sub(1)?)),
        None => Kind::OF_FAULTS.into_iter().find(|kind| plain(&kind.setting()) == name),
    }
}
