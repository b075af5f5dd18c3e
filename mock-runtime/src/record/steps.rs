//! Turns one conversation into steps.

use super::byte::Byte;
use super::conversation::{Event, Party};

#[derive(Clone, PartialEq)]
pub(super) enum Step {
    Turn(Party, Vec<Byte>),
    Source(String),
    /// A last step that leaves the connection to the client, which ends it or keeps it open.
    Idle(&'static str),
    /// A last step after which a script cannot go on.
    End(&'static str),
}

pub(super) const RECV_EOF: &str = "recv eof;";

pub(super) fn steps(connection: usize, events: &[(Party, Event)], mut streams: [&[Byte]; 2]) -> Vec<Step> {
    let mut steps: Vec<Step> = Vec::new();
    let mut ending: Option<Step> = Some(Step::Idle("serve {}"));
    for (position, &(side, event)) in events.iter().enumerate() {
        let text: String = match (side, event) {
            (_, Event::Said(length)) => {
                let (said, rest): (&[Byte], &[Byte]) = streams[side as usize].split_at(length);
                streams[side as usize] = rest;
                steps.push(Step::Turn(side, said.to_vec()));
                continue;
            }
            (_, Event::Caused(receiver, number)) => format!("signal {};", signal_name(receiver, number)),
            (_, Event::Pushed(requester, number)) => format!(
                "// The server pushed this after a request on connection {}, so keep that order.\n\
                 wait {};",
                requester + 1,
                signal_name(connection, number)
            ),
            (Party::Server, Event::Closed)
                if matches!(events.get(position + 1), Some((_, Event::Said(_)))) =>
            {
                ending = None;
                "shutdown;".to_owned()
            }
            (Party::Client, Event::Closed) => {
                ending = ending.and(Some(Step::End("hang;")));
                RECV_EOF.to_owned()
            }
            (_, Event::Closed | Event::Reset) => {
                ending = Some(match (side, event) {
                    (Party::Client, _) => Step::Idle("recv eof; // The client reset the connection."),
                    (_, Event::Reset) => Step::End("reset;"),
                    _ => Step::End("close;"),
                });
                break;
            }
        };
        steps.push(Step::Source(text));
    }
    steps.extend(ending);
    steps
}

/// Each push has its own, because a `wait` uses up a signal.
fn signal_name(connection: usize, number: usize) -> String {
    format!("\"push {number} to connection {}\"", connection + 1)
}
