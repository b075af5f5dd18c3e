use mock_runtime::mock_server;

fn main() {
    let server = mock_server! {
        conn {
            serve { library(conn).await?; }
            serve { code { library(conn).await?; } }
            serve async { library(conn).await?; }
            code serve { library(conn).await?; }
            serve_code { library(conn).await?; }
        }
    };
    server.verify();
}
