//! The modules are layers, as `docs/architecture.md` draws them: each uses only those below it.

use std::fs;
use std::path::{Path, PathBuf};

const LOWEST_FIRST: &str = "tuning collections statistics unknown proof reduction budget target growing_queue certificate compiled queue_test goal \
    static_reductions search real_queues ordered_queues atomic_steps single_chart exchanges summaries facts portfolio engines witness verdict properties solve certification report reach \
    control_states queue_bounds checker json loading oracle_tests lib";

fn sources(path: &Path) -> Vec<PathBuf> {
    match fs::read_dir(path) {
        Ok(entries) => entries.flat_map(|entry| sources(&entry.unwrap().path())).collect(),
        Err(_) => vec![path.to_owned()],
    }
}

#[test]
fn no_module_uses_one_above_it() {
    let height = |module: &str| {
        LOWEST_FIRST.split(' ').position(|known| known == module).unwrap_or_else(|| panic!("{module} is no layer"))
    };
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    for file in sources(&root) {
        let module = Path::new(file.strip_prefix(&root).unwrap().iter().next().unwrap()).file_stem().unwrap();
        let text = fs::read_to_string(&file).unwrap();
        for path in text.lines().filter_map(|line| line.trim().strip_prefix("use crate::")) {
            let used = path.split([':', ';']).next().unwrap();
            assert!(height(used) < height(module.to_str().unwrap()), "{} uses {used}", file.display());
        }
    }
}
