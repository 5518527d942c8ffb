//! Runs a program for the page, to its end or to a given step.
//!
//! Each question starts the run afresh. With the same input it takes the same steps, so going back
//! needs no record of them.

use std::cell::RefCell;
use std::io::{self, Write};

use serde_json::{Value, json};

use super::{HAS_ERRORS, Question, parse};
use crate::driver::Kind;
use crate::driver::entry::{self, Entry};
use crate::trace::{self, Detail, Event, ProgramRun, Progress, Run, StackRun, State, Step};
use crate::vm;

/// How many steps are taken between pieces of news.
const STRIDE: u64 = 1 << 21;
/// How many of the last steps are described.
const RECENT: u64 = 60;
const DETAIL: Detail = Detail { calls: 30, elements: 200 };
const MOST_OUTPUT: usize = 100_000;

/// The start of what the program prints. One byte past the most shows that there was more.
#[derive(Default)]
struct Output(RefCell<Vec<u8>>);

impl Write for &Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut kept = self.0.borrow_mut();
        let room = MOST_OUTPUT + 1 - kept.len();
        kept.extend(&bytes[..bytes.len().min(room)]);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub fn run(question: Question, tell: &mut dyn FnMut(Value)) -> Result<Value, String> {
    let source = question.source().map_err(|_| HAS_ERRORS)?;
    let (output, mut input) = (Output::default(), question.text("input").as_bytes());
    let (mut writer, until) = (&output, question.0["until"].as_u64());
    if question.language().is_none() {
        let program = vm::load(&source, None).map_err(|_| HAS_ERRORS)?;
        let mut run = StackRun::new(&program, &mut input, &mut writer);
        return Ok(follow(&mut run, until, &output, tell).0);
    }

    let unit = parse(&mut question.driver(), &source, Kind::Executable).0.ok_or(HAS_ERRORS)?;
    if let Some(error) = entry::undefined_functions(&unit.module, &source).pop() {
        return Err(error.message);
    }
    let entry = Entry::find(&unit, question.text("entry"))?;
    let (id, given) = match entry {
        Entry::Main(id) => (id, Vec::new()),
        Entry::Function { id, needed, .. } => {
            let words = question.0["arguments"].as_array().into_iter().flatten().take(needed);
            let words: Vec<_> =
                words.map(|word| word.as_str().unwrap_or_default().into()).collect();
            (id, entry::parse_arguments(&unit.module.functions[id], needed, &words)?)
        }
    };
    let run = ProgramRun::new((&unit.module, &source), (id, &given), &mut input, &mut writer);
    let (mut report, progress) =
        follow(&mut run.map_err(|fault| fault.to_string())?, until, &output, tell);
    if let Progress::Ended { result, arrays } = progress {
        match entry {
            Entry::Function { .. } => {
                report["result"] = entry::results_text(result, &arrays).into()
            }
            Entry::Main(_) => report["status"] = (result as u8).into(),
        }
    }
    Ok(report)
}

fn follow(
    run: &mut dyn Run,
    until: Option<u64>,
    output: &Output,
    tell: &mut dyn FnMut(Value),
) -> (Value, Progress) {
    let (mut progress, mut cycle) = (Progress::Paused, None);
    let undescribed = until.map_or(u64::MAX, |until| until.saturating_sub(RECENT));
    while progress == Progress::Paused && run.steps() < undescribed && cycle.is_none() {
        progress = run.advance(STRIDE.min(undescribed - run.steps()));
        tell(news(run, output));
        // Looking ahead only now and then keeps its cost to a small part of the run's.
        if until.is_none() && progress == Progress::Paused && run.steps().is_power_of_two() {
            cycle = run.find_cycle(run.steps() / 32);
        }
    }
    let mut recent = Vec::new();
    while progress == Progress::Paused && run.steps() < until.unwrap_or(0) {
        let (step, outcome) = run.step();
        recent.push(describe_step(&step));
        progress = outcome;
    }

    let mut report = news(run, output);
    let (outcome, message) = match (&progress, cycle) {
        (Progress::Ended { .. }, _) => ("ended", String::new()),
        (Progress::Failed(message), _) => ("failed", message.clone()),
        (Progress::Paused, Some(cycle)) => ("endless", cycle.to_string()),
        (Progress::Paused, None) => ("paused", String::new()),
    };
    (report["outcome"], report["message"]) = (outcome.into(), message.into());
    (report["recent"], report["state"]) = (recent.into(), describe_state(&run.state(DETAIL)));
    (report, progress)
}

fn news(run: &dyn Run, output: &Output) -> Value {
    let output = output.0.borrow();
    let text = String::from_utf8_lossy(&output[..output.len().min(MOST_OUTPUT)]);
    json!({"steps": run.steps(), "line": run.line(), "output": text, "isOutputCut": output.len() > MOST_OUTPUT})
}

fn describe_step(step: &Step) -> Value {
    let changed = step.events.iter().filter_map(|event| match event {
        Event::Set { place, .. } => Some(&place[..]),
        _ => None,
    });
    let changed: Value = changed.collect();
    json!({"line": step.line, "depth": step.depth, "summary": step.summary(), "changed": changed})
}

fn describe_state(state: &State) -> Value {
    let calls = state.calls.iter().map(|call| {
        json!({"name": call.function, "line": call.line, "variables": describe_variables(&call.variables)})
    });
    let stack = state.stack.as_ref();
    json!({
        "calls": calls.collect::<Value>(),
        "moreCalls": state.more_calls,
        "globals": describe_variables(&state.globals),
        "stack": stack.map(|stack| json!({"len": stack.len, "fp": stack.fp, "top": stack.top})),
    })
}

fn describe_variables(variables: &[trace::Variable]) -> Value {
    let describe = |trace::Variable { name, value }: &trace::Variable| match value {
        trace::Value::Integer(value) => json!({"name": name, "value": value}),
        trace::Value::Array { len, first } => json!({"name": name, "len": len, "first": first}),
    };
    variables.iter().map(describe).collect()
}
