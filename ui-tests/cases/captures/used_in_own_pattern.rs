use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv length @ u8, take (length);
        }
    };
    server.verify();
}
