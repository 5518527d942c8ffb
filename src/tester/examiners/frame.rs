//! BPL's rules on where a variable lives, and on the comments that say so.
//!
//! A probe's program holds one value in one name. The harness changes each copy of that value in
//! its own way while the program runs, so the result tells which copy the code relies on, whatever
//! the frame's layout. It also tells where on the stack the copies were.

use super::fault;
use super::harness::{Call, Job, PROBED};
use crate::ir::interpreter::Argument;
use crate::random::course::{Exercise, Run};
use crate::tester::verdict::{Fault, Rule};

/// A translator may borrow a register for a few instructions, so several moments are tried.
const MOMENTS: u32 = 10;

/// A fault or none, or else why the rule cannot be judged.
type Judged = Result<Option<Fault>, String>;

pub struct Probe<'a> {
    name: &'a str,
    exercise: &'a Exercise,
}

impl<'a> Probe<'a> {
    pub fn new(name: &'a str, exercise: &'a Exercise) -> Probe<'a> {
        Probe { name, exercise }
    }

    /// The value goes in as the parameter, or as the array's first element. For an array parameter
    /// it is the address, and the elements are such that raising the one raises the other.
    pub fn job(&self) -> Job {
        let mut run: Run = self.exercise.runs[0].clone();
        let position = self.name.strip_prefix('p').and_then(|rest| rest[1..].parse().ok());
        for (at, argument) in (1..).zip(&mut run.arguments) {
            match argument {
                Argument::Integer(value) if position == Some(at) => *value = PROBED,
                Argument::Array(items) if position == Some(at) => {
                    *items = (PROBED..=PROBED + 3).collect()
                }
                Argument::Array(items) if position.is_none() => items[0] = PROBED,
                _ => {}
            }
        }
        let mut job = Job::default();
        (0..MOMENTS).for_each(|delay| job.call(&run, true, Some(delay)));
        job
    }

    fn fault(&self, rule: Rule, expected: String, got: String) -> Judged {
        Ok(Some(Fault {
            expected,
            ..fault(rule, &self.exercise.source, &self.exercise.runs[0], got)
        }))
    }

    pub fn placement(&self, calls: &[Call]) -> Judged {
        let name = self.name;
        let probed = || calls.iter().filter(|call| call.bases.is_some());
        let follows = |raise| probed().any(|call| call.result == Some(PROBED + raise));
        let wants_register = name.starts_with("vr") || name.starts_with('p');
        let is_right =
            if wants_register { follows(1) } else { probed().any(|call| !call.slots.is_empty()) };
        if is_right {
            return Ok(None);
        }
        let mut homes = (1..).zip(["in a register", "on the stack", "in static memory"]);
        let (_, home) = homes
            .find(|&(raise, _)| follows(raise))
            .ok_or(format!("where `{name}` lives could not be measured"))?;
        let wanted = if wants_register { "in a register" } else { "on the stack" };
        self.fault(Rule::Placement, format!("{name} {wanted}"), format!("{name} {home}"))
    }

    /// Some comment must give the variable's offset, from any base that a person might count from.
    pub fn comment(&self, calls: &[Call], assembly: &str) -> Judged {
        let name = self.name;
        let expected =
            format!("a comment with the offset of {name}, before the frame is allocated");
        let wrong = |got: &str| self.fault(Rule::FrameComments, expected.clone(), got.into());
        let (before, after) = comments_round_allocation(assembly);
        let named = numbers_in(&naming(&before, name));
        let is_named = !named.is_empty();
        let is_late = !is_named && !numbers_in(&naming(&after, name)).is_empty();
        // A comment need not call the variable by its name, but is not about it if it names another.
        let nameless: Vec<_> =
            before.iter().copied().filter(|it| !words(it).any(is_name)).collect();
        let claims = if is_named { named } else { numbers_in(&nameless) };
        if claims.is_empty() {
            return wrong(if is_late { "one only after that" } else { "none" });
        }

        let on_stack = calls.iter().find(|call| !call.slots.is_empty());
        let Some(Call { slots, bases: Some(bases), .. }) = on_stack else {
            return Err(format!("the comment on `{name}` was not judged: it is not on the stack"));
        };
        if claims.iter().any(|&claim| self.is_offset(claim, slots, *bases)) {
            return Ok(None);
        }
        let [rbp, rsp, top] = *bases;
        let (base, base_name) = if (rsp..top).contains(&rbp) { (rbp, "rbp") } else { (rsp, "rsp") };
        let truth = format!("{name} is at {}(%{base_name})", slots[0].wrapping_sub(base));
        // Only a negative number is surely meant as an offset.
        match claims.iter().find(|&&claim| claim < 0) {
            Some(claim) if is_named => wrong(&format!("one that says {claim}, but {truth}")),
            _ if is_late => wrong("one only after that"),
            Some(_) => wrong(&format!("none for it, though {truth}")),
            None => Err("some frame comments were not judged: their numbers are no offsets".into()),
        }
    }

    /// Whether counting so far from some base, up or down, leads to one of the `slots`.
    fn is_offset(&self, number: i64, slots: &[i64], [rbp, rsp, top]: [i64; 3]) -> bool {
        // An array may be listed by either end.
        let extent = 0..=if self.name.starts_with("va") { self.size() } else { 0 };
        // With no frame pointer, one may count from below however many registers were pushed.
        let most_pushed = if (rsp..top).contains(&rbp) { 2 } else { 10 };
        let below_the_top = (0..=most_pushed).map(|words| top.wrapping_sub(8 * words));
        let bases = below_the_top.chain([rbp, rsp]);
        let mut places = bases.flat_map(|it| [it.wrapping_sub(number), it.wrapping_add(number)]);
        places.any(|place| slots.iter().any(|&slot| extent.contains(&place.wrapping_sub(slot))))
    }

    /// In bytes, for an array.
    fn size(&self) -> i64 {
        let declaration = format!("vet {} size ci", self.name);
        let size = self
            .exercise
            .source
            .lines()
            .find_map(|line| line.strip_prefix(&declaration)?.parse().ok());
        4 * size.unwrap_or(1)
    }
}

/// The comments up to the last instruction that lowers `%rsp` by arithmetic, and those after it. A
/// frame in the red zone has no such instruction, so all its comments come in time.
fn comments_round_allocation(assembly: &str) -> (Vec<&str>, Vec<&str>) {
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

fn naming<'a>(comments: &[&'a str], name: &str) -> Vec<&'a str> {
    let names_it = |comment: &&str| words(comment).any(|word| word.eq_ignore_ascii_case(name));
    comments.iter().copied().filter(names_it).collect()
}

fn words(comment: &str) -> impl Iterator<Item = &str> {
    comment.split(|next: char| !next.is_alphanumeric())
}

/// Of a variable, or of a register that a function saves.
fn is_name(word: &str) -> bool {
    matches!(word.as_bytes(), [b'v' | b'p', b'i' | b'r' | b'a', b'0'..=b'9', ..])
        || matches!(word, "rbx" | "r12" | "r13" | "r14" | "r15" | "rdi" | "rsi" | "rdx")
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
        found
            .extend(value(word).map(|number| if before.ends_with('-') { -number } else { number }));
        before = piece;
    }
    found
}

#[test]
fn comments_are_read_in_any_wording() {
    assert_eq!(numbers("# va2[10] @ rbp-0x10, vi3: -32(%rbp) ci7"), [10, -16, -32]);
    let assembly = "f1:\n/* frame\n vi1 -4 */\n subq $16, %rsp // here\n# late\n addq $16, %rsp\n";
    assert_eq!(
        comments_round_allocation(assembly),
        (vec!["/* frame", " vi1 -4 */", "// here"], vec!["# late"])
    );
}
