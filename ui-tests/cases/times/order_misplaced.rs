use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            in order { "a" times 1; "b" times 1; }
            serve { "a" times 1; "b" times 1; } in order;
            recv inorder { "a" times 1; "b" times 1; }
        }
    };
    server.verify();
}
