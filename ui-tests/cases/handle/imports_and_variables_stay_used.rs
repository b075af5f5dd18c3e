use std::fmt::Write as _;
use std::io::BufRead;
use std::sync::mpsc::channel;
use std::time::Duration;
use std::{format as text, mem};

use mock_runtime::mock_server;

fn main() {
    let (sender, receiver) = channel();
    let mut log = String::new();
    let seconds = 1;
    let server = mock_server! {
        conn {
            recvv "HELLO";
            sleep (Duration::from_secs(seconds));
            send (text!("{}", b"a\nb".lines().count()));
            code {
                write!(log, "done")?;
                sender.send(mem::take(&mut log))?;
            }
        }
    };
    println!("{} {}", server.addr(), receiver.recv().unwrap().len());
    server.verify();
}
