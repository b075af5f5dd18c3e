use mock_runtime::mock_server;

fn main() {
    let limit = 5;
    let server = mock_server! {
        conn {
            always { n @ u8 if n < limit; }
        }
    };
    server.verify();
}
