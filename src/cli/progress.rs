//! The progress bar of `linbc test`, which draws itself only on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

pub fn start_bar(count: usize) -> Box<dyn Fn(u64, String) + Sync> {
    let template = match count {
        1 => "{spinner} {wide_msg}",
        _ => "{bar:30} {pos}/{len} {elapsed} {wide_msg}",
    };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let bar = ProgressBar::new(count as u64).with_style(style);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(120));
    }
    Box::new(move |newly_finished, message| {
        bar.inc(newly_finished);
        bar.set_message(message);
    })
}
