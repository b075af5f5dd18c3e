use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            serve ordered { "a" times 1; "b" times 1; }
        }
    };
    server.verify();
}
