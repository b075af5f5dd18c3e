//! Shows the WebSocket traffic of a conversation as messages, each where its last byte came.

use std::collections::HashMap;
use std::ops::Range;

use super::frames::{Frames, Shown};
use super::transcript::{Event, EventKind};
use crate::wire::ws::Sender;

/// Of the messages in one event, so many are shown from each end.
const AT_EACH_END: usize = 16;

/// One direction of one connection.
struct Direction {
    frames: Frames,
    /// The rows for what is unfinished, which further bytes replace.
    provisional: Range<usize>,
}

struct Rows {
    rows: Vec<Option<Event>>,
    directions: HashMap<(usize, Sender), Direction>,
    width: usize,
}

/// The events as they are to be displayed, with about `width` columns for the content of a message.
pub(super) fn rows(events: &[Event], width: usize) -> Vec<Event> {
    let mut rows = Rows { rows: Vec::new(), directions: HashMap::new(), width };
    let mut previous: Option<&Event> = None;
    for event in events {
        match (event.frames_from(), previous.filter(|previous| previous.frames_from().is_some())) {
            (Some(from), _) if !event.bytes().is_empty() => rows.add_bytes(event, from),
            (_, Some(long)) if event.gap() > 0 => rows.add_gap(long, event),
            _ => rows.add_other(event),
        }
        previous = Some(event);
    }
    rows.rows.into_iter().flatten().collect()
}

fn direction_of(event: &Event) -> (usize, Sender) {
    (event.connection(), if event.kind() == EventKind::Received { Sender::Client } else { Sender::Server })
}

impl Rows {
    fn add_other(&mut self, event: &Event) {
        if event.kind() == EventKind::Omitted && !event.marks_connections() {
            self.directions.retain(|(connection, _), _| *connection != event.connection());
        }
        self.rows.push(Some(event.clone()));
    }

    fn add_bytes(&mut self, event: &Event, from: usize) {
        let bytes: &[u8] = event.bytes();
        let head_end = || memchr::memmem::find(bytes, b"\r\n\r\n").map_or(bytes.len(), |at| at + 4);
        let from: usize =
            if from == 0 && bytes.starts_with(b"HTTP/") { head_end() } else { from.min(bytes.len()) };
        let (plain, framed) = bytes.split_at(from);
        self.add_plain(event, plain);
        let mut frames: Frames = self.resume(event);
        let mut whole: Vec<Shown> = Vec::new();
        let rest: Vec<u8> = frames.read(framed, &mut whole);
        self.add_messages(event, &whole, frames, rest.is_empty());
        self.add_plain(event, &rest);
    }

    /// The middle of the event `long` was left out. Inside a payload, its message counts those bytes.
    fn add_gap(&mut self, long: &Event, gap: &Event) {
        let mut frames: Frames = self.resume(long);
        let mut whole: Vec<Shown> = Vec::new();
        let is_in_step: bool = frames.skip(gap.gap(), &mut whole);
        self.add_messages(long, &whole, frames, is_in_step);
        self.rows.extend((!is_in_step).then(|| Some(gap.clone())));
    }

    fn resume(&mut self, event: &Event) -> Frames {
        let key: (usize, Sender) = direction_of(event);
        let Some(Direction { frames, provisional }) = self.directions.remove(&key) else {
            return Frames::new(key.1);
        };
        self.rows[provisional].fill(None);
        frames
    }

    /// Unless the frames are still `in_step` with the bytes, the next event is taken to begin with a header.
    fn add_messages(&mut self, event: &Event, whole: &[Shown], frames: Frames, in_step: bool) {
        let hidden: Range<usize> = AT_EACH_END..whole.len().saturating_sub(AT_EACH_END);
        for (position, message) in whole.iter().enumerate() {
            if !hidden.contains(&position) {
                self.rows.push(Some(event.captioned(message.spelled(self.width))));
            } else if position == hidden.start {
                let bytes: usize = whole[hidden.clone()].iter().map(Shown::length).sum();
                self.rows.push(Some(event.omission(hidden.len(), bytes)));
            }
        }
        let start: usize = self.rows.len();
        for message in frames.unfinished() {
            self.rows.push(Some(event.captioned(message.spelled(self.width) + " (unfinished)")));
        }
        self.add_plain(event, frames.held());
        if in_step {
            self.directions
                .insert(direction_of(event), Direction { frames, provisional: start..self.rows.len() });
        }
    }

    fn add_plain(&mut self, event: &Event, bytes: &[u8]) {
        self.rows.extend((!bytes.is_empty()).then(|| Some(event.with_bytes(bytes))));
    }
}
