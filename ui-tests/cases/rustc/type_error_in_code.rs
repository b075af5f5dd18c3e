use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            code { let _port: String = conn.peer_addr().port(); }
        }
    };
    server.verify();
}
