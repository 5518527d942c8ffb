//! The messages about one whole submission.

use super::fault_sentences;
use crate::base::locale::{Message, listed, msg, verbatim};
use crate::tester::class::archive::{self, Problem};
use crate::tester::course::OLDER_BPL;

use crate::tester::sandbox::Refusal;
use crate::tester::verdict::{BuildProblem, Note, Obstacle, OwnProgram, Reason, Standing, Tally};
use crate::tester::{ASSIGNMENTS, Assignment, Lang, Stage, Verdict};

/// A topic or a rule, in the reader's words.
pub fn topic(name: &str) -> Message {
    msg!(report_topic, name)
}

/// The same for a table, which also has the name that options and course files take.
pub fn topic_with_name(name: &str) -> String {
    let words = topic(name).to_string();
    if words == name { words } else { format!("{words} ({name})") }
}

/// As `LinB, from compilalinb.c`.
pub fn subject(verdict: &Verdict) -> Option<Message> {
    let language = verdict.language.map(|lang| match lang {
        Lang::Vm => msg!(verdict_stack_machine),
        Lang::Other => msg!(verdict_other_language),
        _ => verbatim(lang.name()),
    });
    let files = listed(&verdict.files);
    match language {
        _ if verdict.files.is_empty() => language,
        Some(language) => Some(msg!(verdict_language_and_files, language, files)),
        None => Some(msg!(verdict_built_from, files)),
    }
}

pub fn standing(standing: Standing) -> Message {
    match standing {
        Standing::Passed => msg!(verdict_passed),
        Standing::Failed => msg!(verdict_failed),
        Standing::NotJudged => msg!(verdict_not_judged),
    }
}

/// The [`subject`], if there is one, and then the [`summary`].
pub fn subject_and_summary(verdict: &Verdict) -> impl Iterator<Item = Message> {
    subject(verdict).into_iter().chain([summary(verdict)])
}

pub fn summary(verdict: &Verdict) -> Message {
    let programs: usize = verdict.topics.iter().map(|(_, tally)| tally.tried).sum();
    match (why_not_judged(verdict), &verdict.obstacle) {
        (Some(reason), _) => msg!(verdict_not_judged_because, reason),
        (_, Some(Obstacle::DoesNotBuild { problem, .. })) => build_problem(problem),
        _ if verdict.passed() => msg!(verdict_passed_all, programs),
        _ => msg!(verdict_faults, faults = verdict.faults.len(), programs),
    }
}

pub fn score(verdict: &Verdict) -> Option<Message> {
    Some(msg!(verdict_score, score = verdict.score()?, scale = verdict.rubric.scale))
}

/// Why a score may be lower than the topics' figures suggest.
pub fn lost_to_faults(verdict: &Verdict) -> Option<Message> {
    let is_partly_judged = verdict.rows().any(|(_, tally)| tally.tried < tally.planned);
    (is_partly_judged && verdict.score().is_some()).then(|| msg!(verdict_lost_to_faults))
}

pub fn tally(Tally { passed, tried, planned }: Tally) -> Message {
    match tried {
        0 => msg!(verdict_not_judged),
        _ => msg!(verdict_tally, passed, tried, more = planned - tried),
    }
}

/// For a topic of which only some programs were judged.
pub fn left_out(tally: Tally) -> Option<Message> {
    let count = tally.planned - tally.tried;
    (tally.is_judged() && count > 0).then(|| msg!(report_more_not_judged, count))
}

pub fn own_programs(programs: &[OwnProgram]) -> Message {
    let count = |standing| programs.iter().filter(|it| it.standing() == standing).count();
    let (all, passed, failed) = (programs.len(), count(Standing::Passed), count(Standing::Failed));
    match count(Standing::NotJudged) {
        0 => msg!(report_own_programs, all, passed, failed),
        others => msg!(report_own_programs_with_unjudged, all, passed, failed, others),
    }
}

/// For the progress bar.
pub fn stage(name: &str, stage: Stage) -> Message {
    match stage {
        Stage::Building => msg!(verdict_building, name),
        Stage::Trying(current) => verbatim(format!("{name}: {}", topic(current.name()))),
    }
}

pub fn note(note: &Note) -> Message {
    match note {
        Note::UnusedFiles { symbol, files } => {
            msg!(tester_note_unused_files, symbol, files = listed(files))
        }
        Note::Withheld { file } => msg!(tester_note_withheld, file),
        Note::Unopened { archive, problem } => unopened(Some(archive), problem),
        Note::SkippedCase { name, reason } => msg!(tester_note_skipped, name, reason),
        Note::OutputWithoutProgram { name } => msg!(tester_note_output_without_program, name),
        Note::MayBeOlderBpl => msg!(tester_note_may_be_older_bpl, course = OLDER_BPL.0),
        Note::FailedCase { name } => msg!(tester_note_failed_case, name),
        Note::WorkedAround => msg!(tester_note_worked_around),
        Note::Blocked => msg!(tester_note_blocked),
        Note::CutShort => msg!(tester_note_cut_short),
        Note::Refused(what) => msg!(tester_note_refused, refusal = refusal(what)),
        Note::TooManyFunctions { most } => msg!(tester_note_too_many_functions, most = *most),
        Note::InputHoldsSource => msg!(tester_note_input_holds_source),
        Note::PlacementUnknown { variable } => msg!(tester_note_placement_unknown, variable),
        Note::NotOnStack { variable } => msg!(tester_note_not_on_stack, variable),
        Note::CommentsHaveNoOffsets => msg!(tester_note_no_offsets),
        Note::NoSanitizer => msg!(tester_note_no_sanitizer),
        Note::LargestCode { bytes } => msg!(tester_note_largest_code, bytes = *bytes),
        Note::NeedsExecutableStack => msg!(tester_note_executable_stack),
    }
}

pub fn build_problem(problem: &BuildProblem) -> Message {
    match problem {
        BuildProblem::Undefined { symbol } => msg!(build_undefined, symbol),
        BuildProblem::DoesNotCompile { file } | BuildProblem::HeaderNeedsStdio { file, .. } => {
            msg!(build_file_fails, file)
        }
        BuildProblem::CommandFails => msg!(build_command_fails),
        BuildProblem::CommandExceeds(limit) => {
            fault_sentences::excess(msg!(fault_actor_build), *limit)
        }
        BuildProblem::NotAFolder => msg!(build_not_a_folder),
    }
}

pub fn build_hint(problem: &BuildProblem) -> Option<Message> {
    let BuildProblem::HeaderNeedsStdio { header, .. } = problem else { return None };
    Some(msg!(cause_header_needs_stdio, header))
}

/// Why a submission was not judged, if it was not.
pub fn why_not_judged(verdict: &Verdict) -> Option<Message> {
    match (&verdict.obstacle, verdict.refusal()) {
        _ if verdict.standing() != Standing::NotJudged => None,
        (Some(Obstacle::NotJudged(why)), _) => Some(reason(why)),
        (_, Some(what)) => Some(refusal(what)),
        _ => Some(msg!(reason_nothing_tried)),
    }
}

pub fn obstacle_with_log(obstacle: &Obstacle) -> String {
    match obstacle {
        Obstacle::DoesNotBuild { problem, log } => format!("{}\n{log}", build_problem(problem)),
        Obstacle::NotJudged(why) => reason(why).to_string(),
    }
}

fn reason(reason: &Reason) -> Message {
    match reason {
        Reason::System(text) => verbatim(text),
        Reason::Refused(what) => refusal(what),
        Reason::NoKnownFunction => {
            let names = ASSIGNMENTS.iter().filter_map(Assignment::function).map(|it| it.names[0]);
            msg!(reason_no_known_function, functions = listed(names))
        }
        Reason::MissingFile { file } => msg!(reason_missing_file, file),
        Reason::OtherName { function, file } => msg!(reason_other_name, file, function),
        Reason::OtherSignature { function, parameters, language } => {
            msg!(
                reason_other_signature,
                function,
                parameters = *parameters,
                language = language.name()
            )
        }
        Reason::OlderBpl => msg!(reason_older_bpl, course = OLDER_BPL.0),
        Reason::OlderCriaFunc => msg!(reason_older_cria_func),
        Reason::NothingToTest => msg!(reason_nothing_to_test),
        Reason::NothingToTry => msg!(reason_nothing_to_try),
        Reason::NoSuchCandidate { file } => msg!(reason_no_such_candidate, file),
        Reason::Unopened { archive, problem } => unopened(archive.as_deref(), problem),
        Reason::StrayLink => msg!(reason_stray_link),
        Reason::NeedsWithheld { file } => msg!(reason_needs_withheld, file),
    }
}

pub fn refusal(refusal: &Refusal) -> Message {
    match refusal {
        Refusal::Write(path) => msg!(reason_refused_write, path = path.display()),
        Refusal::Read(path) => msg!(reason_refused_read, path = path.display()),
        Refusal::SystemCall { complaint } => msg!(reason_refused_call, complaint),
    }
}

pub fn unopened(archive: Option<&str>, problem: &Problem) -> Message {
    let problem = match problem {
        Problem::OtherFormat => msg!(archive_other_format),
        Problem::Encrypted => msg!(archive_encrypted),
        Problem::Unreadable(reason) => msg!(archive_unreadable, reason),
        Problem::Damaged => msg!(archive_damaged),
        Problem::LeadsOutside => msg!(archive_leads_outside),
        Problem::TooLarge => msg!(archive_too_large, most = archive::MOST_BYTES >> 20),
        Problem::TooManyFiles => msg!(archive_too_many_files, most = archive::MOST_FILES),
        Problem::TooManyArchives => msg!(archive_too_many_archives, most = archive::MOST_ARCHIVES),
        Problem::NestedTooDeeply => msg!(archive_nested_too_deeply, most = archive::MOST_NESTING),
        Problem::PathTooDeep => msg!(archive_path_too_deep, most = archive::MOST_FOLDERS),
        Problem::ClassTooLarge => {
            msg!(archive_class_too_large, most = archive::MOST_CLASS_BYTES >> 30)
        }
    };
    match archive {
        Some(archive) => msg!(archive_unopened, archive, problem),
        None => msg!(archive_submission_unopened, problem),
    }
}

#[test]
fn every_topic_and_rule_has_a_name_in_portuguese() {
    use crate::base::locale::Locale;
    let topics = crate::tester::topics_of(None).into_iter().map(|it| it.name());
    let names = topics.chain(crate::tester::finding::Rule::ALL.map(|it| it.name()));
    // The courses say "array" too.
    for name in names.filter(|name| *name != "arrays") {
        assert_ne!(topic(name).text(Locale::Portuguese), name);
    }
}
