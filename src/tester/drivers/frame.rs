//! BPL's rules on where a variable lives, and on the comments that say so.
//!
//! A probe's program holds one value in one name. The harness changes each copy of that value in
//! its own way while the program runs, so the result tells which copy the code relies on, whatever
//! the frame's layout. It also tells where on the stack the copies were.

use super::harness::{Bases, Call, IN_REGISTER, IN_STATIC_MEMORY, Job, Mode, ON_STACK, PROBED};
use crate::ir::interpreter::Argument;
use crate::tester::evidence::trace::{self, CALLEE_SAVED, PARAMETER_REGISTERS, Save, Step};
use crate::tester::finding::{CommentProblem, Finding, FrameOffset, Location};
use crate::tester::programs::{Run, TestCase};
use crate::tester::verdict::Note;

/// A translator may borrow a register for a few instructions, so several moments are tried.
const MOMENTS: u32 = 10;

/// A finding or none, or else why the rule cannot be judged.
pub type Judged = Result<Option<Finding>, Note>;

/// Builds the job that probes `name`. An integer parameter is passed `PROBED`, and a local loads it
/// from the array's first element. For an array parameter the harness adds to the address, so the
/// elements are `PROBED`, `PROBED + 1` and so on, which gives the same results.
pub fn probe(name: &str, case: &TestCase) -> Job {
    let mut run = case.runs[0].clone();
    let position = name.strip_prefix('p').and_then(|rest| rest[1..].parse().ok());
    for (at, argument) in (1..).zip(&mut run.arguments) {
        match argument {
            Argument::Integer(value) if position == Some(at) => *value = PROBED,
            Argument::Array(items) if position == Some(at) => {
                *items = (PROBED..=PROBED + IN_STATIC_MEMORY).collect()
            }
            Argument::Array(items) if position.is_none() => items[0] = PROBED,
            _ => {}
        }
    }
    let mut job = Job::new();
    (0..MOMENTS).for_each(|delay| job.call(&run, Mode::Probe(delay)));
    job
}

/// Judges where `name` lives, by the calls of its [`probe`].
pub fn placement(name: &str, calls: &[Call]) -> Judged {
    let probed = || calls.iter().filter(|call| call.bases.is_some());
    let follows = |raise| probed().any(|call| call.result == Some(PROBED + raise));
    let (wanted, is_right) = match name.starts_with("vr") || name.starts_with('p') {
        true => (Location::Register, follows(IN_REGISTER)),
        false => (Location::Stack, probed().any(|call| !call.slots.is_empty())),
    };
    let locations = [
        (IN_REGISTER, Location::Register),
        (ON_STACK, Location::Stack),
        (IN_STATIC_MEMORY, Location::StaticMemory),
    ];
    match locations.into_iter().find(|&(raise, _)| follows(raise)) {
        _ if is_right => Ok(None),
        Some((_, found)) => Ok(Some(Finding::Misplaced { variable: name.into(), wanted, found })),
        None => Err(Note::PlacementUnknown { variable: name.into() }),
    }
}

/// Judges the comment on `name`, by the calls of its [`probe`].
pub fn comment(name: &str, case: &TestCase, calls: &[Call], assembly: &str) -> Judged {
    let on_stack = calls.iter().find(|call| !call.slots.is_empty());
    let Some(Call { slots, bases: Some(bases), .. }) = on_stack else {
        return Err(Note::NotOnStack { variable: name.into() });
    };
    let declaration = format!("vet {name} size ci");
    let len = case.source().lines().find_map(|line| line.strip_prefix(&declaration)?.parse().ok());
    let (names, addresses, size) = (vec![name.into()], slots.clone(), 4 * len.unwrap_or(0));
    Slot { subject: name.into(), names, addresses, size, bases: vec![*bases] }
        .check_comments(assembly)
}

/// The assignment says to save only the parameters that a function declares.
pub fn undeclared_save<'a>(trace: &'a [Step], run: &Run) -> Option<Save<'a>> {
    let undeclared = &PARAMETER_REGISTERS[run.arguments.len()..];
    trace::saves(trace).into_iter().find(|save| undeclared.contains(&save.register))
}

/// The comments must also give each place in which a register is saved.
pub fn comments_on_saves(trace: &[Step], run: &Run, assembly: &str) -> Judged {
    let Some(call) = trace.iter().find(|step| step.is_call()) else { return Ok(None) };
    let declared = &PARAMETER_REGISTERS[..run.arguments.len()];
    let saves = trace::saves(trace);
    for &register in CALLEE_SAVED.iter().chain(declared).filter(|&&register| register != "rbp") {
        let own = || saves.iter().filter(|save| save.register == register);
        let Some(first) = own().next() else { continue };
        let mut names =
            vec![register.into(), format!("{register}d"), register.replacen('r', "e", 1)];
        match declared.iter().position(|&parameter| parameter == register) {
            Some(at) => names.extend(["pi", "pa"].map(|kind| format!("{kind}{}", at + 1))),
            None => names.extend((1..=4).map(|number| format!("vr{number}"))),
        }
        let (rbp, top) = (call.value("rbp") as i64, trace[0].value("rsp").wrapping_add(8) as i64);
        let bases =
            [call, first.step].map(|step| Bases { rbp, rsp: step.value("rsp") as i64, top }).into();
        let addresses = own().map(|save| save.address as i64).collect();
        let slot = Slot { subject: format!("%{register}"), names, addresses, size: 0, bases };
        if let Some(finding) = slot.check_comments(assembly)? {
            return Ok(Some(finding));
        }
    }
    Ok(None)
}

/// Something that was found on the stack, and that a comment must describe.
struct Slot {
    subject: String,
    /// What a comment may call it.
    names: Vec<String>,
    addresses: Vec<i64>,
    /// In bytes, for an array, which may be listed by either end. Otherwise it is 0.
    size: i64,
    bases: Vec<Bases>,
}

impl Slot {
    /// Some comment must give its offset, from any base that a person might count from.
    fn check_comments(&self, assembly: &str) -> Judged {
        let wrong =
            |problem| Ok(Some(Finding::FrameComment { subject: self.subject.clone(), problem }));
        let (before, after) = comments_around_allocation(assembly);
        let named = numbers_in(&naming(&before, &self.names));
        let is_named = !named.is_empty();
        let is_late = !is_named && !numbers_in(&naming(&after, &self.names)).is_empty();
        // A comment need not call it by its name, but is not about it if it names another.
        let nameless: Vec<_> =
            before.iter().copied().filter(|it| !words(it).any(is_name)).collect();
        let claims = if is_named { named } else { numbers_in(&nameless) };
        if claims.iter().any(|&claim| self.bases.iter().any(|&bases| self.is_offset(claim, bases)))
        {
            return Ok(None);
        }
        let Bases { rbp, rsp, top } = self.bases[0];
        let (address, base) = if (rsp..top).contains(&rbp) { (rbp, "rbp") } else { (rsp, "rsp") };
        let actual = FrameOffset { base, offset: self.addresses[0].wrapping_sub(address) };
        // Only a negative number is surely meant as an offset.
        match claims.iter().find(|&&claim| claim < 0) {
            Some(&claimed) if is_named => wrong(CommentProblem::Wrong { claimed, actual }),
            _ if is_late => wrong(CommentProblem::Late),
            None if !claims.is_empty() => Err(Note::CommentsHaveNoOffsets),
            _ => wrong(CommentProblem::Missing { actual }),
        }
    }

    /// Whether `number`, added to or subtracted from a plausible base, is this slot's address.
    fn is_offset(&self, number: i64, Bases { rbp, rsp, top }: Bases) -> bool {
        // With no frame pointer, one may count from below however many registers were pushed.
        let most_pushed = if (rsp..top).contains(&rbp) { 2 } else { 10 };
        let below_the_top = (0..=most_pushed).map(|words| top.wrapping_sub(8 * words));
        let bases = below_the_top.chain([rbp, rsp]);
        let mut places = bases.flat_map(|it| [it.wrapping_sub(number), it.wrapping_add(number)]);
        places.any(|place| {
            self.addresses.iter().any(|&own| (0..=self.size).contains(&place.wrapping_sub(own)))
        })
    }
}

/// The comments up to the last instruction that lowers `%rsp` by arithmetic, and those after it. A
/// frame in the red zone has no such instruction, so all its comments come in time.
fn comments_around_allocation(assembly: &str) -> (Vec<&str>, Vec<&str>) {
    let (mut comments, mut count_before, mut in_block) = (Vec::new(), None, false);
    for line in assembly.lines() {
        let opening = ["#", "//", "/*"].into_iter().filter_map(|sign| line.find(sign)).min();
        let (code, comment) =
            line.split_at(if in_block { 0 } else { opening.unwrap_or(line.len()) });
        in_block = (in_block || comment.starts_with("/*")) && !comment.contains("*/");
        comments.extend(Some(comment).filter(|comment| !comment.is_empty()));
        let code = code.rsplit(':').next().unwrap_or_default().trim().to_ascii_lowercase();
        let is_on_rsp = code.ends_with("%rsp") || code.contains(" rsp,");
        let adds_negative = (code.starts_with("add") || code.starts_with("lea"))
            && code.contains('-')
            && !code.contains("rbp");
        if code.starts_with("enter") || is_on_rsp && (code.starts_with("sub") || adds_negative) {
            count_before = Some(comments.len());
        }
    }
    let after = comments.split_off(count_before.unwrap_or(comments.len()));
    (comments, after)
}

fn naming<'a>(comments: &[&'a str], names: &[String]) -> Vec<&'a str> {
    let names_it = |comment: &&str| {
        words(comment).any(|word| names.iter().any(|name| word.eq_ignore_ascii_case(name)))
    };
    comments.iter().copied().filter(names_it).collect()
}

fn words(comment: &str) -> impl Iterator<Item = &str> {
    comment.split(|next: char| !next.is_alphanumeric())
}

/// Of a variable, or of a register that a function saves.
fn is_name(word: &str) -> bool {
    matches!(word.as_bytes(), [b'v' | b'p', b'i' | b'r' | b'a', b'0'..=b'9', ..])
        || matches!(word, "rbx" | "r12" | "r13" | "r14" | "r15" | "rdi" | "rsi" | "rdx")
        || matches!(word, "ebx" | "r12d" | "r13d" | "r14d" | "r15d" | "edi" | "esi" | "edx")
}

fn numbers_in(comments: &[&str]) -> Vec<i64> {
    comments.iter().flat_map(|comment| numbers(comment)).collect()
}

/// The decimal and hexadecimal numbers that stand alone, so not those of `vi1` and `ci10`.
fn numbers(comment: &str) -> Vec<i64> {
    let value = |word: &str| match word.strip_prefix("0x") {
        Some(digits) => i64::from_str_radix(digits, 16).ok(),
        None => word.parse().ok(),
    };
    let (mut found, mut before) = (Vec::new(), "");
    for piece in comment.split_inclusive(|next: char| !next.is_alphanumeric()) {
        let word = piece.trim_end_matches(|next: char| !next.is_alphanumeric());
        let sign = if before.ends_with('-') { -1 } else { 1 };
        found.extend(value(word).map(|number| sign * number));
        before = piece;
    }
    found
}

#[test]
fn comments_are_read_in_any_wording() {
    assert_eq!(numbers("# va2[10] @ rbp-0x10, vi3: -32(%rbp) ci7"), [10, -16, -32]);
    let assembly = "f1:\n/* frame\n vi1 -4 */\n subq $16, %rsp // here\n# late\n addq $16, %rsp\n";
    assert_eq!(
        comments_around_allocation(assembly),
        (vec!["/* frame", " vi1 -4 */", "// here"], vec!["# late"])
    );
}
