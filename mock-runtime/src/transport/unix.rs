//! Listens on a Unix socket, and removes only the files that it made.

use std::fs::{self, DirBuilder};
use std::io::{self, ErrorKind};
use std::os::unix::fs::{DirBuilderExt, FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::task::{Poll, Waker};

use socket2::{Domain, SockAddr, Socket, Type};

use super::carrier::{Carrier, Listener};
use super::socket::Listening;

struct SocketFile {
    /// Absolute, so that a change of directory cannot redirect the removal.
    path: PathBuf,
    /// As the user gave it. In a deep directory, only this is short enough to bind.
    given: PathBuf,
    /// The device and inode of the file that was made. They tell it from any other only while its
    /// socket is open, because the file system uses inodes again.
    identity: Option<(u64, u64)>,
    /// The file's socket, while it refuses.
    bound: Option<Socket>,
    listening: Option<Listening>,
    capacity: Option<usize>,
    _directory: Option<PrivateDirectory>,
}

/// Takes the path, or a private temporary one. It refuses until it is told to listen.
pub(crate) fn listen_on_path(
    path: Option<&Path>,
    capacity: Option<usize>,
) -> io::Result<(Box<dyn Listener>, PathBuf)> {
    let (path, directory) = match path {
        Some(path) => (path.to_owned(), None),
        None => PrivateDirectory::create().map(|directory| (directory.0.join("socket"), Some(directory)))?,
    };
    let bound = Some(bind(&path)?);
    let absolute = std::path::absolute(&path)?;
    let identity = Some(identity(&path)?);
    let file = SocketFile {
        path: absolute,
        given: path.clone(),
        identity,
        bound,
        listening: None,
        capacity,
        _directory: directory,
    };
    Ok((Box::new(file), path))
}

fn bind(path: &Path) -> io::Result<Socket> {
    let address = SockAddr::unix(path).map_err(|_| {
        let length = path.as_os_str().len();
        let why = format!("the path is too long for a Unix socket: it has {length} bytes, and about 100 fit");
        io::Error::new(ErrorKind::InvalidInput, why)
    })?;
    let socket = Socket::new(Domain::UNIX, Type::STREAM, None)?;
    socket.bind(&address).map_err(|error| match error.kind() {
        ErrorKind::AddrInUse => taken(),
        _ => error,
    })?;
    Ok(socket)
}

fn taken() -> io::Error {
    let why = "the path is already in use: a file exists there, and it was left alone";
    io::Error::new(ErrorKind::AddrInUse, why)
}

fn identity(path: &Path) -> io::Result<(u64, u64)> {
    let file = fs::symlink_metadata(path)?;
    if file.file_type().is_socket() { Ok((file.dev(), file.ino())) } else { Err(taken()) }
}

fn unique_name(prefix: &str) -> String {
    static NEXT: AtomicUsize = AtomicUsize::new(0);
    format!("{prefix}{:x}-{:x}", std::process::id(), NEXT.fetch_add(1, Ordering::Relaxed))
}

impl SocketFile {
    fn is_ours(&self) -> bool {
        identity(&self.path).is_ok_and(|found| Some(found) == self.identity)
    }

    /// A socket cannot listen twice, so a new one takes the old file's place.
    fn replace(&mut self) -> io::Result<Socket> {
        if !self.is_ours() {
            self.identity = None;
            return Err(taken());
        }
        let is_still_there: bool = identity(&self.given).ok() == self.identity;
        let path: &Path = if is_still_there { &self.given } else { &self.path };
        // With a rename, a client that keeps trying never finds the path missing.
        let beside = path.with_file_name(unique_name("."));
        let socket = match bind(&beside) {
            Ok(socket) => fs::rename(&beside, path).map(|()| socket)?,
            Err(_) => fs::remove_file(path).and_then(|()| bind(path))?,
        };
        self.identity = Some(identity(&self.path)?);
        Ok(socket)
    }
}

impl Listener for SocketFile {
    fn accept(&mut self, waker: &Waker) -> Poll<io::Result<Arc<dyn Carrier>>> {
        self.listening.as_mut().map_or(Poll::Pending, |listening| listening.accept(waker))
    }

    fn refuse(&mut self) {
        if self.listening.is_some() {
            // If this fails, `listen` tries again and reports why.
            self.bound = self.replace().ok();
            self.listening = None;
        }
    }

    fn listen(&mut self) -> io::Result<()> {
        if self.listening.is_none() {
            let socket = self.bound.take().filter(|_| self.is_ours()).map_or_else(|| self.replace(), Ok)?;
            self.listening = Some(Listening::start(socket, self.capacity)?);
        }
        Ok(())
    }
}

impl Drop for SocketFile {
    fn drop(&mut self) {
        if self.is_ours() {
            let _ = fs::remove_file(&self.path);
        }
    }
}

/// A directory that only this user can enter, removed once it is empty.
struct PrivateDirectory(PathBuf);

impl PrivateDirectory {
    fn create() -> io::Result<Self> {
        loop {
            let path = std::env::temp_dir().join(unique_name("mock-"));
            match DirBuilder::new().mode(0o700).create(&path) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                result => return result.map(|()| Self(path)),
            }
        }
    }
}

impl Drop for PrivateDirectory {
    fn drop(&mut self) {
        let _ = fs::remove_dir(&self.0);
    }
}
