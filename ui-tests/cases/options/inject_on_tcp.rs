use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            inject read (std::io::ErrorKind::Interrupted);
        }
    };
    server.verify();
}
