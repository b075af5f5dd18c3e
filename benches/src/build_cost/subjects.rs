//! The source of the generated test crates.

/// The client of every generated test, written once.
const CLIENT: &str = r#"
use std::io::{BufRead, BufReader, Read, Write};

fn talk(address: std::net::SocketAddr, test: usize, rounds: usize) {
    let mut stream = std::net::TcpStream::connect(address).unwrap();
    for round in 0..rounds {
        stream.write_all(format!("ask {test} {round}\n").as_bytes()).unwrap();
        let expected = format!("answer {test} {round}\n");
        let mut answer = vec![0; expected.len()];
        stream.read_exact(&mut answer).unwrap();
        assert_eq!(answer, expected.as_bytes());
    }
}
"#;

pub const MOCKITO_TEST: &str =
    r#"#[test] fn one() { mockito::Server::new().mock("GET", "/").expect(0).create().assert(); }"#;

const BINDING: &str = "let least = word.len();";
const CHECK: &str = "assert!(id.len() < least * 10);";

/// What each exchange has in it.
#[derive(Clone, Copy)]
pub enum Kind {
    Literals,
    /// A plain variable in every `send`.
    Variables,
    /// A capture in every `recv`, which the next `send` echoes.
    Captures,
    /// A capture in every `recv`, and a `format!` over it and a variable of the test in every `send`.
    Formats,
    /// A guard on every `recv`, over its capture.
    Guards,
    /// As `Formats`, with one `let` and one `code` step.
    Statements,
}

pub type Writer = fn(Kind, usize, usize) -> String;

pub fn scripted(kind: Kind, test: usize, rounds: usize) -> String {
    let round = |round: usize| match kind {
        Kind::Literals => format!(r#"recv "ask {test} {round}\n"; send "answer {test} {round}\n";"#),
        Kind::Variables => format!(r#"recv "ask {test} {round}\n"; send (reply), " {round}\n";"#),
        Kind::Captures => r#"recv "ask ", id @ until "\n"; send "answer ", (id), "\n";"#.to_owned(),
        Kind::Formats | Kind::Statements => {
            r#"recv "ask ", id @ until "\n"; send format!("{word} {id}\n");"#.to_owned()
        }
        Kind::Guards => format!(
            r#"recv "ask ", id @ until "\n" if id.ends_with(b" {round}"); send "answer {test} {round}\n";"#
        ),
    };
    let variables: String = variables(kind, test);
    let mut steps: String = lines(rounds, round);
    if let Kind::Statements = kind {
        steps = format!("{BINDING} {steps} code {{ {CHECK} }}");
    }
    format!(
        "#[test] fn t{test}() {{
            {variables}
            let server = mock_runtime::mock_server! {{ conn {{ {steps} }} }};
            talk(server.addr(), {test}, {rounds});
            server.verify();
        }}"
    )
}

pub fn by_hand(kind: Kind, test: usize, rounds: usize) -> String {
    let round = |round: usize| {
        let size: usize = format!("ask {test} {round}\n").len();
        let read: String = match kind {
            Kind::Literals | Kind::Variables => format!(
                r#"let mut request = [0; {size}];
                stream.read_exact(&mut request).unwrap();
                assert_eq!(&request, b"ask {test} {round}\n");"#
            ),
            _ => r#"let mut request = String::new();
                BufReader::new(&stream).read_line(&mut request).unwrap();
                let id = request.strip_prefix("ask ").unwrap();"#
                .to_owned(),
        };
        let answer: String = match kind {
            Kind::Literals | Kind::Guards => format!(r#"b"answer {test} {round}\n""#),
            Kind::Variables => format!(r#"format!("{{reply}} {round}\n").as_bytes()"#),
            Kind::Captures => r#"format!("answer {id}").as_bytes()"#.to_owned(),
            Kind::Formats | Kind::Statements => r#"format!("{word} {id}").as_bytes()"#.to_owned(),
        };
        let check: String = match kind {
            Kind::Guards => format!(r#"assert!(id.ends_with(" {round}\n"));"#),
            _ => String::new(),
        };
        format!("{read}{check}\nstream.write_all({answer}).unwrap();")
    };
    let variables: String = variables(kind, test);
    let mut steps: String = lines(rounds, round);
    if let Kind::Statements = kind {
        steps = format!("{BINDING} {steps} {CHECK}");
    }
    format!(
        r#"#[test] fn t{test}() {{
            {variables}
            let listener = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
            let address = listener.local_addr().unwrap();
            let server = std::thread::spawn(move || {{
                let (mut stream, _) = listener.accept().unwrap();
                {steps}
            }});
            talk(address, {test}, {rounds});
            server.join().unwrap();
        }}"#
    )
}

fn variables(kind: Kind, test: usize) -> String {
    match kind {
        Kind::Variables => format!(r#"let reply = String::from("answer {test}");"#),
        Kind::Formats | Kind::Statements => r#"let word = String::from("answer");"#.to_owned(),
        _ => String::new(),
    }
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|number| line(number) + "\n").collect()
}

/// A crate of `count` tests, each of so many steps.
pub fn tests(write: Writer, kind: Kind, count: usize, steps: usize) -> String {
    CLIENT.to_owned() + &lines(count, |test| write(kind, test, steps / 2))
}
