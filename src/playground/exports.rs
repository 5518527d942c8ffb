//! What the WebAssembly module exports and imports. Only bytes cross: the page writes a question
//! where `linbc_question` says, calls `linbc_answer`, and is sent the reply.

use std::cell::RefCell;

use super::protocol::Report;
use super::{answer, json, messages};
use crate::base::locale::{Locale, verbatim};

#[repr(u32)]
enum Reply {
    Answer,
    Refusal,
    Progress,
}

#[link(wasm_import_module = "page")]
unsafe extern "C" {
    /// Copies the bytes before it returns.
    fn receive(reply: Reply, bytes: *const u8, len: usize);
}

thread_local! {
    static QUESTION: RefCell<Vec<u8>> = const { RefCell::new(Vec::new()) };
}

fn send(reply: Reply, bytes: &[u8]) {
    // SAFETY: the page reads only these bytes, and only during the call.
    unsafe { receive(reply, bytes.as_ptr(), bytes.len()) }
}

#[unsafe(no_mangle)]
extern "C" fn linbc_locale(index: usize) {
    Locale::ALL[index].make_current();
}

#[unsafe(no_mangle)]
extern "C" fn linbc_question(len: usize) -> *mut u8 {
    QUESTION.set(vec![0; len]);
    QUESTION.with_borrow_mut(|bytes| bytes.as_mut_ptr())
}

#[unsafe(no_mangle)]
extern "C" fn linbc_answer() {
    let question =
        serde_json::from_slice(&QUESTION.take()).map_err(|error| verbatim(error.to_string()));
    let mut progress = |report: &Report| send(Reply::Progress, &json(report));
    match question.and_then(|question| answer(question, &mut progress)) {
        Ok(bytes) => send(Reply::Answer, &bytes),
        Err(why) => send(Reply::Refusal, messages::without_options(&why).as_bytes()),
    }
}
