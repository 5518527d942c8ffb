### LinB and its siblings: LBS, Simples, SBas and SB.

family_empty = the program has no commands
family_bad_constant = a constant is `$` and a decimal number, as `$10` or `$-10`
family_no_such_variable = there is no { $name }: { $language } has at most { $count } local variables, `{ $first }` to `{ $last }`
family_no_such_parameter =
    there is no { $name }: { $language } has at most { $count } { $count ->
        [one] parameter, `{ $first }`
        [2] parameters, `{ $first }` and `{ $last }`
       *[other] parameters, `{ $first }` to `{ $last }`
    }
family_assigns_parameter = a parameter cannot be assigned to in { $language }
family_hint_copy_parameter = copy it to a variable, such as `v1`
family_no_such_command =
    there is no command { $number }: the program has { $count } { $count ->
        [one] command
       *[other] commands
    }
family_hint_counting = commands count from 1; blank lines and comments do not count
family_older_language = this is one of the course's older languages, which have { $sign }
family_older_three_targets = an `if` with three targets
family_older_from_zero = `v0` and `p0` outside a function
family_hint_later_languages = linbc compiles the later ones: LinB, LBS, Simples, SBas and SB

## What was expected, and hints.

family_wanted_operand = an operand
family_wanted_variable = a variable or a parameter
family_wanted_target = the number of a command
family_hint_return = write `ret`
family_hint_extra_operator = a command has no room for another operator; split it in two
family_hint_assigns_constant = a constant cannot be assigned to
family_hint_not_numbered = commands are not numbered: a jump counts them
family_hint_one_target = a jump has one target; when it is not taken, the next command runs
family_hint_ends_too_soon = the command ends too soon; add a variable or a constant
family_hint_no_parentheses = there are no parentheses; split the expression into commands
family_hint_negation = to negate, subtract from zero, as in `$0 - p1`
family_hint_operands = write a variable as `v1`, a constant as `$1`
family_hint_operator_between = an operator goes between the two operands
family_hint_only_operators = those are the only operators

## Warnings.

family_jump_counts_commands = this jumps to command { $number } on line { $line }, not to line { $number }
family_label_command = command { $number }
family_hint_jump_counts = a jump counts commands, and skips blank lines and comments
family_runs_off_end = the function can run off its end, and give 0
family_hint_end_with_ret = end it with `ret`
family_loop_unchanged = once this jumps, the loop never ends: nothing changes `{ $name }`
family_loop_no_exit = this loop never ends: nothing leaves it
family_hint_jumps_to_itself = it jumps to itself
family_label_loop_start = the loop starts here
family_unreachable = this command can never run
family_label_returns = this returns, and no jump that can run lands after it
family_label_always_jumps = this always jumps, and no jump that can run lands after it
family_unset = `{ $name }` is read before anything sets it, so it is 0
family_returns_unset = this returns `{ $name }` unset, so it gives 0

## Under --strict.

family_strict_one_line = each command must be alone on one line
family_strict_spaces = spaces must separate the parts of a command
family_strict_length = a program may have at most { $count } commands
family_strict_dollar = a constant starts with `$`

## LinB.

linb_hint_commands = a command is an assignment (`v1 <= p1 + $1`), a jump (`if v1 4`) or `ret`
linb_hint_one_operator = an assignment has exactly one operator; split it in two
linb_hint_return = write `ret`, which returns `v1`
linb_hint_assignment = an assignment reads `v1 <= p1 + $1`
linb_hint_copy = to copy a value, add `+ $0`
linb_hint_jump = `if v1 4` jumps to command 4 when `v1` is not zero
linb_hint_ret_operand = `ret` always returns `v1`
linb_strict_sign = assignment is written `<=`

## LBS.

lbs_empty_function = a function needs at least one command
lbs_missing_end = `end` is missing
lbs_label_still_open = this function is still open
lbs_later_function = function { $callee } cannot be called from function { $caller }
lbs_wanted_function = the number of a function
lbs_hint_commands = the commands are `v0 = p0 + $1`, `v0 = call 0 v1`, `zret p0 $1` and `ret v0`
lbs_hint_call_result = a call's result is assigned, as in `v0 = call 0 p0`
lbs_hint_no_jumps = LBS has no jumps; `zret p0 $1` returns 1 when `p0` is 0
lbs_hint_inside_function = commands go between `function` and `end`
lbs_hint_no_name = a function has no name: they count from 0, and each has the parameter `p0`
lbs_hint_assignment = an assignment reads `v0 = p0 + $1`
lbs_hint_call = `v0 = call 0 p0` calls the first function with `p0`
lbs_hint_call_order = functions count from 0, and one can call only itself or an earlier one
lbs_strict_zret = `ret?` is written `zret`
lbs_strict_copy = an assignment has an operator, so a copy adds `+ $0`

## Simples and SBas.

simples_hint_commands = the commands are `v1 < p1`, `v1 = v1 + $1`, `iflez v1 4` and `ret v1`
simples_hint_assignment = a copy reads `v1 < p1`, and an operation `v1 = v1 + $1`
simples_hint_one_jump = the only jump is `iflez v1 4`, which is taken when `v1` is 0 or less
simples_hint_jump = `iflez v1 4` jumps to command 4 when `v1` is 0 or less
simples_strict_parameter = only a copy may read a parameter
sbas_hint_commands = the commands are `v1 : p1`, `v1 = v1 + $1`, `iflez v1 4` and `ret v1`
sbas_hint_assignment = a copy reads `v1 : p1`, and an operation `v1 = v1 + $1`

## SB.

sb_hint_commands = the commands are `v1 := p1`, `v1 += $1`, `if v1 4 5`, `go 4` and `ret v1`
sb_hint_assignment = a copy reads `v1 := p1`, and an operation `v1 += $1`
sb_hint_go = `go 4` jumps to command 4
sb_hint_if = `if v1 4 5` jumps to command 4 when `v1` is negative, and to 5 when it is 0
sb_hint_goto = write `go`
sb_hint_iflez = write `if v1 4 4`
