### `linbc run`, the tracer and the console.

run_takes_no_arguments = { $file } takes no arguments; it reads standard input, as in `echo 14 27 | linbc run FILE`
run_cannot_load = cannot load the program
run_cannot_start = cannot start the program
run_interrupted = interrupted
run_hint_trace = `linbc run --trace` shows each step, and `--max-steps N` stops and shows the variables
run_missing_calls = note: -O2 turns some calls into jumps, which leave no trace; -O0 shows them all
console_greeting = Micro console. End each statement with `;`, and leave with `fin` or Ctrl-D.

## Why a run fails. Compiled code passes these to `printf`, so they have no `%`, and keep their
## arguments in order.

run_end_of_input = the input ended before an integer could be read
run_not_an_integer = the input is not an integer
run_input_too_large = the integer in the input does not fit in 32 bits
run_output_failed = the output could not be written
run_division_by_zero = division by zero
run_division_overflow = division overflow: -2147483648 / -1 does not fit in 32 bits
run_division_trap = division by zero or overflow
run_bad_index = index { $index } is outside an array of size { $len }
run_bad_access = invalid memory access: an index is outside its array
run_unset = a value is read before anything sets it
run_unset_name = { $name } is read before anything sets it
run_overflow = a result does not fit in 32 bits
run_missing_return = the function runs off its end
run_too_deep = stack overflow: the recursion is too deep or never ends
run_out_of_memory = there is not enough memory for the arrays
run_external_call = a function is not defined
run_too_long = the program ran too long

## The tracer.

trace_no_such_function = there is no function { $name } to trace
trace_hint_functions = there is { $names }
trace_stopped =
    stopped after { NUMBER($steps) } { $steps ->
        [one] step
       *[other] steps
    }
trace_endless_line =
    the loop on line { $line } never ends: after { NUMBER($steps) } { $steps ->
        [one] step
       *[other] steps
    }, every value is as it was
trace_endless_lines =
    the loop in lines { $first } to { $last } never ends: after { NUMBER($steps) } { $steps ->
        [one] step
       *[other] steps
    }, every value is as it was
trace_cleared = { $array } = all zeros
trace_jumps = jumps to line { $line }
trace_goes_on = goes on to line { $line }
trace_calls = calls { $call }
trace_returns = { $function } returns
trace_returns_value = { $function } returns { $value }
trace_prints = prints { $text }

## The state of a run.

state_in = in { $function } at { $file }:{ $line }
state_called_from = called from { $function } at { $file }:{ $line }
state_repeated = { $call } ({ $count } calls deep)
state_with = { $call }, with { $variables }
state_more_calls = and from { $count } more
state_countless_calls = and from over a million more
state_globals = globals: { $variables }
state_more_elements = ... { $count } in all
state_stack = stack [{ $cells }]
state_pointers = { $stack }, with sp = { $sp } and fp = { $fp }
