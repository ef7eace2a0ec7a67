//! Which engines of a task go next, and for how long.

use crate::support::tuning::{EARLY_COUNTERWEIGHT, ROUND_FRACTION, TURN_FRACTION, WORK_BEFORE_ROUNDS, Work};

/// What an engine asks for. With twice the weight it gets half the work.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    pub(crate) weight: Work,
    /// It starts as if it had already done this much.
    pub(crate) delay: Work,
    pub(crate) least_turn: Work,
    /// An engine that can only find violations never ends, so it runs only beside one that can prove.
    pub(crate) can_prove: bool,
}

/// What the weight of an engine is measured against.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Standing {
    /// With the same weight as another, it gets as much work as that.
    Ordinary,
    /// With the weight 1 it gets as much as all ordinary ones together. They are all variations on a search state by
    /// state, and where one of them is hopeless, so are most. So in a round, it keeps one core busy and they another.
    /// Several counterweights share that work.
    Counterweight,
}

/// What an engine has had.
#[derive(Clone, Copy, Default)]
pub(super) struct Account {
    pub(super) work: Work,
    /// For a counterweight: what the work of the ordinary engines has entitled it to.
    pub(super) earned: Work,
}

/// An engine that wants a turn.
#[derive(Clone, Copy)]
pub(super) struct Bid {
    /// Its place in its team.
    pub(super) member: usize,
    pub(super) share: Share,
    pub(super) standing: Standing,
    pub(super) account: Account,
}

/// All bids of a task that has had `work` so far.
pub(super) struct Bids {
    ordinary: Vec<Bid>,
    /// Those whose delay is over.
    counterweights: Vec<Bid>,
    work: Work,
}

impl Bid {
    /// The ordinary engine for which this is the lowest goes next.
    fn used(&self) -> Work {
        self.share.weight.saturating_mul(self.account.work + self.share.delay)
    }
}

impl Bids {
    /// `None` if no engine could prove anything.
    pub(super) fn new(mut ordinary: Vec<Bid>, work: Work) -> Option<Self> {
        let is_counterweight = |bid: &Bid| bid.standing == Standing::Counterweight;
        let has_rival = ordinary.iter().any(|bid| bid.share.can_prove && !is_counterweight(bid));
        let counterweights = ordinary.extract_if(.., |bid| has_rival && is_counterweight(bid));
        let counterweights = counterweights.filter(|bid| bid.share.weight * bid.share.delay <= work).collect();
        ordinary.iter().any(|bid| bid.share.can_prove).then_some(Self { ordinary, counterweights, work })
    }

    /// A member, and the length of its turn.
    pub(super) fn single_turn(&self) -> (usize, Work) {
        let (bid, wanted) = match self.counterweights.iter().find(|bid| bid.account.earned >= bid.account.work) {
            Some(bid) => (bid, bid.account.earned - bid.account.work),
            None => (self.lowest(), self.lowest().account.work / TURN_FRACTION),
        };
        (bid.member, wanted.max(bid.share.least_turn))
    }

    /// Turns for the ordinary engines that have used the least, each long enough to draw level, and for the counterweights
    /// what those will earn them.
    pub(super) fn round(&self) -> Vec<(usize, Work)> {
        let lowest = self.lowest();
        let least_rise = self.ordinary.iter().map(|bid| bid.share.weight * bid.share.least_turn).min();
        let level = lowest.used().saturating_add(least_rise.unwrap_or(0).max(lowest.used() / ROUND_FRACTION));
        let levelling = |bid: &Bid| {
            let wanted = level.saturating_sub(bid.used()) / bid.share.weight;
            (bid.member == lowest.member || 2 * wanted >= bid.share.least_turn)
                .then_some((bid.member, wanted.max(bid.share.least_turn)))
        };
        let mut turns: Vec<_> = self.ordinary.iter().filter_map(levelling).collect();

        let planned = turns.iter().map(|&(_, slice)| slice).sum();
        let balancing = |bid: &Bid| {
            let wanted = (bid.account.earned + self.earnings(bid, planned)).saturating_sub(bid.account.work);
            (2 * wanted >= bid.share.least_turn).then_some((bid.member, wanted))
        };
        turns.extend(self.counterweights.iter().filter_map(balancing));
        turns
    }

    /// Each counterweight, with what it earns by the work that some members have done.
    pub(super) fn earned_by(&self, done: impl Iterator<Item = (usize, Work)>) -> impl Iterator<Item = (usize, Work)> {
        let is_ordinary = |&(member, _): &(usize, Work)| self.ordinary.iter().any(|bid| bid.member == member);
        let work = done.filter(is_ordinary).map(|(_, work)| work).sum();
        self.counterweights.iter().map(move |bid| (bid.member, self.earnings(bid, work)))
    }

    fn earnings(&self, bid: &Bid, ordinary_work: Work) -> Work {
        let early = if self.work < WORK_BEFORE_ROUNDS { EARLY_COUNTERWEIGHT } else { 1 };
        ordinary_work / (bid.share.weight * early * self.counterweights.len() as Work)
    }

    /// The earliest, if there are several.
    fn lowest(&self) -> &Bid {
        self.ordinary.iter().min_by_key(|bid| bid.used()).expect("one of them can prove")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bid(member: usize, weight: Work, standing: Standing, work: Work, earned: Work) -> Bid {
        let share = Share { weight, delay: 0, least_turn: 10, can_prove: true };
        Bid { member, share, standing, account: Account { work, earned } }
    }

    #[test]
    fn in_a_round_a_counterweight_gets_as_much_as_the_others_together() {
        let ordinary = [bid(0, 1, Standing::Ordinary, 8000, 0), bid(1, 2, Standing::Ordinary, 4000, 0)];
        let round = |earned| {
            let bids = [&ordinary[..], &[bid(2, 1, Standing::Counterweight, 500, earned)]].concat();
            Bids::new(bids, WORK_BEFORE_ROUNDS).unwrap().round()
        };
        assert_eq!(round(500), [(0, 1000), (1, 500), (2, 1500)]);
        assert_eq!(round(200), [(0, 1000), (1, 500), (2, 1200)]);
    }

    #[test]
    fn a_counterweight_does_not_wait_for_engines_that_cannot_prove() {
        let mut walks = bid(0, 8, Standing::Ordinary, 100, 0);
        walks.share.can_prove = false;
        let bids = Bids::new(vec![walks, bid(1, 1, Standing::Counterweight, 400, 0)], 0).unwrap();
        assert_eq!(bids.single_turn(), (1, 100));
        assert!(Bids::new(vec![walks], 0).is_none());
    }
}
