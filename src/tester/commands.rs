//! The commands that repeat a fault, and that open it in gdb.

use super::assignments::Product;
use super::verdict::{Fault, Rule};
use super::{Assignment, Plan, Submission, Verdict, trial};
use crate::random::course::{Answer, Run};

pub fn suggest(verdict: &mut Verdict, submission: &Submission, plan: &Plan) {
    let start = start(submission, plan);
    let product = verdict.language.and_then(Assignment::of).map(|assignment| assignment.product);
    let has_machine_code = matches!(product, Some(Product::Function(_) | Product::Translator));
    for fault in verdict.faults.iter_mut().filter(|fault| !fault.program.is_empty()) {
        // These need more than one run of one program.
        if fault.has_neighbours() || matches!(fault.rule, Rule::Placement | Rule::FrameComments) {
            fault.repeat = Some(format!("{start} --only {}", fault.topic));
            continue;
        }
        let command = format!("{start} {}", program_options(fault));
        if has_machine_code && fault.rule != Rule::Builds {
            fault.debug = Some(format!("{command} --gdb"));
        }
        fault.repeat = Some(command);
    }
}

/// The words that name the submission.
fn start(submission: &Submission, plan: &Plan) -> String {
    let mut words = vec!["linbc test".to_owned()];
    for path in submission.paths.iter().map(|path| path.to_string_lossy()) {
        let prefix = if path.starts_with('-') { "./" } else { "" };
        words.push(for_shell(&format!("{prefix}{path}")));
    }
    let mut option = |name: &str, value: &str| words.push(format!("--{name} {}", for_shell(value)));
    plan.language.iter().for_each(|language| option("lang", language.row().suffixes[0]));
    plan.build.iter().for_each(|build| option("build", build));
    plan.command.iter().for_each(|command| option("command", command));
    plan.allowed.iter().for_each(|path| option("allow", &path.to_string_lossy()));
    words.join(" ")
}

fn program_options(fault: &Fault) -> String {
    let mut options = format!("--program {}", for_shell(&trial::on_one_line(&fault.program)));
    let input = match &fault.run {
        Some(run @ Run { answer: Answer::Returned(..), .. }) => {
            &run.input[..run.arguments.len().min(run.input.len())]
        }
        Some(run) => &run.input[..],
        None => &[],
    };
    if !input.is_empty() {
        let numbers: Vec<_> = input.iter().map(i32::to_string).collect();
        options += &format!(" --arguments={}", numbers.join(","));
    }
    options
}

pub fn for_shell(word: &str) -> String {
    let is_plain = |next: char| next.is_ascii_alphanumeric() || "_-./+,=".contains(next);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
