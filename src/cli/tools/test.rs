//! `linbc test`: reads what is asked for, has the tester judge each submission, and writes reports.

use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use clap::{Arg, ArgAction, ArgMatches, Command, ValueHint, value_parser};

use super::reports::{check_report, write_feedback, write_report};
use super::{LAYOUT, StartBar, flag, language_option, seed_option, valued};
use crate::base::source::printable;
use crate::cli::destination;
use crate::cli::input::Input;
use crate::cli::messages::{self, usage};
use crate::front::{self, Language};
use crate::host::parallel::ALL_CORES;
use crate::tester::report::terminal;
use crate::tester::{self, ASSIGNMENTS, Assignment, Case, Plan, Submission, Tester, Verdict};

const EXAMPLES: &str = "\
Examples:
  linbc test compilalinb.c                         C files or a folder; they give the language
  linbc test --lang bpl tradutor.c                 BPL on standard input, assembly on output
  linbc test --lang lpis --command './lpis {}'     anything already built; {} is the source
  linbc test compilalinb.c --cases exemplos/       your own programs too
  linbc test --each turma/* --report notas.csv     a class: each operand is one submission";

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

pub fn run(given: &ArgMatches, start_bar: StartBar) -> Result<u8> {
    if given.get_flag("in-cage") {
        match tester::execute_in_cage(&all::<PathBuf>(given, "paths")[0])? {}
    }
    let plan = plan(given)?;
    let is_class = plan.is_class;
    let submissions = submissions(given, &plan)?;
    let reports = all::<PathBuf>(given, "report");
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
    let verdicts = judge(&tester, &submissions, start_bar);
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
    Ok(Plan {
        language,
        command,
        build: given.get_one("build").cloned(),
        allowed: all(given, "allow"),
        private: ["paths", "report", "feedback"].iter().flat_map(|id| all(given, id)).collect(),
        cases,
        only,
        seed: given.get_one("seed").copied().unwrap_or(1),
        count: given.get_one::<u32>("count").map(|&count| count.into()),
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
        let path = entry.path();
        let is_hidden = entry.file_name().as_encoded_bytes().starts_with(b".");
        let suffix = path.extension().and_then(|suffix| suffix.to_str());
        let is_other = matches!(suffix, Some("c" | "h" | "o" | "s" | "md"));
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
    if !plan.is_class {
        let name = paths.first().map(|path| last_parts(path, 1));
        return Ok(vec![Submission {
            name: name.or(plan.command.clone()).unwrap_or_default(),
            paths,
        }]);
    }
    let submission =
        |path: &PathBuf| Submission { name: name_among(path, &paths), paths: vec![path.clone()] };
    Ok(paths.iter().map(submission).collect())
}

/// The fewest last parts of `path` that tell it from the rest of the class, as in `ana/src`.
fn name_among(path: &Path, class: &[PathBuf]) -> String {
    let whole = last_parts(path, usize::MAX);
    let is_distinct = |&count: &usize| {
        let own = last_parts(path, count);
        class.iter().all(|it| last_parts(it, count) != own || last_parts(it, usize::MAX) == whole)
    };
    last_parts(path, (1..).find(is_distinct).expect("whole paths are distinct"))
}

/// A byte that is not UTF-8 is written as `\xe3`, so that different names stay different.
fn last_parts(path: &Path, count: usize) -> String {
    let whole =
        if path.file_name().is_some() { std::path::absolute(path) } else { path.canonicalize() };
    let whole = whole.unwrap_or_else(|_| path.into());
    let tail: PathBuf = whole.iter().skip(whole.iter().count().saturating_sub(count)).collect();
    let chunks = tail.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks.map(|chunk| format!("{}{}", chunk.valid(), chunk.invalid().escape_ascii())).collect()
}

fn check_confinement(is_required: bool) -> Result<()> {
    let Some(lack) = tester::missing_protection() else { return Ok(()) };
    if is_required {
        bail!("{lack}; to grade them anyway, add --unconfined");
    }
    messages::print(&format!("linbc: warning: {lack}\n"));
    Ok(())
}

fn judge(tester: &Tester, submissions: &[Submission], start_bar: StartBar) -> Vec<Verdict> {
    let show = start_bar(submissions.len());
    ALL_CORES.map(submissions, |submission| {
        let name = printable(&submission.name);
        let verdict = tester.judge(submission, &|stage| show(0, format!("{name}: {stage}")));
        show(1, format!("{name}: done"));
        verdict
    })
}

fn has_colour(given: &ArgMatches) -> bool {
    match given.get_one::<String>("color").map(String::as_str) {
        Some("always") => true,
        Some("never") => false,
        _ => crate::cli::request::allows_colour() && io::stdout().is_terminal(),
    }
}
