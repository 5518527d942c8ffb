//! The sentences about one submission. Each function turns one kind of data into words.

use super::class_sentences;
use crate::base::diagnostic::{counted, nearest};
use crate::ir::interpreter::{self, Argument};
use crate::tester::course::{CourseError, OLDER_BPL};
use crate::tester::finding::{
    Actor, Cause, CommentProblem, Finding, FrameOffset, Leftover, Location, Mark,
};
use crate::tester::finding::{MemoryError, MemoryErrorKind, Rule, SourceLocation, Spelling};
use crate::tester::programs::wrappers::{Forwarding, Origin};
use crate::tester::programs::{Answer, Feature, Run, Unfair};
use crate::tester::sandbox::{Excess, Refusal};
use crate::tester::verdict::{BuildProblem, Note, Obstacle, OwnProgram, Reason, Standing};
use crate::tester::{ASSIGNMENTS, Assignment, Stage, Verdict};

/// A longer list of printed integers is cut.
const MOST_VALUES: usize = 40;

fn joined<T: ToString>(values: &[T], separator: &str) -> String {
    values.iter().map(T::to_string).collect::<Vec<_>>().join(separator)
}

/// As `f1(4, {1, 2})`, or `input 4 7`.
pub fn call(run: &Run) -> String {
    let spell = |argument: &Argument| match argument {
        Argument::Integer(value) => value.to_string(),
        Argument::Array(items) => format!("{{{}}}", joined(items, ", ")),
    };
    let arguments: Vec<_> = run.arguments.iter().map(spell).collect();
    match (&run.expected, &run.standard_input) {
        (Answer::Returned(..), _) => {
            format!("{}({})", run.function.as_deref().unwrap_or("f"), arguments.join(", "))
        }
        (Answer::Forwarded(Forwarding { arguments, .. }), _) => {
            let of = |origin| -> Vec<_> {
                arguments.iter().filter(|it| it.0 == origin).map(|it| it.1).collect()
            };
            match (joined(&of(Origin::Param), ", "), &of(Origin::Ind)[..]) {
                (passed, []) => format!("wrapper({passed})"),
                (passed, [value]) => {
                    format!("wrapper({passed}), while the IND variable holds {value}")
                }
                (passed, values) => format!(
                    "wrapper({passed}), while the IND variables hold {}",
                    joined(values, ", ")
                ),
            }
        }
        (_, Some(text)) if !text.trim().is_empty() => format!("input {}", words_near(text, 0)),
        _ if run.input.is_empty() => "no input".into(),
        _ => format!("input {}", joined(&run.input, " ")),
    }
}

/// The words of a text on one line. Of a long text, only those from shortly before word `place`.
fn words_near(text: &str, place: usize) -> String {
    const BEFORE: usize = 12;
    let words: Vec<_> = text.split_whitespace().collect();
    let (first, end) = (place.saturating_sub(BEFORE), words.len().min(place + MOST_VALUES));
    let (opening, closing) =
        (if first > 0 { "... " } else { "" }, if end < words.len() { " ..." } else { "" });
    match words.is_empty() {
        true => "nothing".into(),
        false => format!("{opening}{}{closing}", words[first..end].join(" ")),
    }
}

pub fn answer(answer: &Answer) -> String {
    match answer {
        Answer::Returned(value, arrays) => {
            let arrays = arrays.iter().map(|items| format!(" {{{}}}", joined(items, ", ")));
            format!("{value}{}", arrays.collect::<String>())
        }
        Answer::Printed(values) if values.is_empty() => "nothing".into(),
        Answer::Printed(values) => joined(values, " "),
        Answer::Text(text) => words_near(text, 0),
        Answer::Forwarded(Forwarding { arguments, result }) => {
            let values: Vec<_> = arguments.iter().map(|(_, value)| value).collect();
            format!("a call of f({}), and the result {result}", joined(&values, ", "))
        }
    }
}

/// What a run must give, with nothing left out.
pub fn whole_answer(run: &Run) -> String {
    match &run.expected {
        Answer::Text(text) if !text.trim().is_empty() => all_words(text),
        expected => answer(expected),
    }
}

/// What a run gave, and then the other rules that it broke.
pub fn whole_result(run: &Run, findings: &[Finding]) -> String {
    let is_right = findings.iter().all(|finding| !finding.rule().is_about_answers());
    let whole = |finding: &Finding| match finding {
        Finding::WrongOutput { printed, .. } if !printed.trim().is_empty() => all_words(printed),
        Finding::WrongAnswer(wrong) => answer(wrong),
        _ => got(finding),
    };
    let parts = is_right.then(|| whole_answer(run)).into_iter().chain(findings.iter().map(whole));
    parts.collect::<Vec<_>>().join("; ")
}

fn all_words(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

pub fn standing(standing: Standing) -> &'static str {
    match standing {
        Standing::Passed => "passed",
        Standing::Failed => "failed",
        Standing::NotJudged => "not judged",
    }
}

pub fn own_programs(programs: &[OwnProgram]) -> String {
    let count = |standing| programs.iter().filter(|it| it.standing() == standing).count();
    let (all, passed, failed) =
        (counted(programs.len(), "program"), count(Standing::Passed), count(Standing::Failed));
    match count(Standing::NotJudged) {
        _ if programs.is_empty() => "None was tried. Give your own programs with `--cases`.".into(),
        0 => format!("Of {all}, {passed} passed and {failed} failed."),
        others => {
            format!("Of {all}, {passed} passed, {failed} failed and {others} could not be judged.")
        }
    }
}

pub fn headline(rule: Rule) -> &'static str {
    match rule {
        Rule::Builds => "no working code for a valid program",
        Rule::Result => "a wrong result",
        Rule::Crash => "a crash",
        Rule::Hang => "it does not end",
        Rule::SavedRegisters => "the caller's registers or stack are not restored",
        Rule::Alignment => "the stack is not aligned at a call",
        Rule::Memory => "a memory error in your C",
        Rule::Placement => "a value is kept in the wrong place",
        Rule::FrameComments => "the comments do not describe the frame",
    }
}

pub fn expected(finding: &Finding, run: &Run) -> String {
    match finding {
        Finding::RegistersChanged(names) => format!("%{} as before the call", names.join(", %")),
        Finding::StackPointerMoved { .. } => "%rsp as before the call".into(),
        Finding::WritesCallerStack => "the caller's stack as before the call".into(),
        Finding::Misaligned { .. } => "%rsp is a multiple of 16 at each call".into(),
        Finding::MemoryError(_) => "every access stays inside its array or block".into(),
        Finding::Misplaced { variable, wanted, .. } => placed(variable, *wanted),
        Finding::SavesUndeclaredParameter { .. } => {
            "only the parameters that the function declares are saved".into()
        }
        Finding::FrameComment { subject, .. } => {
            format!("a comment with the offset of {subject}, before the frame is allocated")
        }
        _ => match (finding, &run.expected) {
            (Finding::WrongOutput { right_words, .. }, Answer::Text(text)) => {
                words_near(text, *right_words)
            }
            (_, expected) => answer(expected),
        },
    }
}

pub fn got(finding: &Finding) -> String {
    match finding {
        Finding::WrongAnswer(Answer::Printed(values)) if values.len() > MOST_VALUES => {
            format!("{} ...", joined(&values[..MOST_VALUES], " "))
        }
        Finding::WrongAnswer(wrong) => answer(wrong),
        Finding::WrongOutput { printed, right_words } => words_near(printed, *right_words),
        Finding::CallsFunction { times: 0 } => "the wrapper returns without calling f".into(),
        Finding::CallsFunction { times } => format!("the wrapper calls f {times} times"),
        Finding::WritesOutsideArray => "the right result, but a write outside an array".into(),
        Finding::Dies { actor, signal } => death(subject(*actor), *signal),
        Finding::Exceeds { actor, limit } => excess(subject(*actor), *limit),
        Finding::Exits { actor, status } => {
            format!("{} exits with status {status}", subject(*actor))
        }
        Finding::PrintsNothing { actor, status: 0 } => {
            format!("{} prints nothing", subject(*actor))
        }
        Finding::PrintsNothing { actor, status } => {
            format!("{} prints nothing, and exits with status {status}", subject(*actor))
        }
        Finding::PrintsNoAnswer => "the interpreter prints no integer".into(),
        Finding::ReturnsNull => "the compiler gives NULL for the function".into(),
        Finding::GeneratesNoCode => {
            "no code was generated: a C function of the compiler's own runs the program".into()
        }
        Finding::DoesNotAssemble => "assembly that does not build".into(),
        Finding::UndefinedFunction(name) => format!("`{name}` is not a global symbol"),
        Finding::DoesNotLoad { .. } => "code that does not load".into(),
        Finding::MachineStops { message, .. } => format!("the machine stops: {message}"),
        Finding::NothingAtEntry { first_written: None, .. } => {
            "nothing was written to the array".into()
        }
        Finding::NothingAtEntry { entry: 0, first_written: Some(first) } => {
            format!(
                "nothing was written at the array's start, which is the entry; the code begins at byte {first}"
            )
        }
        Finding::NothingAtEntry { entry, .. } => {
            format!("the entry points to byte {entry} of the array, where nothing was written")
        }
        Finding::EntryIsNotCode { address } => {
            format!("the entry points to address {address:#x}, where there is no code")
        }
        Finding::RunsPastEnd => "the code runs past its last byte".into(),
        Finding::LeavesCode => "the code goes to an address outside itself".into(),
        Finding::StackOverflow => "the stack ran out".into(),
        Finding::RegistersChanged(names) => format!("%{} changed", names.join(", %")),
        Finding::StackPointerMoved { bytes } => format!("%rsp moved by {bytes} bytes"),
        Finding::WritesCallerStack => "a write above the return address".into(),
        Finding::Misaligned { function, remainder } => {
            format!("%rsp is {remainder} above a multiple of 16 at `call {function}`")
        }
        Finding::MemoryError(error) => memory_error(error),
        Finding::Misplaced { variable, found, .. } => placed(variable, *found),
        Finding::SavesUndeclaredParameter { register } => format!("%{register} is saved too"),
        Finding::FrameComment { subject, problem } => match *problem {
            CommentProblem::Missing { actual: FrameOffset { base, offset } } => {
                format!("none, though {subject} is at {offset}(%{base})")
            }
            CommentProblem::Late => "one only after that".into(),
            CommentProblem::Wrong { claimed, actual: FrameOffset { base, offset } } => {
                format!("one that says {claimed}, but {subject} is at {offset}(%{base})")
            }
        },
    }
}

fn subject(actor: Actor) -> &'static str {
    match actor {
        Actor::Compiler => "the compiler",
        Actor::Translator => "the translator",
        Actor::Interpreter => "the interpreter",
        Actor::Code => "the code",
        Actor::Release => "the function that frees the code",
    }
}

fn death(subject: &str, signal: i32) -> String {
    match signal {
        libc::SIGSEGV | libc::SIGBUS => format!("{subject} dies of a segmentation fault"),
        libc::SIGILL => format!("{subject} dies of an illegal instruction"),
        libc::SIGFPE => format!("{subject} dies of a division fault"),
        libc::SIGABRT => format!("{subject} aborts"),
        libc::SIGTRAP => format!("{subject} dies of a breakpoint instruction"),
        libc::SIGSYS => format!("{subject} dies of a forbidden system call"),
        other => format!("{subject} dies of signal {other}"),
    }
}

fn excess(subject: &str, limit: Excess) -> String {
    match limit {
        Excess::Time => format!("{subject} does not end"),
        Excess::Sleep => format!("{subject} waits, and does not end"),
        Excess::Output => format!("{subject} prints without end"),
        Excess::Memory => format!("{subject} takes more than 1 GiB of memory"),
        Excess::Processes => format!("{subject} starts more than 64 processes or threads"),
        Excess::Files => format!("{subject} fills its folder with files"),
    }
}

fn placed(variable: &str, location: Location) -> String {
    match location {
        Location::Register => format!("{variable} in a register"),
        Location::Stack => format!("{variable} on the stack"),
        Location::StaticMemory => format!("{variable} in static memory"),
    }
}

fn memory_error(error: &MemoryError) -> String {
    match &error.kind {
        MemoryErrorKind::OutOfBounds { is_write: true, variable: Some(name) } => {
            format!("a write past the end of `{name}`")
        }
        MemoryErrorKind::OutOfBounds { is_write: false, variable: Some(name) } => {
            format!("a read past the end of `{name}`")
        }
        MemoryErrorKind::OutOfBounds { is_write: true, .. } => {
            "a write outside an array or a block".into()
        }
        MemoryErrorKind::OutOfBounds { is_write: false, .. } => {
            "a read outside an array or a block".into()
        }
        MemoryErrorKind::BadIndex { index, array_type } => {
            format!("index {index} is outside an array of type `{array_type}`")
        }
        MemoryErrorKind::UseAfterFree => "a block is used after it was freed".into(),
        MemoryErrorKind::BadFree => {
            "`free` is given something that is not an allocated block".into()
        }
    }
}

pub fn location(SourceLocation { function, file, line, text }: &SourceLocation) -> String {
    match function.is_empty() {
        true => format!("{file}:{line}:  {text}"),
        false => format!("{file}:{line}, in {function}:  {text}"),
    }
}

pub fn cause(cause: &Cause) -> String {
    match cause {
        Cause::Leftover(Leftover::ScratchRegister) => "that is what %eax, %ecx and %r8d to %r11d held before the call".into(),
        Cause::Leftover(Leftover::Stack) => "that is what the stack and the unused arguments held before the call".into(),
        Cause::Leftover(Leftover::CalleeSavedRegister) => "that is what a callee-saved register held before the call".into(),
        Cause::OffsetTooLarge { needed, stored } => {
            format!("the jump's distance, {needed}, does not fit in a signed byte, and became {stored}; use a 32-bit offset")
        }
        Cause::JumpIsOff { bytes, length } if bytes == length => {
            format!("the jump is off by its own length, {length} bytes; an offset counts from the end of the jump")
        }
        Cause::JumpIsOff { bytes: ..0, length } => {
            format!("the jump falls short by its own length, {length} bytes; an offset counts from the end of the jump")
        }
        Cause::JumpIsOff { bytes, .. } => {
            format!("the jump is off by the length of its offset, {}; an offset counts from the end of the jump", counted(*bytes as usize, "byte"))
        }
        Cause::ConstantSignExtended { constant, became } => {
            format!("the constant {constant} is stored in too few bytes, and is sign-extended to {became}")
        }
        Cause::ConstantTruncated { constant, became } => {
            format!("the constant {constant} loses its high bytes, and becomes {became}")
        }
        Cause::PassesAddress => "f gets the address of the IND variable, and not the value stored there".into(),
        Cause::ReadAtGeneration => "f gets what the IND variable held when the wrapper was made; it must be read at every call".into(),
        Cause::PointerTruncated => "the pointer keeps only its low 32 bits".into(),
        Cause::FunctionOutOfReach => {
            "it passes when f is near the code, at a 32-bit address; put all 64 bits of f in a register, and call through that".into()
        }
        Cause::StateFromEarlierCompilation => {
            "it passes in a new process, so some state is left from the last compilation, such as a global that is not reset".into()
        }
        Cause::SpoiltByLaterCompilation => "it passes on its own, so a later compilation spoils its code".into(),
        Cause::Spelling(Spelling::NoFinalNewline) => "the file has no final newline, and passes with one".into(),
        Cause::Spelling(Spelling::CarriageReturns) => "the file has Windows line ends, and passes when it is plainly spelt".into(),
        Cause::Spelling(Spelling::Other) => "the file passes with single spaces, no blank lines and a final newline".into(),
        Cause::MemoryError(error) => memory_error(error),
    }
}

pub fn mark(mark: &Mark) -> String {
    match mark {
        Mark::Died => "it died here".into(),
        Mark::DiedInside => "it died part of the way into these bytes".into(),
        Mark::Invalid => "these bytes are no instruction".into(),
        Mark::LandsInside { instruction } => {
            format!("this lands inside the instruction at {instruction:04x}")
        }
        Mark::LeavesCode => "this goes outside the code".into(),
        Mark::ExhaustsStack => "each time this is taken, the stack is deeper".into(),
        Mark::OverwritesSaved(name) => format!("this overwrites the saved %{name}"),
        Mark::OverwritesReturnAddress => "this overwrites the return address".into(),
        Mark::WritesCallerStack => "this writes to the caller's stack".into(),
        Mark::ChangesUnsaved(name) => format!("this writes %{name}, whose 64 bits were not saved"),
        Mark::RestoresFromElsewhere(name) => {
            format!("this loads %{name} from a place where it was not saved")
        }
        Mark::ReturnsWithoutRestoring(name) => format!("this returns without restoring %{name}"),
        Mark::UnbalancedReturn(bytes @ ..0) => {
            format!("%rsp is {} bytes below the return address here", bytes.unsigned_abs())
        }
        Mark::UnbalancedReturn(bytes) => {
            format!("%rsp is {bytes} bytes above the return address here")
        }
        Mark::MisalignedCall => "the stack is not aligned at this call".into(),
        Mark::SavesUndeclared => "the function has no such parameter".into(),
        Mark::WrongOffset => "this goes to the wrong instruction".into(),
        Mark::WrongConstant => "this holds the wrong constant".into(),
        Mark::SetsArgument(name) => {
            format!("this is the last to change %{name} before f is called")
        }
        Mark::OverwritesArgument(name) => {
            format!("this overwrites the wrapper's argument in %{name} before it has been moved")
        }
        Mark::ChangesResult => "this changes what f returned".into(),
        Mark::Entry => "the entry points here".into(),
        Mark::Rejected(message) => message.clone(),
        Mark::DoesNotLoad => "this does not load".into(),
        Mark::MachineStopped => "it stopped here".into(),
    }
}

pub fn unwritten(first: u64, last: u64) -> String {
    format!("{first:04x}  (nothing was written from here to {last:04x})")
}

pub fn unfair(why: &Unfair) -> String {
    match why {
        Unfair::Invalid { line, message } => format!("line {line}: {message}"),
        Unfair::Faults { fault: interpreter::Fault::OutOfSteps, .. } => {
            "it does not end soon".into()
        }
        Unfair::Faults { line, fault } => format!("line {line}: {fault}"),
        Unfair::CallsUndefinedFunction => "it calls a function that it does not define".into(),
        Unfair::NothingToRun => "there is nothing to run".into(),
        Unfair::LargeArrays => "its arrays are very large".into(),
        Unfair::DeepRecursion => "it recurses very deeply".into(),
        Unfair::PrintsNothing => "it prints nothing".into(),
        Unfair::Omitted(word) => format!("this term's language has no `{word}`"),
        Unfair::OmittedFeature(Feature::Recursion) => {
            "this term's language has no recursion".into()
        }
        Unfair::OmittedFeature(Feature::BackwardJump) => {
            "this term's language has no backward jumps".into()
        }
        Unfair::OmittedFeature(_) => "it needs a topic that this term leaves out".into(),
        Unfair::NotAParameter { line } => {
            format!(
                "line {line}: a parameter is written as `INT_PAR PARAM`, `INT_PAR FIX 10`, `PTR_PAR FIX 0x1000` or `PTR_PAR IND`"
            )
        }
        Unfair::PastLimit { limit, most } => {
            format!("it is past this term's limit on {}, which is {most}", limit.name())
        }
        Unfair::OtherSpelling { line } => {
            format!("line {line}: this is not spelt as the course file says")
        }
        Unfair::NoExpectedOutput => "no .out file beside it gives its expected output".into(),
        Unfair::NotAnInteger(word) => {
            format!("its .in or .out file has `{word}`, which is not a 32-bit integer")
        }
        Unfair::CallsAndResultsDiffer { calls, results } => {
            format!(
                "its .in file has {}, but its .out file has {}",
                counted(*calls, "call"),
                counted(*results, "result")
            )
        }
        Unfair::TooManyArguments { most } => {
            format!("it has a call with more than {most} arguments")
        }
    }
}

pub fn course_error(error: &CourseError) -> String {
    match error {
        CourseError::Syntax(error) => error.to_string().trim_end().into(),
        CourseError::Unknown { key, name, known } => match nearest(name, known.iter().copied()) {
            Some(near) => format!("`{key}` cannot have `{name}`; did you mean `{near}`?"),
            None => format!("`{key}` cannot have `{name}`; choose from: {}", known.join(" ")),
        },
        CourseError::OtherLanguage(lang) => {
            format!("it is for {}, and --lang names another language", lang.name())
        }
        CourseError::NoLanguage => {
            "it changes a language, so it needs `language` to say which".into()
        }
        CourseError::CannotChange { key, lang } => {
            format!("`{key}` cannot be set for {}", lang.name())
        }
        CourseError::LimitOutOfRange { limit, least, most } => {
            format!("`{}` must be from {least} to {most}", limit.name())
        }
        CourseError::SpellingHasLineEnd(word) => {
            format!("the spelling of `{word}` must be plain text on one line")
        }
        CourseError::NoProgramIsLeft => {
            "no program can be written with what it leaves of the language".into()
        }
        CourseError::BadScale => "`scale` must be a number above 0".into(),
        CourseError::BadWeight(name) => {
            format!("the weight of `{name}` must be a number, 0 or more")
        }
        CourseError::NothingHasWeight => {
            "`weights` must give some topic or rule a weight above 0".into()
        }
    }
}

pub fn refusal(refusal: &Refusal) -> String {
    match refusal {
        Refusal::Write(path) => {
            format!("the sandbox refused to let it write {}, outside its folder", path.display())
        }
        Refusal::Read(path) => {
            format!(
                "the sandbox refused to let it read {} (--allow lets a command read more)",
                path.display()
            )
        }
        Refusal::SystemCall { complaint } => {
            format!("the sandbox refused it a system call: {complaint}")
        }
    }
}

pub fn note(note: &Note) -> String {
    match note {
        Note::UnusedFiles { symbol, files } => format!("not used, though `{symbol}` is defined there too: {}", files.join(", ")),
        Note::Withheld { file } => format!("{file} was not read, since it may be another student's"),
        Note::Unopened { archive, problem } => class_sentences::unopened(Some(archive), problem),
        Note::UnreadableCase { name, message } => format!("skipped {name}: {message}"),
        Note::UnfairCase { name, why } => format!("skipped {name}: {}", unfair(why)),
        Note::OutputWithoutProgram { name } => format!("skipped {name}: no program has its name"),
        Note::MayBeOlderBpl => format!("it fails with `reg` and with comparisons; if it is for BPL before 2023, give --course {}", OLDER_BPL.0),
        Note::FailedCase { name } => format!("{name} fails"),
        Note::WorkedAround => "some programs were rewritten to avoid a fault that their topic is not about".into(),
        Note::Blocked => "some programs were not judged, since they meet a fault that their topic is not about".into(),
        Note::CutShort => "some programs were not tried, since too many had hung".into(),
        Note::Refused(what) => format!("some programs were not judged, since {}", refusal(what)),
        Note::TooManyFunctions { most } => format!("a program of more than {most} functions was not judged"),
        Note::InputHoldsSource => "programs that read were not judged, since standard input holds the source".into(),
        Note::PlacementUnknown { variable } => format!("where `{variable}` lives could not be measured"),
        Note::NotOnStack { variable } => format!("the comment on `{variable}` was not judged: it is not on the stack"),
        Note::CommentsHaveNoOffsets => "some frame comments were not judged: their numbers are no offsets".into(),
        Note::NoSanitizer => "memory errors were not looked for, since the C compiler has no sanitizers".into(),
        Note::LargestCode { bytes } => format!("your largest code took {bytes} bytes, so the array in your own `main` needs that many"),
        Note::NeedsExecutableStack => "your own `main` can run code in a local array only if you build it with -Wa,--execstack".into(),
    }
}

pub fn build_problem(problem: &BuildProblem) -> String {
    match problem {
        BuildProblem::Undefined { symbol } => format!("no file defines `{symbol}`"),
        BuildProblem::DoesNotCompile { file } | BuildProblem::HeaderNeedsStdio { file, .. } => {
            format!("{file} does not build")
        }
        BuildProblem::CommandFails => "the build fails".into(),
        BuildProblem::CommandExceeds(limit) => excess("the build", *limit),
        BuildProblem::NotAFolder => "this is not a folder, so the command cannot run in it".into(),
    }
}

pub fn build_hint(problem: &BuildProblem) -> Option<String> {
    let BuildProblem::HeaderNeedsStdio { header, .. } = problem else { return None };
    Some(format!("{header} uses `FILE`, so include <stdio.h> first"))
}

pub fn reason(reason: &Reason) -> String {
    match reason {
        Reason::System(message) => message.clone(),
        Reason::Refused(what) => refusal(what),
        Reason::NoKnownFunction => {
            let names: Vec<_> =
                ASSIGNMENTS.iter().filter_map(Assignment::function).map(|it| it.names[0]).collect();
            format!("no file defines one of {}; for a whole program, give --lang", names.join(", "))
        }
        Reason::MissingFile { file } => format!("the command needs {file}, which is not in its folder"),
        Reason::OtherName { function, file } => {
            format!(
                "{file} defines `{function}`, which is not the assignment's name; to test it, give --function {function}"
            )
        }
        Reason::OtherSignature { function, parameters, language } => format!(
            "`{function}` has {}, unlike {}'s, so it is for another term's language",
            counted(*parameters, "parameter"),
            language.name()
        ),
        Reason::OlderBpl => format!(
            "it is for BPL before 2023, with no `reg` and an `if` that takes one value; to test it, give --course {}",
            OLDER_BPL.0
        ),
        Reason::NothingToTest => "there is nothing to test, since it has no source file".into(),
        Reason::NoSuchCandidate { file } => {
            format!("{file} is not a file of it that holds the compiler")
        }
        Reason::Unopened { archive, problem } => {
            class_sentences::unopened(archive.as_deref(), problem)
        }
        Reason::OlderCriaFunc => "it is for the `cria_func` of 2015, which has floating-point parameters and other origins".into(),
        Reason::StrayLink => "it is a link to files outside this student's own work".into(),
        Reason::NeedsWithheld { file } => format!(
            "it needs {file}, which may be another student's; if not, give that file too, or its folder, or --allow it"
        ),
        Reason::NothingToTry => "none of the chosen topics has a program for it".into(),
    }
}

pub fn obstacle_with_log(obstacle: &Obstacle) -> String {
    match obstacle {
        Obstacle::DoesNotBuild { problem, log } => format!("{}\n{log}", build_problem(problem)),
        Obstacle::NotJudged(why) => reason(why),
    }
}

/// Why a submission was not judged, if it was not.
pub fn why_not_judged(verdict: &Verdict) -> Option<String> {
    match (&verdict.obstacle, verdict.refusal()) {
        _ if verdict.standing() != Standing::NotJudged => None,
        (Some(Obstacle::NotJudged(why)), _) => Some(reason(why)),
        (_, Some(what)) => Some(refusal(what)),
        _ => Some("no program could be tried".into()),
    }
}

pub fn summary(verdict: &Verdict) -> String {
    let programs = counted(verdict.topics.iter().map(|(_, tally)| tally.tried).sum(), "program");
    match (why_not_judged(verdict), &verdict.obstacle) {
        (Some(why), _) => format!("not judged: {why}"),
        (_, Some(Obstacle::DoesNotBuild { problem, .. })) => build_problem(problem),
        _ if verdict.passed() => format!("passed all {programs}"),
        _ => format!("{} in {programs}", counted(verdict.faults.len(), "fault")),
    }
}

pub fn stage(stage: Stage) -> &'static str {
    match stage {
        Stage::Building => "building",
        Stage::Trying(topic) => topic.name(),
    }
}
