use mock_runtime::{Memory, MockServer, mock_server};

fn start() -> MockServer<Memory> {
    mock_server! {
        transport = memory;
        conn { sleep 100; }
    }
}

fn main() {
    let server = start();
    let _connector = server.connector();
    server.verify();
}
