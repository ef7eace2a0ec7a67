//! Sorting events that each wait for at most two others.

/// Orders `0..count` so that each comes after its `predecessors`, keeping the given order where it already works.
///
/// The error is a cycle, each of whose members precedes the next. Linear, and not recursive.
pub(crate) fn sort(count: usize, predecessors: impl Fn(usize) -> [Option<usize>; 2]) -> Result<Vec<usize>, Vec<usize>> {
    #[derive(Clone, Copy, PartialEq)]
    enum Mark {
        New,
        Waiting,
        Placed,
    }

    let mut marks = vec![Mark::New; count];
    let mut sorted = Vec::with_capacity(count);
    let mut waiting = Vec::new();
    for root in 0..count {
        if marks[root] == Mark::New {
            waiting.push(root);
        }
        while let Some(&top) = waiting.last() {
            marks[top] = Mark::Waiting;
            match predecessors(top).into_iter().flatten().find(|&before| marks[before] != Mark::Placed) {
                Some(before) if marks[before] == Mark::Waiting => {
                    return Err(waiting
                        .into_iter()
                        .rev()
                        .take_while(|&other| other != before)
                        .chain([before])
                        .collect());
                }
                Some(before) => waiting.push(before),
                None => {
                    marks[top] = Mark::Placed;
                    sorted.push(top);
                    waiting.pop();
                }
            }
        }
    }
    Ok(sorted)
}
