//! Servers written by hand, which check every byte as it comes.

use std::io::{Read, Write};
use std::net::TcpListener;
use std::time::Duration;

use tokio::io::{AsyncReadExt, AsyncWriteExt};

use super::Client;
use crate::work::Work;

fn buffer_for(request: &[u8]) -> Vec<u8> {
    vec![0; request.len().clamp(1024, 256 * 1024)]
}

/// The floor: blocking calls, no timeout, and no look at what follows the last request.
pub fn thread(work: &Work, client: Client<'_>) -> bool {
    let Work { rounds, request, response, .. } = *work;
    serve(client, move |listener| {
        let (mut stream, mut buffer) = (listener.accept().ok()?.0, buffer_for(request));
        stream.set_nodelay(true).ok()?;
        for _ in 0..rounds {
            let mut rest = request;
            while !rest.is_empty() {
                let count = stream.read(&mut buffer).ok().filter(|count| *count > 0)?;
                rest = rest.strip_prefix(&buffer[..count])?;
            }
            stream.write_all(response).ok()?;
        }
        Some(())
    })
}

/// The same on a fresh tokio runtime, with a timeout on each read and a wait for EOF at the end.
pub fn tokio(work: &Work, client: Client<'_>) -> bool {
    let Work { rounds, request, response, .. } = *work;
    serve(client, move |listener| {
        tokio::runtime::Builder::new_current_thread().enable_io().enable_time().build().ok()?.block_on(
            async {
                listener.set_nonblocking(true).ok()?;
                let listener = tokio::net::TcpListener::from_std(listener).ok()?;
                let (mut stream, mut buffer) = (listener.accept().await.ok()?.0, buffer_for(request));
                stream.set_nodelay(true).ok()?;
                for _ in 0..rounds {
                    let mut rest = request;
                    while !rest.is_empty() {
                        let read = tokio::time::timeout(Duration::from_secs(2), stream.read(&mut buffer));
                        let count = read.await.ok()?.ok().filter(|count| *count > 0)?;
                        rest = rest.strip_prefix(&buffer[..count])?;
                    }
                    stream.write_all(response).await.ok()?;
                }
                stream.shutdown().await.ok()?;
                (stream.read(&mut buffer).await.ok()? == 0).then_some(())
            },
        )
    })
}

fn serve(client: Client<'_>, server: impl FnOnce(TcpListener) -> Option<()> + Send + 'static) -> bool {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let thread = std::thread::spawn(move || server(listener));
    client(address);
    thread.join().unwrap().is_some()
}
