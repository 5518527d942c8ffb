//! Passes each array's length along with its address, so that an index through an array parameter
//! can be checked.
//!
//! ```text
//! function f2(pa1, pi2)        function f2(pa1, pi2, length of pa1)
//! ...                     =>   ...
//! call f2(va1, 7)              call f2(va1, 7, 30)
//! ```
//!
//! This changes the functions' signatures, so it applies only to a whole program, which C does not
//! call. The lengths follow the declared parameters, in the order of their arrays.

use super::{Arg, Args, Array, Function, Module, Name, Op, Operand, StorageClass, Var, Variable};

/// Requires that every function is defined in the module.
pub fn pass(module: &mut Module) {
    for function in module.functions.iter_mut() {
        add_parameters(function);
        add_arguments(function);
    }
}

fn add_parameters(function: &mut Function) {
    let declared = function.params;
    let arrays = (0..declared).map(Var).filter(|&var| function.vars[var].is_pointer);
    function.array_lengths = arrays.zip((declared..).map(Var)).collect();
    let added = function.array_lengths.len();
    if added == 0 {
        return;
    }
    let length = Variable {
        name: Name::Hidden,
        storage: StorageClass::Stack,
        is_pointer: false,
        line: function.line,
    };
    let (params, locals) = function.vars.split_at(declared as usize);
    function.vars = params.iter().chain(&vec![length; added]).chain(locals).copied().collect();
    function.params += added as u32;
    function
        .rename_variables(|Var(old)| Var(if old < declared { old } else { old + added as u32 }));
}

fn add_arguments(function: &mut Function) {
    if !function.args.iter().any(|arg| matches!(arg, Arg::Array(_))) {
        return;
    }
    let (mut code, mut all) = (std::mem::take(&mut function.code), Vec::new());
    for inst in &mut code {
        let Op::Call { args, .. } = &mut inst.op else { continue };
        let (start, declared) = (all.len(), function.call_args(*args));
        let lengths = declared.iter().filter_map(|arg| match *arg {
            Arg::Array(Array::Local(local)) => {
                Some(Operand::Const(function.arrays[local].len as i32))
            }
            Arg::Array(array) => function.passed_length(array),
            Arg::Int(_) => None,
        });
        all.extend(declared.iter().copied().chain(lengths.map(Arg::Int)));
        *args = Args { start: start as u32, len: (all.len() - start) as u32 };
    }
    (function.code, function.args) = (code, all);
}
