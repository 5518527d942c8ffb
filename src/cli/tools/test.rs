//! `linbc test`: reads what is asked for, has the tester judge each submission, and writes reports.

use std::collections::BTreeSet;
use std::io::{self};
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Result, anyhow, bail};
use clap::{Args, ColorChoice, ValueHint, value_parser};
use indicatif::{ProgressBar, ProgressStyle};

use super::reports::{Format, Reports};
use super::{cases, course, usage_about};
use crate::base::diagnostic::{self, Severity};
use crate::base::locale::{listed, msg, system_error};
use crate::base::source::printable;
use crate::cli::destination;
use crate::cli::messages::{self, usage};
use crate::cli::setup::has_colour;
use crate::front;
use crate::host::interrupt;
use crate::host::parallel::ALL_CORES;
use crate::tester::class::archive::is_archive;
use crate::tester::class::{Class, Unreadable};
use crate::tester::programs::{Program, Topic};
use crate::tester::report::{sentences, terminal};
use crate::tester::topics_of;
use crate::tester::{self, Assignment, Lang, Plan, Results, Submission, Tester, Verdict};

// The help is in `locales/*/help.ftl`.
#[derive(Args)]
pub struct Options {
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath, required_unless_present = "command")]
    paths: Vec<PathBuf>,
    #[arg(long, short = 'x', value_parser = super::language(|_| true), ignore_case = true)]
    lang: Option<Lang>,
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    course: Option<PathBuf>,
    #[arg(long, value_name = "NAME", conflicts_with = "command")]
    function: Option<String>,
    #[arg(long, value_name = "SHELL")]
    command: Option<String>,
    #[arg(long, value_name = "SHELL", requires = "command")]
    build: Option<String>,
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    allow: Vec<PathBuf>,
    #[arg(long, value_name = "NAME", conflicts_with_all = ["command", "each"])]
    file: Option<String>,
    #[arg(long, requires = "paths")]
    each: bool,
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath, num_args = 1..)]
    cases: Vec<PathBuf>,
    #[arg(long, value_name = "TOPIC", value_delimiter = ',')]
    only: Vec<String>,
    #[arg(long, value_name = "N", default_value_t = 1)]
    seed: u64,
    #[arg(long, value_name = "N", value_parser = value_parser!(u64).range(..=100_000))]
    count: Option<u64>,
    #[command(flatten)]
    reports: Reports,
    #[arg(long, value_name = "TEXT", conflicts_with_all = ["cases", "only"])]
    program: Option<String>,
    #[arg(long, value_name = "N,...", value_delimiter = ',', allow_hyphen_values = true)]
    arguments: Option<Vec<i32>>,
    #[arg(long)]
    show: bool,
    #[arg(long, requires = "program", conflicts_with = "each")]
    gdb: bool,
    // gdb starts the program through this.
    #[arg(long, hide = true, requires = "paths")]
    in_sandbox: bool,
    #[arg(long)]
    unconfined: bool,
    #[arg(long, value_name = "WHEN")]
    color: Option<ColorChoice>,
}

pub fn run(options: Options) -> Result<u8> {
    if options.in_sandbox {
        match tester::execute_in_sandbox(&options.paths[0])? {}
    }
    let mut plan = plan(&options)?;
    check_paths(&options)?;
    options.reports.check(options.each)?;
    check_confinement(options.each && !options.unconfined)?;
    interrupt::allow_waiting_for_children();

    let mut class = gather(&options, &plan)?;
    let mut worksheet = options.reports.prepare(&class)?;
    plan.private.append(&mut class.private);
    let tester = Tester::new(plan);
    if options.gdb {
        return tester.debug(&class.submissions[0]).map(|()| 0).map_err(|why| anyhow!(why));
    }
    let verdicts = judge(&tester, &class.submissions);
    let mut results = Results::new(verdicts, class.finish());
    if let Some(worksheet) = &mut worksheet {
        worksheet.fill(&mut results.verdicts);
    }
    let written = options.reports.write(&results);
    let filled = worksheet.map(|it| options.reports.write_worksheet(&it)).transpose();

    let colour = has_colour(options.color, io::stdout());
    let mut text = match options.each {
        true => terminal::class(&results, colour),
        false => terminal::student(&results.verdicts[0], colour),
    };
    if let Ok(Some(path)) = &filled {
        let path = printable(&path.to_string_lossy());
        text += &format!("{}\n", msg!(class_filled_worksheet, path));
    }
    destination::print(&options.reports.format.render(&results.verdicts)?.unwrap_or(text.into()))?;
    written.and(filled)?;
    Ok(u8::from(!results.verdicts.iter().all(Verdict::passed)))
}

fn gather(options: &Options, plan: &Plan) -> Result<Class> {
    if !options.each {
        let mut class = Class::of_one(&options.paths, plan)?;
        class.submissions[0].file = options.file.clone();
        return Ok(class);
    }
    let class = Class::of_each(&options.paths, plan).map_err(|Unreadable { path, problem }| {
        usage(sentences::unopened(Some(&printable(&path.to_string_lossy())), &problem))
    })?;
    match class.submissions.is_empty() {
        true => Err(usage(msg!(tester_no_submission))),
        false => Ok(class),
    }
}

fn plan(options: &Options) -> Result<Plan> {
    let mut plan = Plan {
        command: options.command.clone(),
        build: options.build.clone(),
        allowed: options.allow.clone(),
        private: options.reports.private(),
        case_paths: options.cases.clone(),
        seed: options.seed,
        count: options.count,
        shows_code: options.show,
        records_cases: !options.each && options.reports.has_test_report(),
        is_class: options.each,
        is_grading: options.each || options.reports.format == Format::Gradescope,
        ..Plan::default()
    };
    for path in &options.cases {
        cases::add(path, &options.arguments, &mut plan)
            .map_err(|error| usage_about(path, system_error(&error)))?;
    }
    let folders: Vec<_> = plan.cases.iter().map(Program::topic).collect();
    plan.course = course::read(options.course.as_deref(), options.lang, &folders)?;
    plan.course_argument = options.course.as_ref().map(|path| path.to_string_lossy().into());
    plan.language = plan.course.lang;
    plan.function = options.function.clone().or_else(|| plan.course.function.clone());
    check_language(&plan, options)?;
    plan.only = options
        .only
        .iter()
        .map(|name| topic(name, plan.language, &folders))
        .collect::<Result<_>>()?;
    if let Some(text) = &options.program {
        let source = text.replace(r"\n", "\n");
        plan.cases =
            vec![Program::supplied("--program".into(), source, None, options.arguments.clone())];
        plan.only = vec![Topic::Cases];
    }
    if options.show && plan.cases.is_empty() {
        return Err(usage(msg!(tester_show_needs_program)));
    }
    Ok(plan)
}

/// Refuses options that do not suit the language.
fn check_language(plan: &Plan, options: &Options) -> Result<()> {
    let Some(lang) = plan.language else {
        return match plan.command {
            Some(_) => Err(usage(msg!(tester_command_needs_language))),
            None => Ok(()),
        };
    };
    let has_only_cases = matches!(lang, Lang::Vm | Lang::Other);
    match (Assignment::of(lang).function(), &plan.command, &plan.function) {
        (Some(usual), Some(_), function) => {
            let function = function.as_deref().unwrap_or(usual.names[0]);
            Err(usage(msg!(tester_command_for_function, function)))
        }
        (None, command, Some(_)) if lang != Lang::Other || command.is_some() => {
            Err(usage(msg!(tester_function_for_program)))
        }
        _ if has_only_cases
            && (options.program.is_some()
                || plan.cases.iter().all(|case| case.expected().is_none())) =>
        {
            Err(usage(msg!(tester_needs_cases, language = lang.key())))
        }
        _ => Ok(()),
    }
}

fn topic(name: &str, lang: Option<Lang>, folders: &[Topic]) -> Result<Topic> {
    let known = [&topics_of(lang), folders].concat();
    known.iter().copied().find(|topic| topic.name() == name).ok_or_else(|| {
        let names: BTreeSet<_> = known.iter().map(|topic| topic.name()).collect();
        usage(msg!(tester_unknown_topic, name, known = listed(names)))
    })
}

fn check_paths(options: &Options) -> Result<()> {
    for path in &options.paths {
        let metadata = path.metadata().map_err(|error| usage_about(path, system_error(&error)))?;
        if options.each || metadata.is_dir() || is_archive(path) {
            continue;
        }
        if options.command.is_some() {
            return Err(usage(msg!(tester_path_is_not_folder, path = path.display())));
        }
        if front::by_suffix(path).is_some() {
            return Err(usage(msg!(tester_path_is_program, path = path.display())));
        }
    }
    Ok(())
}

fn check_confinement(is_required: bool) -> Result<()> {
    let Some(lack) = tester::missing_protection() else { return Ok(()) };
    if is_required {
        bail!(msg!(tester_needs_unconfined, lack));
    }
    messages::print(&diagnostic::render_plain(Severity::Warning, &lack, diagnostic::Format::Short));
    Ok(())
}

/// Shows a progress bar, which draws itself only on a terminal, and is cleared when it is dropped.
fn judge(tester: &Tester, submissions: &[Submission]) -> Vec<Verdict> {
    let template = match submissions {
        [_] => "{spinner} {wide_msg}",
        _ => "{bar:30} {pos}/{len} {elapsed} {wide_msg}",
    };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let bar = ProgressBar::new(submissions.len() as u64).with_style(style);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(120));
    }
    ALL_CORES.map(submissions, |submission| {
        let name = printable(&submission.name);
        let show = |stage| bar.set_message(sentences::stage(&name, stage).to_string());
        let verdict = tester.judge(submission, &show);
        bar.inc(1);
        bar.set_message(msg!(verdict_done, name).to_string());
        verdict
    })
}
