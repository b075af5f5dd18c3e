use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv regex r"SIZE \d+";
        }
    };
    server.verify();
}
