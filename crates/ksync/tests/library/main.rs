//! What a user of the library sees.

mod api;
mod examples;
mod handlers;
mod loading;
mod other_networks;
mod purity;
mod strategies;
