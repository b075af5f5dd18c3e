//! Options and the order of blocks.

use super::states::machine;
use crate::error::{Error, Errors};
use crate::machine::Machine;
use crate::tree::{BlockKind, Server, Transport};

pub(crate) fn server(server: &Server, machines: &[Machine<'_>], errors: &mut Errors) {
    options(server, errors);
    for pair in server.blocks.windows(2) {
        let (message, note) = match &pair[0].kind {
            BlockKind::Conn(Some(repeat), _) if repeat.is_range => (
                "a range of connections must be the last block; give the one before a fixed count",
                "this block takes a range of connections",
            ),
            BlockKind::Refuse => (
                "no block can follow `refuse;`; write `refuse 200ms;` or `refuse until \"up\";` to listen \
                 again",
                "this refuses for good",
            ),
            _ => continue,
        };
        errors.push(Error::new(pair[1].site.span, message).because(pair[0].site.span, note));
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
        let needed = match name.to_string().as_str() {
            "host" | "port" => Transport::Tcp,
            "path" => Transport::Unix,
            "capacity" => Transport::Memory,
            _ => continue,
        };
        if let Some(actual) = server.transport.filter(|actual| *actual != needed) {
            errors.add(
                name.span(),
                format!(
                    "`{name}` is an option of `transport = {};`, but this server uses `{}`",
                    needed.name(),
                    actual.name()
                ),
            );
        }
    }
}
