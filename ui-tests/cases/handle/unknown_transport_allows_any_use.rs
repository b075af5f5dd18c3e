use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        transport = unxi;
        path = "mock.sock";
        conn {}
    };
    println!("{}", server.path().display());
    server.verify();
}
