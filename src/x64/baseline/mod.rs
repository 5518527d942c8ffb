//! The plain translation: one pass over the register IR, statement by statement.

use super::{Code, Target};
use crate::ir::FuncId;

pub fn compile(_target: &Target, _id: FuncId) -> Code {
    unimplemented!()
}
