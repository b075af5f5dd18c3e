use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv line "PING"
            if conn.index() == 0 { close; }
        }
    };
    server.verify();
}
