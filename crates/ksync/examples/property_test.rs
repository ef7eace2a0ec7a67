//! Property-testing a model with parameters, and shrinking to a real bug:
//! `cargo run -p ksync --example property_test --features proptest`.

use ksync::testing::proptest::prelude::*;
use ksync::testing::proptest::test_runner::{TestError, TestRunner};
use ksync::{Checker, Effect, Property, Protocol, TypedTransition, prop_assert_safe};

/// The sender may have `window` frames outstanding, and the receiver acknowledges `batch` frames at a time.
#[derive(Clone, Copy, Debug, PartialEq)]
struct DelayedAcks {
    window: u8,
    batch: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Side {
    Sender,
    Receiver,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Message {
    Frame,
    Ack,
}

impl Protocol for DelayedAcks {
    type Process = Side;
    /// The frames that this side counts as unacknowledged.
    type State = u8;
    type Message = Message;

    fn processes(&self) -> Vec<(Side, u8)> {
        vec![(Side::Sender, 0), (Side::Receiver, 0)]
    }

    fn transitions(&self, side: &Side, &frames: &u8) -> Vec<TypedTransition<Self>> {
        match side {
            Side::Sender => {
                let send = (frames < self.window).then(|| (Effect::Send(Side::Receiver, Message::Frame), frames + 1));
                let receive =
                    frames.checked_sub(self.batch).map(|left| (Effect::Receive(Side::Receiver, Message::Ack), left));
                send.into_iter().chain(receive).collect()
            }
            Side::Receiver if frames == self.batch => vec![(Effect::Send(Side::Sender, Message::Ack), 0)],
            Side::Receiver => vec![(Effect::Receive(Side::Sender, Message::Frame), frames + 1)],
        }
    }
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let models = (1..20_u8, 1..20_u8).prop_map(|(window, batch)| DelayedAcks { window, batch });
    let outcome = TestRunner::deterministic().run(&models, |model| {
        let unfolded = model.unfold(100)?;
        prop_assert_safe!(unfolded.system());
        Ok(())
    });
    let Err(TestError::Fail(why, smallest)) = outcome else {
        return Err("a batch larger than the window should deadlock".into());
    };
    println!("The smallest failing model is {smallest:?}.\n{why}");
    assert_eq!(smallest, DelayedAcks { window: 1, batch: 2 });

    let unfolded = smallest.unfold(100)?;
    let report = Checker::new().check(unfolded.system());
    let witness = report.witness(Property::Deadlock).ok_or("the deadlock is found again")?;
    println!("In the model's own values: {:?}", unfolded.steps(witness.execution()));
    Ok(())
}
