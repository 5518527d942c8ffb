//! The messages about one fault. Each function turns one kind of data into words.

use crate::base::locale::{Message, Value, msg, verbatim};
use crate::ir::interpreter::Argument;
use crate::tester::finding::{
    Actor, Annotation, Cause, CommentProblem, Finding, FrameOffset, Leftover, Location,
};
use crate::tester::finding::{MemoryError, MemoryErrorKind, Rule, SourceLocation, Spelling};
use crate::tester::programs::wrappers::{Forwarding, Origin};
use crate::tester::programs::{Answer, Run};
use crate::tester::sandbox::ExceededLimit;

use super::joined;

/// A longer list of printed integers is cut.
const MOST_VALUES: usize = 40;

/// As `f1(4, {1, 2})`, or `input 4 7`.
pub fn call(run: &Run) -> Message {
    let spell = |argument: &Argument| match argument {
        Argument::Integer(value) => value.to_string(),
        Argument::Array(items) => format!("{{{}}}", joined(items, ", ")),
    };
    match (&run.expected, &run.standard_input) {
        (Answer::Returned(..), _) => {
            let arguments = joined(run.arguments.iter().map(spell), ", ");
            verbatim(format!("{}({arguments})", run.function.as_deref().unwrap_or("f")))
        }
        (Answer::Forwarded(Forwarding { arguments, .. }), _) => {
            let of = |origin| arguments.iter().filter(move |it| it.0 == origin).map(|it| it.1);
            let [arguments, values] = [Origin::Param, Origin::Ind].map(|it| joined(of(it), ", "));
            msg!(fault_wrapper_call, arguments, values, count = of(Origin::Ind).count())
        }
        (_, Some(text)) if !text.trim().is_empty() => {
            msg!(fault_input, words = words_near(text, 0))
        }
        _ if run.input.is_empty() => msg!(fault_no_input),
        _ => msg!(fault_input, words = joined(&run.input, " ")),
    }
}

/// The words of a text on one line. Of a long text, only those from shortly before word `place`.
fn words_near(text: &str, place: usize) -> Message {
    const BEFORE: usize = 12;
    let words: Vec<_> = text.split_whitespace().collect();
    let (first, end) = (place.saturating_sub(BEFORE), words.len().min(place + MOST_VALUES));
    let (opening, closing) =
        (if first > 0 { "... " } else { "" }, if end < words.len() { " ..." } else { "" });
    match words.is_empty() {
        true => msg!(fault_no_output),
        false => verbatim(format!("{opening}{}{closing}", words[first..end].join(" "))),
    }
}

pub fn answer(answer: &Answer) -> Message {
    match answer {
        Answer::Returned(value, arrays) => {
            let arrays = arrays.iter().map(|items| format!(" {{{}}}", joined(items, ", ")));
            verbatim(format!("{value}{}", arrays.collect::<String>()))
        }
        Answer::Printed(values) if values.is_empty() => msg!(fault_no_output),
        Answer::Printed(values) => verbatim(joined(values, " ")),
        Answer::Text(text) => words_near(text, 0),
        Answer::Forwarded(Forwarding { arguments, result }) => {
            let arguments = joined(arguments.iter().map(|(_, value)| value), ", ");
            msg!(fault_forwarded, arguments, result = result.to_string())
        }
    }
}

/// What a run must give, with nothing left out.
pub fn whole_answer(run: &Run) -> Message {
    match &run.expected {
        Answer::Text(text) if !text.trim().is_empty() => all_words(text),
        expected => answer(expected),
    }
}

/// What a run gave, and then the other rules that it broke.
pub fn whole_result(run: &Run, findings: &[Finding]) -> Vec<Message> {
    let is_right = findings.iter().all(|finding| !finding.rule().is_about_answers());
    let whole = |finding: &Finding| match finding {
        Finding::WrongOutput { printed, .. } if !printed.trim().is_empty() => all_words(printed),
        Finding::WrongAnswer(wrong) => answer(wrong),
        _ => got(finding),
    };
    is_right.then(|| whole_answer(run)).into_iter().chain(findings.iter().map(whole)).collect()
}

fn all_words(text: &str) -> Message {
    verbatim(joined(text.split_whitespace(), " "))
}

pub fn headline(rule: Rule) -> Message {
    match rule {
        Rule::Builds => msg!(fault_headline_builds),
        Rule::Result => msg!(fault_headline_result),
        Rule::Crash => msg!(fault_headline_crash),
        Rule::Hang => msg!(fault_headline_hang),
        Rule::SavedRegisters => msg!(fault_headline_saved_registers),
        Rule::Alignment => msg!(fault_headline_alignment),
        Rule::Memory => msg!(fault_headline_memory),
        Rule::Placement => msg!(fault_headline_placement),
        Rule::FrameComments => msg!(fault_headline_frame_comments),
    }
}

fn with_percent_signs(registers: &[&str]) -> String {
    format!("%{}", registers.join(", %"))
}

pub fn expected(finding: &Finding, run: &Run) -> Message {
    match (finding, &run.expected) {
        (Finding::RegistersChanged(names), _) => {
            msg!(fault_expected_registers, registers = with_percent_signs(names))
        }
        (Finding::StackPointerMoved { .. }, _) => {
            msg!(fault_expected_registers, registers = "%rsp")
        }
        (Finding::WritesCallerStack, _) => msg!(fault_expected_stack),
        (Finding::Misaligned { .. }, _) => msg!(fault_expected_alignment),
        (Finding::MemoryError(_), _) => msg!(fault_expected_bounds),
        (Finding::Misplaced { variable, wanted, .. }, _) => placed(variable, *wanted),
        (Finding::SavesUndeclaredParameter { .. }, _) => msg!(fault_expected_declared_saves),
        (Finding::FrameComment { subject, .. }, _) => msg!(fault_expected_comment, subject),
        (Finding::WrongOutput { right_words, .. }, Answer::Text(text)) => {
            words_near(text, *right_words)
        }
        (_, expected) => answer(expected),
    }
}

pub fn got(finding: &Finding) -> Message {
    let wrong = |answer: Message| msg!(fault_wrong_answer, answer);
    match *finding {
        Finding::WrongAnswer(Answer::Printed(ref values)) if values.len() > MOST_VALUES => {
            wrong(words_near(&joined(values, " "), 0))
        }
        Finding::WrongAnswer(ref got) => wrong(answer(got)),
        Finding::WrongOutput { ref printed, right_words } => {
            wrong(words_near(printed, right_words))
        }
        Finding::CallsFunction { times } => msg!(fault_wrapper_calls, times),
        Finding::WritesOutsideArray => msg!(fault_writes_outside_array),
        Finding::Dies { actor, signal } => death(name_of(actor), signal),
        Finding::Exceeds { actor, limit } => excess(name_of(actor), limit),
        Finding::Exits { actor, status } => msg!(fault_exits, actor = name_of(actor), status),
        Finding::PrintsNothing { actor, status } => {
            msg!(fault_prints_nothing, actor = name_of(actor), status)
        }
        Finding::PrintsNoAnswer => msg!(fault_prints_no_integer),
        Finding::ReturnsNull => msg!(fault_returns_null),
        Finding::GeneratesNoCode => msg!(fault_generates_no_code),
        Finding::DoesNotAssemble => msg!(fault_does_not_assemble),
        Finding::UndefinedFunction(ref name) => msg!(fault_undefined_function, name),
        Finding::DoesNotLoad { .. } => msg!(fault_does_not_load),
        Finding::MachineStops { ref message, .. } => msg!(fault_machine_stops, reason = message),
        Finding::NothingAtEntry { first_written: None, .. } => msg!(fault_array_is_empty),
        Finding::NothingAtEntry { entry: 0, first_written: Some(first) } => {
            msg!(fault_nothing_at_start, first)
        }
        Finding::NothingAtEntry { entry, .. } => msg!(fault_nothing_at_entry, entry),
        Finding::EntryIsNotCode { address } => {
            msg!(fault_entry_is_not_code, address = format!("{address:#x}"))
        }
        Finding::RunsPastEnd => msg!(fault_runs_past_end),
        Finding::LeavesCode => msg!(fault_leaves_code),
        Finding::StackOverflow => msg!(fault_stack_overflow),
        Finding::RegistersChanged(ref names) => {
            msg!(fault_registers_changed, registers = with_percent_signs(names))
        }
        Finding::StackPointerMoved { bytes } => msg!(fault_stack_pointer_moved, bytes),
        Finding::WritesCallerStack => msg!(fault_writes_caller_stack),
        Finding::Misaligned { ref function, remainder } => {
            msg!(fault_misaligned, remainder, function)
        }
        Finding::MemoryError(ref error) => memory_error(error),
        Finding::Misplaced { ref variable, found, .. } => placed(variable, found),
        Finding::SavesUndeclaredParameter { register } => msg!(fault_saves_undeclared, register),
        Finding::FrameComment { ref subject, problem } => comment_problem(subject, problem),
    }
}

fn comment_problem(subject: &str, problem: CommentProblem) -> Message {
    let operand = |FrameOffset { base, offset }| format!("{offset}(%{base})");
    match problem {
        CommentProblem::Missing { actual } => {
            msg!(fault_comment_missing, subject, place = operand(actual))
        }
        CommentProblem::Late => msg!(fault_comment_late),
        CommentProblem::Wrong { claimed, actual } => {
            msg!(fault_comment_wrong, claimed, subject, place = operand(actual))
        }
    }
}

fn name_of(actor: Actor) -> Message {
    match actor {
        Actor::Compiler => msg!(fault_actor_compiler),
        Actor::Translator => msg!(fault_actor_translator),
        Actor::Interpreter => msg!(fault_actor_interpreter),
        Actor::Code => msg!(fault_actor_code),
        Actor::Release => msg!(fault_actor_release),
    }
}

fn death(actor: Message, signal: i32) -> Message {
    match signal {
        libc::SIGSEGV | libc::SIGBUS => msg!(fault_segmentation, actor),
        libc::SIGILL => msg!(fault_illegal_instruction, actor),
        libc::SIGFPE => msg!(fault_division, actor),
        libc::SIGABRT => msg!(fault_abort, actor),
        libc::SIGTRAP => msg!(fault_breakpoint, actor),
        libc::SIGSYS => msg!(fault_forbidden_call, actor),
        _ => msg!(fault_signal, actor, signal),
    }
}

pub fn excess(actor: Message, limit: ExceededLimit) -> Message {
    match limit {
        ExceededLimit::Time => msg!(fault_endless, actor),
        ExceededLimit::Sleep => msg!(fault_waits, actor),
        ExceededLimit::Output => msg!(fault_endless_output, actor),
        ExceededLimit::Memory => msg!(fault_too_much_memory, actor),
        ExceededLimit::Processes => msg!(fault_too_many_processes, actor),
        ExceededLimit::Files => msg!(fault_too_many_files, actor),
    }
}

fn placed(variable: &str, location: Location) -> Message {
    match location {
        Location::Register => msg!(fault_in_register, variable),
        Location::Stack => msg!(fault_on_stack, variable),
        Location::StaticMemory => msg!(fault_in_static_memory, variable),
    }
}

fn memory_error(error: &MemoryError) -> Message {
    match &error.kind {
        MemoryErrorKind::OutOfBounds { is_write, variable } => match (is_write, variable) {
            (true, Some(name)) => msg!(fault_write_past_variable, name),
            (false, Some(name)) => msg!(fault_read_past_variable, name),
            (true, None) => msg!(fault_write_outside),
            (false, None) => msg!(fault_read_outside),
        },
        MemoryErrorKind::BadIndex { index, array_type } => {
            msg!(fault_bad_index, index = *index, array_type)
        }
        MemoryErrorKind::UseAfterFree => msg!(fault_use_after_free),
        MemoryErrorKind::BadFree => msg!(fault_bad_free),
    }
}

pub fn location(SourceLocation { function, file, line, text }: &SourceLocation) -> Message {
    match function.is_empty() {
        true => verbatim(format!("{file}:{line}:  {text}")),
        false => msg!(fault_line_in_function, file, line = *line, function, text),
    }
}

pub fn cause(cause: &Cause) -> Message {
    match *cause {
        Cause::Leftover(Leftover::ScratchRegister) => msg!(cause_scratch_register),
        Cause::Leftover(Leftover::Stack) => msg!(cause_stack),
        Cause::Leftover(Leftover::CalleeSavedRegister) => msg!(cause_saved_register),
        Cause::OffsetTooLarge { needed, stored } => msg!(cause_offset_too_large, needed, stored),
        Cause::JumpIsOff { bytes, length } if bytes == length => {
            msg!(cause_jump_overshoots, length)
        }
        Cause::JumpIsOff { bytes: ..0, length } => msg!(cause_jump_falls_short, length),
        Cause::JumpIsOff { bytes, .. } => msg!(cause_jump_off_by_operand, bytes),
        Cause::ConstantSignExtended { constant, became } => {
            msg!(cause_sign_extended, constant, became)
        }
        Cause::ConstantTruncated { constant, became } => msg!(cause_truncated, constant, became),
        Cause::PassesAddress => msg!(cause_passes_address),
        Cause::ReadAtGeneration => msg!(cause_read_at_generation),
        Cause::PointerTruncated => msg!(cause_pointer_truncated),
        Cause::FunctionOutOfReach => msg!(cause_function_out_of_reach),
        Cause::StateFromEarlierCompilation => msg!(cause_earlier_compilation),
        Cause::SpoiltByLaterCompilation => msg!(cause_later_compilation),
        Cause::Spelling(Spelling::NoFinalNewline) => msg!(cause_no_final_newline),
        Cause::Spelling(Spelling::CarriageReturns) => msg!(cause_carriage_returns),
        Cause::Spelling(Spelling::Other) => msg!(cause_spacing),
        Cause::MemoryError(ref error) => memory_error(error),
    }
}

/// An offset in the code, as a listing writes it.
fn hexadecimal(offset: u64) -> Value {
    format!("{offset:04x}").into()
}

pub fn annotation(annotation: &Annotation) -> Message {
    match *annotation {
        Annotation::Died => msg!(annotation_died),
        Annotation::DiedInside => msg!(annotation_died_inside),
        Annotation::Invalid => msg!(annotation_invalid),
        Annotation::LandsInside { instruction } => {
            msg!(annotation_lands_inside, offset = hexadecimal(instruction))
        }
        Annotation::LeavesCode => msg!(annotation_leaves_code),
        Annotation::ExhaustsStack => msg!(annotation_exhausts_stack),
        Annotation::OverwritesSaved(register) => msg!(annotation_overwrites_saved, register),
        Annotation::OverwritesReturnAddress => msg!(annotation_overwrites_return_address),
        Annotation::WritesCallerStack => msg!(annotation_writes_caller_stack),
        Annotation::ChangesUnsaved(register) => msg!(annotation_changes_unsaved, register),
        Annotation::RestoresFromElsewhere(register) => {
            msg!(annotation_restores_from_elsewhere, register)
        }
        Annotation::ReturnsWithoutRestoring(register) => {
            msg!(annotation_returns_without_restoring, register)
        }
        Annotation::UnbalancedReturn(bytes @ ..0) => {
            msg!(annotation_stack_below, bytes = bytes.unsigned_abs())
        }
        Annotation::UnbalancedReturn(bytes) => msg!(annotation_stack_above, bytes),
        Annotation::MisalignedCall => msg!(annotation_misaligned_call),
        Annotation::SavesUndeclared => msg!(annotation_saves_undeclared),
        Annotation::WrongOffset => msg!(annotation_wrong_offset),
        Annotation::WrongConstant => msg!(annotation_wrong_constant),
        Annotation::SetsArgument(register) => msg!(annotation_sets_argument, register),
        Annotation::OverwritesArgument(register) => msg!(annotation_overwrites_argument, register),
        Annotation::ChangesResult => msg!(annotation_changes_result),
        Annotation::Entry => msg!(annotation_entry),
        Annotation::Rejected(ref message) => verbatim(message),
        Annotation::DoesNotLoad => msg!(annotation_does_not_load),
        Annotation::MachineStopped => msg!(annotation_machine_stopped),
    }
}

pub fn unwritten(first: u64, last: u64) -> Message {
    msg!(annotation_unwritten, first = hexadecimal(first), last = hexadecimal(last))
}
