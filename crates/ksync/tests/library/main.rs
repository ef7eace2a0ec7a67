//! What a user of the library sees.

mod api;
mod examples;
mod strategies;
