use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            recv ws accept;
            send ws accept "chat";
            send ws accept headers { "a": "b\n" };
        }
    };
    server.verify();
}
