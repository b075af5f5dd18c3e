use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send u8 (conn.index() as);
        }
    };
    server.verify();
}
