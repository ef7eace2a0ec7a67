//! Writing to a path: a file is replaced whole or not at all, and a stream is written as a stream.

use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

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

    pub fn write(&self, text: &str) -> io::Result<()> {
        match self {
            Self::StandardOutput => write_all(io::stdout().lock(), text),
            Self::StandardError => write_all(io::stderr().lock(), text),
            Self::Stream(path) => write_all(OpenOptions::new().append(true).open(path)?, text),
            Self::File(path) => replace(path, text),
        }
    }
}

fn write_all(mut stream: impl Write, text: &str) -> io::Result<()> {
    stream.write_all(text.as_bytes())?;
    stream.flush()
}

fn replace(path: &Path, text: &str) -> io::Result<()> {
    let permissions = path.metadata().ok().map(|existing| existing.permissions());
    if permissions.as_ref().is_some_and(fs::Permissions::readonly) {
        return Err(io::ErrorKind::PermissionDenied.into());
    }

    // Opened by hand, so that it gets the permissions of an ordinary new file.
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut temporary = tempfile::Builder::new().make_in(folder, |path| File::create_new(path))?;
    temporary.write_all(text.as_bytes())?;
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
