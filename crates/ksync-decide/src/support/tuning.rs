//! Every number that trades time against memory or against other searches. None can change a definite answer.
//!
//! Measurements are from the benchmarks of `docs/performance.md`. Where none is given, the number is a judgement.

/// Work is counted in steps of very roughly ten nanoseconds. It is the same on every run, which time is not.
pub(crate) type Work = u64;

// The portfolio.

/// The first turn of an engine, for a group with this many local states and transitions. It lets the first engine
/// finish most models before a second one starts.
pub(crate) const fn first_turn(size: usize) -> Work {
    20_000 + 200 * size as Work
}

/// The engines that have something to prepare wait for this much work, a few milliseconds. Starting sooner doubled the
/// time of eight philosophers.
pub(crate) const LATE_START: Work = 160_000;

/// A later turn is this fraction of what the engine has had, so the number of turns is logarithmic.
pub(crate) const TURN_FRACTION: Work = 4;

/// Once a task has had this much work, some 30 milliseconds, its engines take their turns in rounds. Each round
/// adds this fraction of what they have had.
pub(crate) const WORK_BEFORE_ROUNDS: Work = 2_000_000;
pub(crate) const ROUND_FRACTION: Work = 8;

/// Until then, a counterweight gets this many times less, so that it adds little where another engine soon ends.
pub(crate) const EARLY_COUNTERWEIGHT: Work = 4;

/// There are rounds only while the engines could all grow this many times over, within the limit on memory.
pub(crate) const GROWTH_IN_A_ROUND: usize = 4;

/// How much work goes into searches that are unlikely to end, in the hope of a violation or a late end: 4 to 8 s.
pub(crate) const UNLIKELY_WORK: Work = 400_000_000;

/// The shortest turn of such a search, however little is left.
pub(crate) const LEAST_UNLIKELY_TURN: Work = UNLIKELY_WORK / 100;

/// So much of it may go into each engine of a relaxed group, whose queues may grow where the real ones cannot.
pub(crate) const MOST_UNLIKELY_RELAXED_WORK: Work = UNLIKELY_WORK / 4;
/// After this many larger values of k, or caps of the monitor, the sequence is suspected of having no end.
pub(crate) const MANY_LARGER_KS: usize = 8;
pub(crate) const MANY_LARGER_CAPS: usize = 3;

/// A monitor that meets its cap starts again with this many times as much.
pub(crate) const CAP_GROWTH: usize = 4;

/// The search for faults alone gets this many times less while a monitored one, which finds them too, is running.
pub(crate) const UNMONITORED_WEIGHT: Work = 8;

/// The weight of an engine that helps only now and then.
pub(crate) const AUXILIARY_WEIGHT: Work = 2;

/// That of the exact search for control states, while a relaxed group, with all its reductions, is searched beside it.
pub(crate) const WEIGHT_BESIDE_RELAXATION: Work = 8;

/// The engines of a relaxed group have this many times their weight while all that they could prove needs spare capacities,
/// and those are not yet shown.
pub(crate) const WEIGHT_UNTIL_SPARE: Work = 4;

/// The growth of components is analysed again when the search by exchanges has done this many times as much work.
pub(crate) const GROWTH_ANALYSIS_FACTOR: Work = 4;

// Random walks.

/// Walks give longer witnesses, so they start only when the others have had this weight times this delay.
pub(crate) const WALK_WEIGHT: Work = 8;
pub(crate) const WALK_DELAY: Work = 250_000;

/// Walks take turns at this many lengths, each twice the last.
pub(crate) const WALK_LENGTHS: usize = 9;
pub(crate) const SHORTEST_WALK: usize = 16;

// Summaries.

/// Until a queue is seen to grow, summaries run only if some process can flood one, and then with this weight.
pub(crate) const SUMMARY_WEIGHT_BEFORE_GROWTH: Work = 4;

/// The summary of a queue is sharpened at most this often.
pub(crate) const HIGHEST_LEVEL: u32 = 12;

/// How many paths to a state with a victim are tried on real queues, before the summary is sharpened.
pub(crate) const MOST_VICTIM_PATHS: usize = 32;

/// What a step adds to the cost of a stubborn set on keys. Cheap sets keep the queues short, and so the summaries
/// exact. A reply has to come before a flood: with equal costs, go-back 5 was not proved in a million states.
pub(crate) mod step_costs {
    pub(crate) const RECEIVE: usize = 1;
    pub(crate) const OWN_MOVE: usize = 2;
    pub(crate) const SEND_TO_LONG_QUEUE: usize = 3;
    pub(crate) const RECEIVE_FROM_LONG_QUEUE: usize = 4;
    pub(crate) const FLOODING: usize = 16;
    pub(crate) const FLOODING_LONG_QUEUE: usize = 64;
}

// Liveness.

/// A fixpoint that is not complete is looked at for violations after this much work, and again whenever its work has
/// grown by this factor.
pub(crate) const FIRST_LIVENESS_LOOK: Work = 100_000;
pub(crate) const LIVENESS_LOOK_FACTOR: Work = 4;

/// So many of the newest states are looked at for a queue that grows.
pub(crate) const STATES_SEEN_FOR_GROWTH: usize = 16;

/// The weight of the search on whole queues once they grow, since it then seldom ends.
pub(crate) const EXACT_LIVENESS_WEIGHT_AFTER_GROWTH: Work = 4;

/// With a class of so many symmetric processes, the search without symmetry has this many times the weight. With
/// smaller ones, the search with symmetry has: on commit-retry 3 with loss it stores more states than the other.
pub(crate) const LARGE_CLASS_FOR_LIVENESS: usize = 3;
pub(crate) const WEIGHT_BESIDE_SYMMETRY: Work = 4;

/// With symmetry, the summaries keep so much of every queue exactly, one fixpoint after the other.
pub(crate) const SYMMETRIC_PREFIXES: [usize; 3] = [1, 2, 4];

/// Loops from so many states are tried on real queues before the summary is sharpened. Of the first few that are real,
/// the shortest is shown.
pub(crate) const MOST_LOOPS_TRIED: usize = 64;
pub(crate) const LOOPS_COMPARED: usize = 4;

/// So many stretches of a witness are tried as a shorter loop.
pub(crate) const MOST_SHORTER_LOOPS: usize = 256;

/// A component is split at most this often for a message that never gets to the front. Each time may double the work.
pub(crate) const MOST_COMPONENT_SPLITS: usize = 8;

// Atomic steps.

/// The search by atomic steps makes no table of local states by messages that would have more bits than this.
pub(crate) const MOST_MESSAGE_MARKS: usize = 100_000_000;
/// It joins no steps if they would have more moves than this in all.
pub(crate) const MOST_ATOMIC_SENDS: usize = 4_000_000;
/// Nor does it join sends that may be lost, if one step would have more of them than this.
pub(crate) const MOST_ATOMIC_LOSSES: usize = 10;

/// Slicing forwards and backwards seldom finds more after this many rounds.
pub(crate) const MOST_SLICING_ROUNDS: usize = 4;

/// How many steps and messages may be compared in the search for symmetry: some tens of milliseconds.
pub(crate) const MOST_SYMMETRY_WORK: usize = 2_000_000;

/// An invariant is compared with its image on up to this many combinations of states.
pub(crate) const MOST_SYMMETRY_COMBINATIONS: usize = 10_000;

/// So many symmetric processes have enough orders to pay for sorting them.
pub(crate) const LARGE_SYMMETRY_CLASS: usize = 5;

/// The walk that shows that nobody is a victim may be this many times as long as the automata have steps.
pub(crate) const VICTIM_WALK_FACTOR: usize = 32;

/// The weight of the search by atomic steps once queues grow, since it then seldom ends.
pub(crate) const ATOMIC_WEIGHT_AFTER_GROWTH: Work = 16;

/// For control states, the localised search has the weight 1, and that of the whole group has this. Where the first
/// does not pay, it soon ends.
pub(crate) const WHOLE_GROUP_WEIGHT: Work = 4;

/// The searches that try every order of steps have this, until queues grow. So have those that know no symmetry, where
/// there is some.
pub(crate) const UNREDUCED_WEIGHT: Work = 24;

/// What an atomic step adds to the cost of a stubborn set. The search ends only if the queues stay short.
pub(crate) mod atomic_step_costs {
    pub(crate) const RECEIVE: usize = 1;
    pub(crate) const OWN_MOVE: usize = 2;
    pub(crate) const PER_QUEUED_MESSAGE: usize = 8;
    /// A receive that may spoil a goal is put off, since a set with only such steps has to be completed.
    pub(crate) const SEEN_RECEIVE: usize = 8;
}

// Decision diagrams.

/// The search gets as much work as all others together. It has this weight where one of them is likely to be quicker, since
/// there is a k or much symmetry.
pub(crate) const DIAGRAM_WEIGHT_BESIDE_FAVOURITE: Work = 4;

/// The operations on diagrams take up to a kilobyte of stack for each level.
pub(crate) const MOST_LEVELS: usize = 800;

/// A hub has at least so many neighbours, and more than most processes have.
pub(crate) const FEWEST_LINKS_OF_A_HUB: usize = 4;

/// One event has at most so many steps. That ends a cycle of internal ones.
pub(crate) const MOST_JOINED_STEPS: usize = 256;

/// The summaries in a diagram keep at most so many messages exactly.
pub(crate) const LONGEST_DIAGRAM_PREFIX: usize = 64;

/// A diagram that is to show how long a queue gets keeps at least so many of its messages exactly.
pub(crate) const PREFIX_FOR_LENGTHS: usize = 4;

/// After so many searches in which a queue has overflowed, no capacity is taken to be spare.
pub(crate) const MOST_GUESSES_OF_SPARE_CAPACITIES: usize = 4;

/// Once one queue has had so many summaries, an attempt with widened ones starts beside the other.
pub(crate) const MANY_SUMMARIES: usize = 500;

/// The sizes of the cache, which are powers of two. An entry has 16 bytes.
pub(crate) const FEWEST_CACHED_RESULTS: usize = 1 << 10;
pub(crate) const MOST_CACHED_RESULTS: usize = 1 << 23;

/// So many things that must stay possible are first tried in one game.
pub(crate) const FEWEST_CASES_FOR_ONE_GAME: usize = 4;

/// The walk that finds a home for that game may be this many times as long as there are events.
pub(crate) const HOME_WALK_FACTOR: usize = 16;

/// When the search with split mailboxes has done this much work, one with whole ones starts beside it, if none has
/// more than a few senders.
pub(crate) const WHOLE_MAILBOX_DELAY: Work = 4_000_000;
pub(crate) const FEW_SENDERS: usize = 4;

/// A descent may take so many events for each process and each place in a queue, and at most so many in all.
pub(crate) const DESCENT_STEPS_PER_PLACE: usize = 4;
pub(crate) const MOST_DESCENT_STEPS: usize = 1_000_000;

/// The work of making one node, and of following one branch. Most of that is waiting for memory. With two thirds of these,
/// the diagrams took most of the time of a round, and the second thread stood idle.
pub(crate) mod diagram_costs {
    pub(crate) const NODE: usize = 18;
    pub(crate) const BRANCH: usize = 5;
}

// Bounds on k.

/// In a run without choices, a process makes at most this many moves for each process and for each local state of the
/// largest. All together make at most so many more than the group has states and transitions.
pub(crate) const SINGLE_RUN_FACTOR: usize = 4;
pub(crate) const MOST_SINGLE_RUN_MOVES: usize = 200_000;

/// How many prefixes of a witness with a queue for each pair are tried on mailboxes.
pub(crate) const MOST_WITNESS_PREFIXES: usize = 200;

/// The weight of the search of a variant once its queues grow, since it then seldom ends.
pub(crate) const VARIANT_WEIGHT_AFTER_GROWTH: Work = 4;

/// So many processes move in the search of a few, which is tried if there are at least twice as many.
pub(crate) const FEW_PROCESSES: usize = 4;

// Breadth-first search.

/// How much work passes between looks at the clock.
pub(crate) const POLL_INTERVAL: Work = 50_000;

/// How many states one thread expands at a time.
pub(crate) const CHUNK_STATES: usize = 64;

#[cfg(feature = "threads")]
pub(crate) mod threads {
    use super::Work;

    /// Below this much work, starting threads costs more than it saves.
    pub(crate) const LEAST_WORK: Work = 2_000_000;

    /// These keep a batch to some tens of milliseconds, so that a pause wastes little and buffers stay small.
    pub(crate) const BATCH_WORK: Work = 2_000_000;
    pub(crate) const MOST_CHUNKS: usize = 128;

    /// As much as a main thread mostly has.
    pub(crate) const STACK_BYTES: usize = 8 << 20;

    /// One batch has no work for more.
    pub(crate) const MOST_THREADS: usize = 64;
}

/// How many slots of the index are fetched at once. Met one by one, those cache misses were half of the time that a
/// large search spent on one thread.
pub(crate) const PREFETCHED_SLOTS: usize = 256;

// Witnesses and invariants.

/// How many steps may be replayed in the search for a witness with fewer turns of loops: some tenths of a second.
pub(crate) const MOST_REPLAYED_STEPS: usize = 4_000_000;
/// It stops sooner once this many in a row have gained nothing, as when every turn is needed to fill a queue.
pub(crate) const MOST_STEPS_REPLAYED_IN_VAIN: usize = 400_000;

/// An invariant is tried on up to this many combinations of states, to learn which steps it sees.
pub(crate) const MOST_INVARIANT_COMBINATIONS: usize = 250_000;

/// Once there is an invariant for some claims of a certificate, this fraction of the time is kept for writing it.
pub(crate) const WRITING_FRACTION: u32 = 4;
/// Until then this is kept, if some claims are evident from the automata.
pub(crate) const SHORT_WRITING_FRACTION: u32 = 20;

/// An invariant for those claims is looked for only with this much work, so that small systems get a certificate of the
/// earliest version that will do.
pub(crate) const MOST_WORK_ON_EVIDENT_CLAIMS: Work = 4_000_000;

// Bounds on queues.

/// A queue that is seen to get longer than this, and than the system has transitions, is given up unless a loop
/// explains it.
pub(crate) const LONGEST_UNEXPLAINED_QUEUE: usize = 1024;
/// After each question about a bound, a diagram of all queues gets this much work for each state that the question took.
/// It starts when the questions have taken so many states.
pub(crate) const SURVEY_WORK_PER_STATE: Work = 20;
pub(crate) const STATES_BEFORE_SURVEY: usize = 3000;
/// A loop is looked for between a control state and this many of its earlier visits.
pub(crate) const MOST_LOOP_STARTS: usize = 16;

// Reductions.

/// Refining the quotient can be quadratic. After this much work for each transition, the group is used as it is.
pub(crate) const QUOTIENT_WORK_PER_TRANSITION: usize = 200;

/// That a reader can always take a message is read off its automaton only if its own steps get it there in about so many,
/// and if the transitions times the messages are at most so many.
pub(crate) const LONGEST_WAY_TO_A_RECEIVE: usize = 32;
pub(crate) const MOST_WORK_ON_HEADS: usize = 2_000_000;

/// Past this many local states, or pairs of them, checking for a gather or for confluence costs more than it saves.
pub(crate) const MOST_GATHER_STATES: usize = 128;
pub(crate) const MOST_CONFLUENCE_PAIRS: usize = 512;

/// How many answers of those checks are remembered. Without that, gathers took two thirds of the time of two-phase
/// commit. Each thread has its own, and they are not counted as memory.
pub(crate) const MOST_REMEMBERED_ANSWERS: usize = 10_000;
