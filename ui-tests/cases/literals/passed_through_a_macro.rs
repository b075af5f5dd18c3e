use mock_runtime::mock_server;

macro_rules! replying {
    ($($steps:tt)*) => {
        mock_server! { conn { recv line; $($steps)* } }
    };
}

fn main() {
    let server = replying! { send hex "0g"; };
    server.verify();
}
