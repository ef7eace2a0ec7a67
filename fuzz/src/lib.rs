//! What the fuzz targets of the readers share. `docs/architecture.md` says how to run them.

use std::num::NonZeroUsize;

use ksync_decide::automata::System;
use ksync_decide::automata::format::{Format, Output, Reader, Source};

/// Reading never panics, and whatever is read can be written in every format and read back.
pub fn read_and_write_back(bytes: &[u8], format: Format) {
    let Ok(source) = Source::from_bytes("input", bytes) else { return };
    let sources = [source];
    // Detection may choose another reader, which must not panic either.
    let _ = Reader::new().read(&sources);
    let system = match Reader::new().format(format).read(&sources) {
        Ok(model) => model.system,
        Err(error) => return assert!(!format!("{error:#}").contains('\x1b')),
    };
    assert!(system.lints().iter().all(|lint| !lint.to_string().contains('\x1b')));
    assert!(!system.network().to_string().contains('\x1b'));
    assert!(Output::Promela(NonZeroUsize::MIN).write(&system).text.is_ascii());
    for output in [Output::Fsa, Output::Kmc, Output::Json, Output::Dot, Output::Scm] {
        let written = output.write(&system);
        match written.text.parse::<System>() {
            Ok(read) => {
                assert!(read == system || !written.losses.is_empty(), "{output:?} changed it:\n{}", written.text)
            }
            Err(error) => {
                assert!(system.processes().len() == 0, "{output:?} is not read back: {error:#}\n{}", written.text)
            }
        }
    }
}
