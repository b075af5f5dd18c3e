use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            if conn.index() == { close; }
        }
    };
    server.verify();
}
