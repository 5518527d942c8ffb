//! Finds which assignment a submission is for, builds it, and chooses its test driver.

use std::cmp::Reverse;

use super::TestDriver;
use super::executable::WholeProgram;
use super::function::{self, Function};
use super::interpreter::Interpreter;
use super::stack_machine::StackMachineCompiler;
use super::translator::Translator;
use crate::tester::assignments::{self, OTHER_FUNCTION, Product};
use crate::tester::build::{Compiler, Sources};
use crate::tester::programs::topics;
use crate::tester::verdict::{BuildProblem, Obstacle, Reason};
use crate::tester::{ASSIGNMENTS, Assignment, Lang, Plan, Submission, Verdict, runner};

type Prepared<'a> = Result<(Box<dyn TestDriver + 'a>, &'static Assignment), Obstacle>;

pub fn prepare<'a>(
    submission: &Submission,
    plan: &Plan,
    compiler: &'a Compiler<'a>,
    verdict: &mut Verdict,
) -> Prepared<'a> {
    let chosen = plan.language.map(Assignment::of);
    verdict.language = plan.language;
    let (assignment, program) = match (&plan.command, chosen) {
        (Some(command), Some(assignment)) => {
            let folder = submission.paths.first();
            (assignment, WholeProgram::of_command(assignment, command, folder, plan, compiler)?)
        }
        _ => {
            let sources =
                Sources::new(submission.copy(compiler.scratch, plan, verdict)?, compiler)?;
            if let (Some(name), None) = (&plan.function, chosen) {
                return of_unknown_language(name, &sources, compiler, verdict);
            }
            let mut assignment = chosen.map_or_else(|| recognise(&sources), Ok)?;
            let mut name = plan.function.as_deref();
            if assignment.lang == Lang::Other {
                name = name.or_else(|| known_function(&sources));
                assignment = name.map_or(assignment, |_| &OTHER_FUNCTION);
            }
            verdict.language = Some(assignment.lang);
            if let Product::Function(usual) = assignment.product {
                let names = name.map_or(usual.names.to_vec(), |name| vec![name]);
                if function::candidates(&names, &sources).is_empty() {
                    other_name(&sources)?;
                }
                let driver = Function::build(assignment, &names, &sources, compiler, verdict)?;
                return Ok((Box::new(driver), assignment));
            }
            (assignment, WholeProgram::of_sources(assignment, &sources, compiler, verdict)?)
        }
    };
    let driver: Box<dyn TestDriver> = match assignment.product {
        Product::Translator => Box::new(Translator::new(program, compiler)?),
        Product::StackMachineCompiler => Box::new(StackMachineCompiler(program)),
        Product::Interpreter => Box::new(Interpreter::new(program)),
        Product::Function(_) => unreachable!("the command line refuses a command for a function"),
    };
    Ok((driver, assignment))
}

/// A new term's language may keep the name of an earlier term's function.
fn known_function(sources: &Sources) -> Option<&'static str> {
    let compilers = ASSIGNMENTS.iter().filter(|it| it.lang.language().is_some());
    let names = compilers.flat_map(Assignment::function_names);
    names.copied().find(|&name| !function::candidates(&[name], sources).is_empty())
}

/// The function that the files define gives the assignment. A translator shows by BPL's `enddef`.
fn recognise(sources: &Sources) -> Result<&'static Assignment, Obstacle> {
    let best_file = |assignment: &'static Assignment| {
        let names = assignment.function_names();
        let (file, _) = function::candidates(names, sources).into_iter().next()?;
        Some((sources.rank(file, names), assignment))
    };
    let by_function = ASSIGNMENTS.iter().filter_map(best_file).min_by(|a, b| a.0.cmp(&b.0));
    let translates = sources.files.iter().any(|file| file.text.contains("enddef"));
    let translator = ASSIGNMENTS.iter().find(|it| translates && it.product == Product::Translator);
    if let Some(assignment) = translator.or(by_function.map(|(_, assignment)| assignment)) {
        return Ok(assignment);
    }
    other_name(sources)?;
    Err(Reason::NoKnownFunction.into())
}

/// Fails if some function has the parameters that the assignments ask for, under another name.
/// A helper of the compiler's may take a file too, so the last that fits is taken.
fn other_name(sources: &Sources) -> Result<(), Obstacle> {
    let last_that = |fits: fn(&[usize]) -> bool| {
        sources.functions_on_files().filter(|(_, it)| it.params.as_deref().is_some_and(fits)).last()
    };
    // The form that allocates takes only the file, as many helpers do.
    let found = last_that(|params| matches!(params, [_, 1] | [_, 1 | 2, 1]))
        .or_else(|| last_that(|params| params.len() == 1));
    let Some((file, definition)) = found else { return Ok(()) };
    let (function, file) = (definition.name.clone(), sources.files[file].name.clone());
    Err(Reason::OtherName { function, file }.into())
}

/// The user has named the function but not the language, so each language that fits its
/// parameters is tried. Among equals, the one that the file is named after wins.
fn of_unknown_language<'a>(
    name: &str,
    sources: &Sources,
    compiler: &'a Compiler<'a>,
    verdict: &mut Verdict,
) -> Prepared<'a> {
    let Some(&(file, _)) = function::candidates(&[name], sources).first() else {
        return Err(BuildProblem::Undefined { symbol: name.into() }.into());
    };
    let count = sources.params(file, name).map_or(0, <[_]>::len);
    let wraps = count >= 3 && sources.definition(file, name).is_some_and(|it| !it.takes_file);
    let fits = |it: &&Assignment| {
        let fits_count =
            |function: assignments::Function| wraps || function.stores_entry == (count == 3);
        it.function().is_some_and(fits_count) && (it.lang == Lang::CriaFunc) == wraps
    };
    let fitting: Vec<_> = ASSIGNMENTS.iter().filter(fits).collect();
    let mut driver = Function::build(fitting[0], &[name], sources, compiler, verdict)?;
    let file_name = sources.files[file].name.to_lowercase();
    let mut ranked = Vec::new();
    for assignment in fitting {
        driver.set_assignment(assignment);
        let samples = topics::samples(&assignment.lang.into());
        runner::choose_convention(&mut driver, &samples)?;
        let (passed, _) = runner::try_samples(&mut driver, &samples)?;
        let names = assignment.function_names();
        let is_named = names
            .iter()
            .any(|usual| *usual == name || file_name.ends_with(&(usual.to_lowercase() + ".c")));
        ranked.push((Reverse((passed, is_named)), assignment));
    }
    let (_, assignment) =
        ranked.into_iter().min_by_key(|(rank, _)| *rank).expect("some language fits");
    driver.set_assignment(assignment);
    verdict.language = Some(assignment.lang);
    Ok((Box::new(driver), assignment))
}
