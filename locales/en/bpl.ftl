### BPL.

bpl_empty = the program has no functions
bpl_too_many_parameters = a function has at most 3 parameters
bpl_too_many_arguments = a call has at most 3 arguments
bpl_parameter_position = { $name } is parameter number { $position }
bpl_hint_parameter_position = an index gives the position: write `{ $prefix }{ $position }`
bpl_declared_twice = { $name } is declared twice
bpl_late_declaration = a declaration must come between `def` and `enddef`
bpl_stray_endif = this `endif` has no `if`
bpl_negative_index = an index cannot be negative
bpl_label_first_declaration = the first declaration
bpl_label_if_never_closed = this `if` is never closed
bpl_label_if_still_open = this `if` is still open
bpl_label_function_never_closed = this function is never closed
bpl_label_block_never_closed = this block is never closed

## What was expected, and hints.

bpl_wanted_declaration = `var`, `reg`, `vet` or `enddef`
bpl_wanted_relation = `eq`, `ne`, `lt`, `le`, `gt` or `ge`
bpl_wanted_function = a function name, such as `f1`
bpl_wanted_parameter = a parameter, such as `pi1` or `pa1`
bpl_wanted_stack_variable = a stack variable, such as `vi1`
bpl_wanted_register_variable = a register variable, such as `vr1`
bpl_wanted_local_array = an array, such as `va1`
bpl_wanted_array = an array, such as `va1` or `pa1`
bpl_wanted_constant = a constant, such as `ci10`
bpl_wanted_integer = an integer
bpl_wanted_variable = a variable, such as `vi1`
bpl_wanted_value = a value, such as `vi1` or `ci5`
bpl_hint_def = every function has a `def` ... `enddef` block, even an empty one
bpl_hint_own_line = each variable has a line of its own
bpl_hint_if_lines = `if`, its command and `endif` each take a line
bpl_hint_endif = an `if` ends with `endif`, in one word
bpl_hint_elements = an array's elements need `get` and `set`
bpl_hint_get_set = write `get va1 index ci0 to vi2`, or `set va1 index ci0 with vi2`
bpl_hint_declare = declare it with `{ $keyword }`, between `def` and `enddef`
bpl_hint_parameters = parameters are listed after the function's name
bpl_hint_constant = write the constant as `ci{ $digits }`
bpl_hint_comment = a comment starts with `#`
bpl_hint_negation = a negative constant is `ci-5`; to negate, subtract from `ci0`
bpl_hint_one_operator = a command has at most one operator, and only after `=`
bpl_hint_relation = BPL compares with words, as in `if vi1 lt ci5`
bpl_hint_parentheses = BPL has no parentheses
bpl_hint_else = BPL has no `else`; write a second `if` with the opposite test
bpl_hint_loops = BPL has no loops; a function can call itself
bpl_hint_call = a call reads `vi1 = call f1 pi1`
bpl_hint_names = a name is `vi`, `vr`, `va`, `pi` or `pa` and a number; a constant is `ci5`

## Warnings.

bpl_missing_return = the function can end without a `return`; it then gives 0
bpl_far_index = this index lies 1 GiB or more away
bpl_unset = { $name } is read before anything sets it, so it may hold any value
bpl_out_of_registers = there are only { $count } registers for `reg` variables
bpl_hint_on_stack = at -O0, { $name } goes on the stack

## Under --strict.

bpl_strict_function_order = functions are numbered 1, 2, 3 in order
bpl_strict_variable_order = a function's variables are numbered 1, 2, 3 in order
bpl_strict_variable_count = a function has at most 4 variables of each kind
bpl_strict_register_name = a register variable is named `vrN`
bpl_strict_commas = spaces separate parameters and arguments, not commas
bpl_strict_comments = BPL has no comments
bpl_strict_early_return = `return` comes last, or inside an `if`
bpl_strict_last_return = a function's last command must be `return`
bpl_strict_nested_if = an `if` cannot hold another
bpl_strict_if_body = an `if` holds exactly one command
bpl_strict_condition = a condition compares two values
bpl_strict_call_result = a call's result must be assigned
bpl_strict_assigns_parameter = a parameter cannot be assigned to
bpl_strict_index = an index must be a constant
