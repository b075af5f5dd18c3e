//! Records what any client says to a server, and prints the conversation as a script.
//!
//! ```text
//! cargo run --example record --features record -- 127.0.0.1:6379 hunter2 > fixture.rs
//! ```
//!
//! Point the client at the address that this prints, and press Enter when it is done. Any arguments
//! after the server's address are secrets to redact.

use std::process::ExitCode;
use std::{env, io};

use mock_runtime::{Recorder, Recording};

fn main() -> ExitCode {
    let mut arguments = env::args().skip(1);
    let Some(server) = arguments.next().filter(|server| !server.starts_with('-')) else {
        eprintln!("usage: record HOST:PORT [SECRET]...");
        return ExitCode::from(2);
    };
    match record(&server, arguments) {
        Ok(recording) => {
            print!("{recording}");
            ExitCode::SUCCESS
        }
        Err(error) => {
            eprintln!("{error}");
            ExitCode::FAILURE
        }
    }
}

fn record(server: &str, secrets: impl Iterator<Item = String>) -> io::Result<Recording> {
    let recorder = secrets.fold(Recorder::start(server)?, Recorder::redact);
    eprintln!("Point the client at {} and press Enter when it is done.", recorder.addr());
    io::stdin().read_line(&mut String::new())?;
    recorder.finish()
}
