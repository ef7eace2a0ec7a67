//! Small typed indexes.

/// Declares a `Copy` index type. Shared with the crates above so that all ids behave alike.
#[doc(hidden)]
#[macro_export]
macro_rules! id_type {
    ($(#[$doc:meta])* $visibility:vis $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        $visibility struct $name(u32);

        impl $name {
            /// The id at this position. An id means something only to the value that it indexes.
            ///
            /// # Panics
            /// If `index` does not fit in 32 bits.
            #[inline]
            $visibility const fn new(index: usize) -> Self {
                assert!(index <= u32::MAX as usize, "ids have 32 bits");
                Self(index as u32)
            }

            /// The position, counted from 0.
            #[inline]
            $visibility const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id_type! {
    /// A process of a chart or of a system.
    pub ProcessId
}

id_type! {
    /// An event of a chart. Ids increase along one of the chart's linearisations.
    pub EventId
}

id_type! {
    /// A message of a chart: a send, with its receive if it has one. Ids follow the order of the sends.
    pub MessageId
}
