mod cycles;
mod forms;
mod programs;
mod results;
mod shrinking;

use crate::load::{Input, Options, Workspace};

fn checks(workspace: &mut Workspace, text: &str) -> bool {
    workspace
        .load(Input::Text { name: "test.geq", text }, &Options::default())
        .diagnostics
        .is_empty()
}
