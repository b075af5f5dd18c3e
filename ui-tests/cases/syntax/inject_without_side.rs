use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        transport = memory;
        conn { inject (std::io::ErrorKind::Interrupted); }
    };
    server.verify();
}
