//! Turns conversations into a script, and writes its source.

use std::net::SocketAddr;
use std::time::Duration;

use super::address::mark_address;
use super::blocks::{Block, Role, blocks};
use super::byte::{Byte, masked};
use super::conversation::{Conversation, Party};
use super::real_address::names_server;
use super::secrets::Secrets;
use super::steps::{Step, steps};
use super::terms::{from_file, inline};

/// A client that paused for this long comes too close to a script's default timeout.
const LONG_WAIT: Duration = Duration::from_millis(1500);

const ABOUT_FILES: &str = "\
// git must not change the line endings of the files beside this script, so put this line into .gitattributes:
// *.bin -text
";

/// Gets the masked bytes of each turn, and may name a file from which the script is to read them.
type Store<'a> = &'a mut dyn FnMut(&[u8]) -> Option<String>;

#[derive(Clone)]
pub(super) struct Script {
    warnings: Vec<String>,
    /// The source before the first block.
    options: String,
    blocks: Vec<Block>,
}

impl Script {
    pub(super) fn new(
        conversations: &[Conversation],
        mut secrets: Secrets,
        recorder: SocketAddr,
        server: &[SocketAddr],
    ) -> Self {
        let mut has_port: bool = false;
        let mut naming_server: Option<(usize, u16)> = None;
        let mut scripts: Vec<Vec<Step>> = Vec::new();
        for (connection, conversation) in conversations.iter().enumerate() {
            let streams: [Vec<Byte>; 2] = [Party::Client, Party::Server].map(|side| {
                let stream: &[u8] = conversation.stream(side);
                let turns: Vec<usize> = conversation.turn_starts(side);
                let mut bytes: Vec<Byte> = secrets.redact(stream, side);
                has_port |= mark_address(&mut bytes, stream, &turns, recorder);
                // Masking takes time, and nearly every stream passes without it.
                let is_named = |address: &&SocketAddr| {
                    names_server(stream, &turns, **address)
                        && names_server(&masked(&bytes), &turns, **address)
                };
                naming_server =
                    naming_server.or_else(|| Some((connection, server.iter().find(is_named)?.port())));
                bytes
            });
            scripts.push(steps(connection, conversation.events(), [&streams[0], &streams[1]]));
        }
        let mut warnings: Vec<String> = secrets.warnings().collect();
        warnings.extend(naming_server.map(|(connection, port)| {
            format!(
                "connection {} has the real server's own address in it (its port is {port}), so a replay may send \
                 its client there; put a value from `conn.local_addr()` in its place",
                connection + 1
            )
        }));
        let blocks: Vec<Block> = blocks(conversations, &scripts, &mut warnings);
        Self { warnings, options: options(conversations, has_port.then_some(recorder.port())), blocks }
    }

    pub(super) fn warnings(&self) -> &[String] {
        &self.warnings
    }

    pub(super) fn source(&self, store: Store<'_>) -> String {
        let mut has_files: bool = false;
        let mut store = |turn: &[u8]| store(turn).inspect(|_| has_files = true);
        let blocks: Vec<String> = self.blocks.iter().map(|it| indent(&block(it, &mut store))).collect();
        let mut source: String =
            self.warnings.iter().map(|warning| format!("// Warning: {warning}.\n")).collect();
        source.extend(has_files.then_some(ABOUT_FILES));
        source + "mock_server! {\n" + &self.options + &blocks.concat() + "}\n"
    }
}

/// `port` is the recorder's, if the script computes it.
fn options(conversations: &[Conversation], port: Option<u16>) -> String {
    let mut options = String::new();
    let wait: Duration = conversations.iter().map(Conversation::longest_wait).max().unwrap_or_default();
    if wait >= LONG_WAIT {
        options += &format!("    timeout = {}s;\n", (2 * wait.as_secs() + 2).next_multiple_of(10));
    }
    if let Some(digits) = port.map(|port| port.to_string().len()) {
        options +=
            &format!("    // Any recorded length that covers the port is for one of {digits} digits.\n");
    }
    options
}

fn block(Block { connections, steps, roles, has_idle }: &Block, store: Store<'_>) -> String {
    let mut body: String = lines(steps, store);
    if *has_idle || !roles.is_empty() {
        let arms: String = roles.iter().map(|role| indent(&arm(role, store))).collect();
        body += "// These connections were open at once, so the first request picks the role.\n";
        body += &format!("{} {{\n{arms}}}\n", if *has_idle { "serve" } else { "recv" });
    }
    let count: String = if *connections > 1 { format!(" * {connections}") } else { String::new() };
    format!("conn{count} {{\n{}}}\n", indent(&body))
}

fn arm(Role { request, connections, steps }: &Role, store: Store<'_>) -> String {
    format!("{} times {connections} => {{\n{}}}\n", inline(request).join(",\n"), indent(&lines(steps, store)))
}

fn lines(steps: &[Step], store: Store<'_>) -> String {
    let text = |step: &Step| match step {
        // A turn that is all secret would never read its file.
        Step::Turn(side, bytes) if !bytes.iter().any(Byte::is_literal) => turn(*side, bytes, None),
        Step::Turn(side, bytes) => turn(*side, bytes, store(&masked(bytes))),
        Step::Source(text) => text.clone(),
        Step::Idle(text) | Step::End(text) => (*text).to_owned(),
    };
    steps.iter().map(text).map(|text| text + "\n").collect()
}

fn indent(lines: &str) -> String {
    lines.split_inclusive('\n').flat_map(|line| ["    ", line]).collect()
}

fn turn(side: Party, bytes: &[Byte], file: Option<String>) -> String {
    let (binding, parts): (Option<String>, Vec<String>) = match file.map(|file| from_file(bytes, &file)) {
        Some((binding, terms)) => (binding, vec![terms]),
        None => (None, inline(bytes)),
    };
    let step = |verb: &str, terms: &str| format!("{verb} {};", terms.replace('\n', "\n     "));
    let mut steps: Vec<String> = Vec::from_iter(binding);
    match side {
        Party::Client => steps.extend(parts.iter().map(|terms| step("recv", terms))),
        // One write, as a client that is not ready for a split may need.
        Party::Server => steps.push(step("send", &parts.join(",\n"))),
    }
    steps.join("\n")
}
