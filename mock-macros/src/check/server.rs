//! Options and the order of blocks.

use super::states::machine;
use crate::error::{Error, Errors};
use crate::machine::Machine;
use crate::tree::{Barrier, BlockKind, Server, Transport, Until};

pub(crate) fn server(server: &Server, machines: &[Machine<'_>], errors: &mut Errors) {
    options(server, errors);
    for pair in server.blocks.windows(2) {
        let (message, note): (String, &str) = match &pair[0].kind {
            BlockKind::Conn(Some(repeat), _) if repeat.is_range => (
                "a range of connections must be the last block; give the one before a fixed count".to_owned(),
                "this block takes a range of connections",
            ),
            BlockKind::Barrier(barrier, Until::Never) => (
                format!(
                    "no block can follow `{0};`; write `{0} 200ms;` or `{0} until \"up\";` to listen again",
                    barrier.name()
                ),
                if *barrier == Barrier::Refuse { "this refuses for good" } else { "this lasts for good" },
            ),
            _ => continue,
        };
        errors.push(Error::new(pair[1].site.span, message).because(pair[0].site.span, note));
    }
    for block in &server.blocks {
        let message: &str = match (&block.kind, server.transport) {
            (BlockKind::Barrier(..), Some(Transport::Udp)) => {
                "UDP has no connect to stop; to leave datagrams unanswered, write `conn { recv ..; }` for one, \
                 or `conn * any { ignore; }` for all"
            }
            (BlockKind::Barrier(Barrier::Blackhole, _), Some(Transport::Unix)) => {
                "`blackhole` works on `transport = tcp;` and `memory`; a connect to a Unix socket cannot \
                 hang, though `refuse` makes it fail"
            }
            _ => continue,
        };
        errors.add(block.site.span, message);
    }
    for each in machines {
        machine(each, server.transport, errors);
    }
}

fn options(server: &Server, errors: &mut Errors) {
    for (position, setting) in server.settings.iter().enumerate() {
        let name = &setting.name;
        if let Some(first) = server.settings[..position].iter().find(|earlier| earlier.name == *name) {
            errors.push(
                Error::new(name.span(), format!("`{name}` is set twice; remove one"))
                    .because(first.name.span(), "it is first set here"),
            );
            continue;
        }
        let Some(actual) = server.transport else { continue };
        let fix: &str = match (name.to_string().as_str(), actual) {
            ("host" | "port", Transport::Unix | Transport::Memory) => "is an option of `transport = tcp;`",
            ("path", Transport::Tcp | Transport::Udp | Transport::Memory) => {
                "is an option of `transport = unix;`"
            }
            ("capacity" | "max_open" | "tls", Transport::Udp) => "needs a stream, such as `transport = tcp;`",
            _ => continue,
        };
        errors.add(name.span(), format!("`{name}` {fix}, but this server uses `{}`", actual.name()));
    }
}
