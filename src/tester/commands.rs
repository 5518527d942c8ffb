//! The commands that repeat a fault, and that open it in gdb.

use super::assignments::Product;
use super::finding::Rule;
use super::programs::{Answer, Scenario};
use super::redact;
use super::verdict::Fault;
use super::{Assignment, Plan, Submission, Verdict};

pub fn suggest(verdict: &mut Verdict, submission: &Submission, plan: &Plan) {
    let start = start(submission, plan, &verdict.candidates);
    let product = verdict.language.map(Assignment::of).map(|assignment| assignment.product);
    let has_machine_code = matches!(product, Some(Product::Function(_) | Product::Translator));
    for fault in &mut verdict.faults {
        let (options, is_one_run) = match &fault.program.scenario {
            Scenario::Plain | Scenario::Supplied { bytes: None, .. } => {
                (program_options(fault), true)
            }
            Scenario::Supplied { name, .. } => {
                (format!("--only cases --cases={}", for_shell(name)), false)
            }
            _ => (format!("--only {}", fault.topic.name()), false),
        };
        fault.repeat = format!("{start} {options}");
        let shows_in_gdb = !matches!(fault.finding.rule(), Rule::Builds | Rule::Memory);
        fault.debug = (has_machine_code && is_one_run && shows_in_gdb)
            .then(|| format!("{} --gdb", fault.repeat));
    }
}

/// The words that name the submission. The first of the `candidates` is the file that was judged.
fn start(submission: &Submission, plan: &Plan, candidates: &[String]) -> String {
    // A student who gets a mark runs the command in their own folder, with the teacher's files there.
    let path = |path: &str| if plan.is_grading { redact::file_name(path) } else { path.into() };
    let shell =
        |text: &str| if plan.is_grading { redact::without_folders(text) } else { text.into() };
    let mut words = vec!["linbc test".to_owned()];
    for operand in submission.operands.iter().map(|it| it.to_string_lossy()) {
        let prefix = if operand.starts_with('-') { "./" } else { "" };
        words.push(for_shell(&format!("{prefix}{operand}")));
    }
    let mut option = |name: &str, value: &str| words.push(format!("--{name} {}", for_shell(value)));
    plan.language.iter().for_each(|language| option("lang", language.key()));
    plan.course_argument.iter().for_each(|course| option("course", &path(course)));
    plan.function.iter().for_each(|function| option("function", function));
    plan.build.iter().for_each(|build| option("build", &shell(build)));
    plan.command.iter().for_each(|command| option("command", &shell(command)));
    plan.allowed.iter().for_each(|it| option("allow", &path(&it.to_string_lossy())));
    if candidates.len() > 1 && (plan.is_grading || submission.file.is_some()) {
        option("file", &candidates[0]);
    }
    words.join(" ")
}

fn program_options(fault: &Fault) -> String {
    let one_line = fault.source_to_repeat.trim_end().replace('\n', r"\n");
    let (mut options, run) = (format!("--program {}", for_shell(&one_line)), &fault.run);
    let input = match run.expected {
        Answer::Returned(..) => &run.input[..run.arguments.len().min(run.input.len())],
        // A wrapper gets our usual runs, since its fault may show only in a second call.
        Answer::Forwarded(_) if fault.program.inputs.len() > 1 => &[],
        _ => &run.input[..],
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
