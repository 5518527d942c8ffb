//! `linbc test`: reads what is asked for, has the tester judge each submission, and writes reports.

use std::collections::HashSet;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, bail};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};
use indicatif::{ProgressBar, ProgressStyle};

use super::{LAYOUT, flag, language_option, seed_option, valued};
use crate::base::source::printable;
use crate::cli::destination::{self, Destination};
use crate::cli::input::Input;
use crate::cli::messages::{self, usage};
use crate::driver::Kind;
use crate::front::{self, Language};
use crate::host::parallel::ALL_CORES;
use crate::tester::report::{data, page, terminal};
use crate::tester::{self, ASSIGNMENTS, Assignment, Case, Plan, Submission, Tester, Verdict};

const EXAMPLES: &str = "\
Examples:
  linbc test compilalinb.c                         C files or a folder; they give the language
  linbc test --lang bpl tradutor.c                 BPL on standard input, assembly on output
  linbc test --lang lpis --command './lpis {}'     anything already built; {} is the source
  linbc test compilalinb.c --cases exemplos/       your own programs too
  linbc test --each turma/* --report notas.csv     a class: each operand is one submission";

const REPORTS: [&str; 3] = ["csv", "json", "html"];

pub fn grammar(command: Command) -> Command {
    let paths = |arg: Arg| {
        arg.value_parser(value_parser!(PathBuf))
            .value_hint(ValueHint::AnyPath)
            .action(ArgAction::Append)
    };
    let integers =
        valued("arguments", "N,...").value_parser(value_parser!(i32)).value_delimiter(',');
    command.before_help(EXAMPLES).help_template(LAYOUT).args_override_self(true).args([
        paths(Arg::new("paths"))
            .value_name("PATH")
            .required_unless_present("command")
            .help("C files, or a folder"),
        language_option(&[], " [default: detected]"),
        valued("command", "SHELL")
            .requires("lang")
            .help("The compiler, already built. Without {}, the source is standard input"),
        valued("build", "SHELL")
            .requires("command")
            .help("Run this once before the command, as `make`, in a copy of the folder"),
        paths(valued("allow", "PATH"))
            .requires("command")
            .help("Let the command read this file or folder too"),
        flag("each").requires("paths").help("Take each PATH for a submission of its own"),
        paths(valued("cases", "PATH"))
            .num_args(1..)
            .help("Your own programs, as files or folders, to try before ours"),
        valued("only", "TOPIC")
            .value_delimiter(',')
            .action(ArgAction::Append)
            .help("Try only this topic"),
        seed_option().help("Chooses the random programs"),
        valued("count", "N")
            .value_parser(value_parser!(u32).range(..=100_000))
            .help("How many random programs to try"),
        paths(valued("report", "FILE"))
            .help("Also write a .csv, .json or .html file; may be repeated"),
        paths(valued("feedback", "FOLDER"))
            .action(ArgAction::Set)
            .help("Also write a page for each submission there"),
        valued("program", "TEXT")
            .conflicts_with_all(["cases", "only"])
            .help(r"Try only this program, with \n for each line end"),
        integers
            .allow_hyphen_values(true)
            .help("The arguments or the input for --program and --cases"),
        flag("show").help("Show the code for --program and --cases, beside linbc's at -O0"),
        flag("gdb")
            .requires("program")
            .conflicts_with("each")
            .help("Open gdb at the code for --program"),
        // What gdb starts the program through.
        flag("in-cage").hide(true).requires("paths"),
        flag("unconfined").help("Allow --each on a kernel that cannot confine submissions"),
        valued("color", "WHEN")
            .value_parser(["auto", "always", "never"])
            .hide_possible_values(true)
            .help("auto, always or never"),
    ])
}

pub fn run(given: &ArgMatches) -> Result<u8> {
    if given.get_flag("in-cage") {
        match tester::execute_in_cage(&all::<PathBuf>(given, "paths")[0])? {}
    }
    let (plan, reports) = (plan(given)?, all::<PathBuf>(given, "report"));
    let (is_class, submissions) = (plan.is_class, submissions(given, &plan)?);
    let feedback = given.get_one::<PathBuf>("feedback");
    reports.iter().try_for_each(|path| check_report(path))?;
    if let Some(folder) = feedback {
        fs::create_dir_all(folder).with_context(|| format!("cannot make {}", folder.display()))?;
    }
    check_confinement(is_class && !given.get_flag("unconfined"))?;
    // SAFETY: the default action runs no code. Were it ignored, no child could be waited for.
    unsafe { libc::signal(libc::SIGCHLD, libc::SIG_DFL) };

    let tester = Tester::new(plan);
    if given.get_flag("gdb") {
        return Ok(tester.debug(&submissions[0]).map(|()| 0)?);
    }
    let verdicts = judge(&tester, &submissions, is_class);
    // Each is tried even if another fails, since the verdicts were slow to come by.
    let mut written: Vec<_> = reports.iter().map(|path| write_report(path, &verdicts)).collect();
    written.extend(feedback.map(|folder| write_feedback(folder, &verdicts)));
    let text = match is_class {
        true => terminal::class(&verdicts, has_colour(given)),
        false => terminal::student(&verdicts[0], has_colour(given)),
    };
    destination::print(text.as_bytes())?;
    written.into_iter().collect::<Result<()>>()?;
    Ok(u8::from(!verdicts.iter().all(Verdict::passed)))
}

fn all<T: Clone + Send + Sync + 'static>(given: &ArgMatches, id: &str) -> Vec<T> {
    given.get_many(id).into_iter().flatten().cloned().collect()
}

fn plan(given: &ArgMatches) -> Result<Plan> {
    let language = given.get_one::<String>("lang").and_then(|name| Language::named(name));
    let assignment = language
        .map(|it| Assignment::of(it).ok_or_else(|| usage("that language has no assignment")))
        .transpose()?;
    let command = given.get_one::<String>("command").cloned();
    if command.is_some()
        && let Some(function) = assignment.and_then(Assignment::function)
    {
        return Err(usage(format!(
            "--command is for whole programs; give the C file that defines `{}`",
            function.names[0]
        )));
    }
    let input = given.contains_id("arguments").then(|| all(given, "arguments"));
    let (mut only, mut cases) = (all::<String>(given, "only"), Vec::new());
    only.iter().try_for_each(|topic| check_topic(topic, assignment))?;
    for path in all::<PathBuf>(given, "cases") {
        add_cases(&path, &input, &mut cases)
            .map_err(|error| usage(format!("{}: {error}", path.display())))?;
    }
    if let Some(text) = given.get_one::<String>("program") {
        (only, cases) = (vec!["cases".into()], vec![Case::typed(text, input)]);
    }
    if given.get_flag("show") && cases.is_empty() {
        return Err(usage("--show needs a program, from --program or --cases"));
    }
    let (seed, count) = (
        given.get_one("seed").copied().unwrap_or(1),
        given.get_one::<u32>("count").map(|&count| count.into()),
    );
    Ok(Plan {
        language,
        command,
        build: given.get_one("build").cloned(),
        allowed: all(given, "allow"),
        cases,
        only,
        seed,
        count,
        shows_code: given.get_flag("show"),
        is_class: given.get_flag("each"),
    })
}

fn check_topic(topic: &str, chosen: Option<&Assignment>) -> Result<()> {
    let mut known = Vec::new();
    for assignment in chosen.map_or(&ASSIGNMENTS[..], std::slice::from_ref) {
        known.extend(assignment.topics());
        if known.contains(&topic) {
            return Ok(());
        }
    }
    known.sort_unstable();
    known.dedup();
    Err(usage(format!("there is no topic `{topic}`; choose one of {}", known.join(", "))))
}

/// In a folder, files that plainly hold no program, such as C, are passed over without a word.
fn add_cases(path: &Path, input: &Option<Vec<i32>>, cases: &mut Vec<Case>) -> io::Result<()> {
    if !path.metadata()?.is_dir() {
        let file = Input::named(path);
        let text = file.read().and_then(|bytes| file.decode(bytes)).map(|source| source.text);
        let text = text.map_err(|error| error.root_cause().to_string());
        cases.push(Case { name: file.name(), text, input: input.clone() });
        return Ok(());
    }
    let mut entries = fs::read_dir(path)?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(fs::DirEntry::file_name);
    for entry in entries {
        let (path, is_hidden) =
            (entry.path(), entry.file_name().as_encoded_bytes().starts_with(b"."));
        let is_other = path
            .extension()
            .is_some_and(|suffix| ["c", "h", "o", "s", "md"].iter().any(|other| suffix == *other));
        if !is_hidden && !is_other && (path.is_file() || entry.file_type()?.is_dir()) {
            add_cases(&path, input, cases)?;
        }
    }
    Ok(())
}

fn submissions(given: &ArgMatches, plan: &Plan) -> Result<Vec<Submission>> {
    let paths = all::<PathBuf>(given, "paths");
    for path in &paths {
        let metadata =
            path.metadata().map_err(|error| usage(format!("{}: {error}", path.display())))?;
        if plan.is_class || metadata.is_dir() {
            continue;
        }
        if plan.command.is_some() {
            return Err(usage(format!(
                "{}: with --command, a PATH is the folder that it runs in",
                path.display()
            )));
        }
        if front::by_suffix(path).is_some() {
            return Err(usage(format!(
                "{} is a program, not a compiler; give it with --cases",
                path.display()
            )));
        }
    }
    let short_name = |path: &PathBuf| {
        let real = path.canonicalize().unwrap_or_default();
        path.file_name()
            .or(real.file_name())
            .unwrap_or(path.as_os_str())
            .to_string_lossy()
            .into_owned()
    };
    if !plan.is_class {
        let name = paths.first().map(short_name).or(plan.command.clone()).unwrap_or_default();
        return Ok(vec![Submission { name, paths }]);
    }
    let are_distinct = paths.iter().map(short_name).collect::<HashSet<_>>().len() == paths.len();
    let name = |path: &PathBuf| {
        if are_distinct { short_name(path) } else { path.to_string_lossy().into() }
    };
    Ok(paths
        .iter()
        .map(|path| Submission { name: name(path), paths: vec![path.clone()] })
        .collect())
}

fn check_confinement(is_required: bool) -> Result<()> {
    let Some(lack) = tester::missing_protection() else { return Ok(()) };
    if is_required {
        bail!("{lack}; to grade them anyway, add --unconfined");
    }
    messages::print(&format!("linbc: warning: {lack}\n"));
    Ok(())
}

/// The bar draws itself only on a terminal.
fn judge(tester: &Tester, submissions: &[Submission], is_class: bool) -> Vec<Verdict> {
    let template =
        if is_class { "{bar:30} {pos}/{len} {elapsed} {wide_msg}" } else { "{spinner} {wide_msg}" };
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    let bar = ProgressBar::new(submissions.len() as u64).with_style(style);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(120));
    }
    let verdicts = ALL_CORES.map(submissions, |submission| {
        let progress =
            |stage: &str| bar.set_message(format!("{}: {stage}", printable(&submission.name)));
        let verdict = tester.judge(submission, &progress);
        bar.inc(1);
        verdict
    });
    bar.finish_and_clear();
    verdicts
}

fn has_colour(given: &ArgMatches) -> bool {
    match given.get_one::<String>("color").map(String::as_str) {
        Some("always") => true,
        Some("never") => false,
        _ => crate::cli::request::allows_colour() && io::stdout().is_terminal(),
    }
}

fn report_kind(path: &Path) -> Option<&'static str> {
    REPORTS
        .into_iter()
        .find(|kind| path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case(kind)))
}

/// Before the work, so that a slip does not cost all of it.
fn check_report(path: &Path) -> Result<()> {
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    match report_kind(path) {
        None => Err(usage(format!("{}: a report ends in .csv, .json or .html", path.display()))),
        Some(_) if folder.is_some_and(|folder| !folder.is_dir()) => {
            Err(usage(format!("{}: there is no such folder", path.display())))
        }
        Some(_) => Ok(()),
    }
}

fn write_report(path: &Path, verdicts: &[Verdict]) -> Result<()> {
    let bytes = match report_kind(path) {
        Some("csv") => data::spreadsheet(verdicts)?,
        Some("json") => data::json(verdicts).into_bytes(),
        _ => page::html(verdicts).into_bytes(),
    };
    Destination::new(path).write(Kind::Explorer, |out| out.write_all(&bytes))
}

fn write_feedback(folder: &Path, verdicts: &[Verdict]) -> Result<()> {
    let mut taken = HashSet::new();
    for verdict in verdicts {
        let safe =
            |next: char| if next.is_alphanumeric() || "-_.".contains(next) { next } else { '_' };
        let mut stem: String =
            verdict.name.trim_start_matches(['.', '-']).chars().take(50).map(safe).collect();
        while stem.is_empty() || !taken.insert(stem.clone()) {
            stem.push('_');
        }
        write_report(&folder.join(stem + ".html"), std::slice::from_ref(verdict))?;
    }
    Ok(())
}
