use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv id @ u8, id @ u8;
        }
    };
    server.verify();
}
