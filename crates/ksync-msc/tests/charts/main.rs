//! Charts, against the paper's figures and the oracle's definitions.

mod building;
mod definitions;
mod drawing;
mod figures;
mod paper;
mod printed;
mod support;
