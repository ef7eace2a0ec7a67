//! The mpstk reader.

#![no_main]

use ksync_decide::automata::format::Format;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| ksync_fuzz::read_and_write_back(bytes, Format::Mpstk));
