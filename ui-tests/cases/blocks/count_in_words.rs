use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn times 2 {}
        conn * 3 times {}
        conn any {}
        conn {} times 2
        twice {}
        2 * conn {}
    };
    server.verify();
}
