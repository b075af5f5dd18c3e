use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv n @ u8 if n;
        }
    };
    server.verify();
}
