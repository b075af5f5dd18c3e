use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            send prefixed u8 + 250 "123456";
        }
    };
    server.verify();
}
