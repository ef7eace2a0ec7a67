//! Asking a checker what must stay possible, and what must happen in the end.

use crate::api::checker::Checker;
use crate::evidence::properties::{CanReach, Condition, Eventually, Owed, Property};

impl Checker {
    /// Claims, for [`Property::CanReach`], that from every reachable configuration some continuation gets to these
    /// states. A crash is no such continuation. Several claims must all hold.
    pub fn can_reach(mut self, states: impl Into<Condition>) -> Self {
        self.liveness.can_reach.push(CanReach::new(states.into()));
        self
    }

    /// Claims, for [`Property::Eventually`], that every fair execution gets to these states.
    ///
    /// An execution is fair if it ends stuck, or is infinite and:
    ///
    /// 1. has finitely many crashes;
    /// 2. each process that can step infinitely often does;
    /// 3. each message that a process can receive infinitely often is received by it, and removed, infinitely often;
    /// 4. each message that is sent infinitely often is infinitely often not lost.
    ///
    /// A process's choice among its own sends and internal steps is not fair.
    ///
    /// ```
    /// use ksync::{Automaton, Checker, Property, System, Target};
    ///
    /// // The bank confirms once. If that is lost, the client repeats its order for ever.
    /// let client = Automaton::new("client", "asking").send("asking", "bank", "pay", "asking");
    /// let bank = Automaton::new("bank", "open").receive("open", "client", "pay", "paying");
    /// let system = System::builder()
    ///     .process(client.receive("asking", "bank", "paid", "done"))
    ///     .process(bank.send("paying", "client", "paid", "shut").receive("shut", "client", "pay", "shut"))
    ///     .build()?;
    /// let checker = Checker::new().eventually(Target::named(&system, [("client", "done")])?).only([Property::Eventually]);
    /// assert!(checker.verify(&system).all_hold());
    /// assert!(checker.verify(&system.with_loss(true)).witness(Property::Eventually).is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn eventually(mut self, states: impl Into<Condition>) -> Self {
        self.liveness.eventually.push(Eventually::new(Owed::Once, states.into()));
        self
    }

    /// Claims, for [`Property::Eventually`], that in every [fair](Checker::eventually) execution each configuration in
    /// `from` is, or is followed by, one in `to`.
    pub fn leads_to(mut self, from: impl Into<Condition>, to: impl Into<Condition>) -> Self {
        self.liveness.eventually.push(Eventually::new(Owed::After(from.into()), to.into()));
        self
    }

    /// Claims of each process that has a final state that it [can always get to one](Checker::can_reach), and that in
    /// every [fair](Checker::eventually) execution it does, again and again.
    pub fn live(mut self) -> Self {
        self.liveness.is_asked_of_final_states = true;
        self
    }

    /// Those of [`Property::LIVENESS`] that this checker was given a claim for.
    pub fn given_liveness(&self) -> impl Iterator<Item = Property> + use<> {
        let has_claims = [!self.liveness.can_reach.is_empty(), !self.liveness.eventually.is_empty()];
        let is_given = has_claims.map(|has_claims| has_claims || self.liveness.is_asked_of_final_states);
        Property::LIVENESS.iter().zip(is_given).filter_map(|(&property, is_given)| is_given.then_some(property))
    }
}
