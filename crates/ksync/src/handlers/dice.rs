//! Random numbers that are the same on every run.

/// A seeded generator.
#[derive(Debug, Default)]
pub struct Dice(u64);

impl Dice {
    /// A number below the bound, which must not be 0.
    pub fn below(&mut self, bound: usize) -> usize {
        // Knuth's linear congruential generator, whose high bits are the good ones.
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }
}
