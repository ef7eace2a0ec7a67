//! What a user of the library sees.

mod api;
mod claims;
mod examples;
mod handlers;
mod handlers_on_networks;
mod liveness;
mod loading;
mod other_networks;
mod purity;
mod strategies;
