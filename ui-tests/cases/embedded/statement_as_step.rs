use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            assert_eq!(conn.index(), 0);
        }
    };
    server.verify();
}
