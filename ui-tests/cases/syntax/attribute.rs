use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            #[cfg(unix)]
            send "a";
        }
    };
    server.verify();
}
