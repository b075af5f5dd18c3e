use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            serve {
                ws text;
                ws text "a";
                ws close;
                ws close 1000;
            }
        }
    };
    server.verify();
}
