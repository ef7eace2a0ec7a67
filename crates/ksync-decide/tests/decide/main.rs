//! The decision procedures, through their public interface.

mod judge;
mod oracle;
