//! Charts, against the paper's figures and the oracle's definitions.

mod building;
mod definitions;
mod figures;
mod support;
