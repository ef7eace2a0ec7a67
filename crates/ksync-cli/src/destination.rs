//! Writing to a path: a file is replaced whole or not at all, and a stream is written as a stream.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;

/// What a path leads to.
#[derive(PartialEq, Eq)]
pub enum Destination {
    StandardOutput,
    StandardError,
    /// A device, a pipe, or a descriptor that the caller has opened.
    Stream(PathBuf),
    /// A regular file, which need not exist. The path has no link in it.
    File(PathBuf),
}

impl Destination {
    pub fn of(path: &Path) -> io::Result<Self> {
        if path == Path::new("-") {
            return Ok(Self::StandardOutput);
        }

        // Links are followed one by one, since the last may dangle, and one into `/dev/fd` stands for a descriptor.
        let mut path = path.to_owned();
        for _ in 0..MOST_LINKS {
            let Some(name) = path.file_name().filter(|_| !path.to_string_lossy().ends_with('/')) else {
                return Err(io::ErrorKind::IsADirectory.into());
            };
            let folder = path.parent().filter(|folder| *folder != Path::new("")).unwrap_or(Path::new("."));
            let folder = folder.canonicalize()?;
            let whole = folder.join(name);

            if folder.ends_with("fd") && (folder.starts_with("/proc") || folder.starts_with("/dev")) {
                return Ok(match name.to_str() {
                    Some("1") => Self::StandardOutput,
                    Some("2") => Self::StandardError,
                    _ => Self::Stream(whole),
                });
            }
            match fs::read_link(&whole) {
                Ok(target) => path = folder.join(target),
                Err(_) => return Ok(Self::of_resolved(whole)),
            }
        }
        Err(io::Error::other("too many symbolic links"))
    }

    fn of_resolved(path: PathBuf) -> Self {
        match path.metadata() {
            Ok(existing) if !existing.is_file() => Self::Stream(path),
            Ok(existing) if is_open_as(io::stdout(), &existing) => Self::StandardOutput,
            _ => Self::File(path),
        }
    }

    /// Only a file can be given up when the `time` is over. A stream would be left half written.
    pub fn write(&self, time: Option<Duration>, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        match self {
            Self::StandardOutput => write_all(io::stdout().lock(), fill),
            Self::StandardError => write_all(io::stderr().lock(), fill),
            Self::Stream(path) => write_all(OpenOptions::new().append(true).open(path)?, fill),
            Self::File(path) => {
                let deadline = time.and_then(|time| Instant::now().checked_add(time));
                replace(path, |file| fill(&mut UntilDeadline { file, deadline }))
            }
        }
    }
}

struct UntilDeadline<'a> {
    file: &'a mut dyn Write,
    deadline: Option<Instant>,
}

impl Write for UntilDeadline<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

fn write_all(mut stream: impl Write, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    fill(&mut stream)?;
    stream.flush()
}

fn replace(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let permissions = path.metadata().ok().map(|existing| existing.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }

    // Opened by hand, so that it gets the permissions of an ordinary new file.
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut temporary = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    fill(&mut temporary)?;
    if let Some(permissions) = permissions {
        temporary.as_file().set_permissions(permissions)?;
    }

    temporary.as_file().sync_all()?;
    temporary.persist(path).map(drop).map_err(|failed| failed.error)
}

/// Whether a standard stream has been redirected to or from this file.
#[cfg(unix)]
pub fn is_open_as(stream: impl std::os::fd::AsFd, file: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;

    let open = stream.as_fd().try_clone_to_owned().and_then(|descriptor| File::from(descriptor).metadata());
    open.is_ok_and(|open| (open.dev(), open.ino()) == (file.dev(), file.ino()))
}

#[cfg(not(unix))]
pub fn is_open_as<S>(_: S, _: &Metadata) -> bool {
    false
}
