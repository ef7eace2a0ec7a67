//! Property-testing a model with parameters, shrinking to a real bug, and testing an implementation against the model:
//! `cargo run -p ksync --example property_test --features proptest`.

use ksync::handlers::{Claims, Context, Handlers, Observation, Trigger, conform};
use ksync::prop_assert_claims;
use ksync::testing::proptest::prelude::*;
use ksync::testing::proptest::test_runner::{RngAlgorithm, TestError, TestRng, TestRunner};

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

impl Handlers for DelayedAcks {
    type Process = Side;
    /// The frames that this side counts as unacknowledged.
    type State = u8;
    type Message = Message;
    /// The application has a frame to send.
    type Timer = ();

    fn processes(&self) -> Vec<Side> {
        vec![Side::Sender, Side::Receiver]
    }

    fn on_start(&self, _: &mut Context<'_, Self>) -> u8 {
        0
    }

    fn on_message(&self, frames: &mut u8, _: &Side, message: &Message, context: &mut Context<'_, Self>) {
        *frames = if *message == Message::Ack { *frames - self.batch } else { (*frames + 1) % self.batch };
        if (*message, *frames) == (Message::Frame, 0) {
            context.send(Side::Sender, Message::Ack);
        }
    }

    fn timers(&self, &side: &Side, &frames: &u8) -> Vec<()> {
        if side == Side::Sender && frames < self.window { vec![()] } else { vec![] }
    }

    fn on_timer(&self, frames: &mut u8, (): &(), context: &mut Context<'_, Self>) {
        *frames += 1;
        context.send(Side::Receiver, Message::Frame);
    }

    fn may_rest(&self, &side: &Side, _: &u8) -> bool {
        side == Side::Receiver
    }
}

/// Real code numbers its frames in a byte. It forgets that three does not divide 256.
#[derive(Default)]
struct RealReceiver {
    sequence: u8,
}

impl RealReceiver {
    fn should_acknowledge(&mut self) -> bool {
        self.sequence = self.sequence.wrapping_add(1);
        self.sequence.is_multiple_of(3)
    }
}

/// The same cases on every run, and no file of past failures.
fn runner() -> TestRunner {
    let config = ProptestConfig { failure_persistence: None, max_shrink_iters: 100_000, ..ProptestConfig::default() };
    TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha))
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let models = (1..20_u8, 1..20_u8).prop_map(|(window, batch)| DelayedAcks { window, batch });
    let outcome = runner().run(&models, |model| {
        prop_assert_claims!(model, Claims::new().always("the sender counts no fewer", |frames| frames[0] >= frames[1]));
        Ok(())
    });
    let Err(TestError::Fail(why, smallest)) = outcome else {
        return Err("a batch larger than the window should deadlock".into());
    };
    println!("The smallest failing model is {smallest:?}.\n{why}");
    assert_eq!(smallest, DelayedAcks { window: 1, batch: 2 });

    let schedules = prop::collection::vec(any::<u8>(), 0..1000);
    let outcome = runner().run(&schedules, |schedule| {
        let mut receiver = RealReceiver::default();
        let implementation = |_: &Side, trigger: &Trigger<Side, Message, ()>| match trigger {
            Trigger::Timer(()) => Observation::sent([(Side::Receiver, Message::Frame)]),
            Trigger::Message(_, Message::Frame) => {
                Observation::sent(receiver.should_acknowledge().then_some((Side::Sender, Message::Ack)))
            }
            _ => Observation::sent([]),
        };
        Ok(conform(&DelayedAcks { window: 4, batch: 3 }, schedule, implementation)?)
    });
    let Err(TestError::Fail(why, _)) = outcome else { return Err("the sequence number should wrap".into()) };
    println!("Once the sequence number wraps:\n{}", why.message().lines().last().unwrap_or_default());
    Ok(())
}
