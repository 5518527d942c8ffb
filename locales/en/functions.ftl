### Functions, variables and arrays, in the languages that have them.

wanted_command = a command
not_declared = { $name } is not declared
defined_twice = { $name } is defined twice
label_first_definition = the first definition
label_defined_here = defined here
wrong_argument_count =
    { $name } takes { $wanted } { $wanted ->
        [one] argument
       *[other] arguments
    }, but this call gives { $given }
void_result = { $name } is `void`, so it has no value to use
argument_must_be_array = argument { $number } of { $name } must be an array, not an integer
argument_must_be_integer = argument { $number } of { $name } must be an integer, not an array
undefined_function = { $name } is called but not defined
hint_link_with_c = if C defines it, compile this file with -c and link the two
no_base_case = { $name } has no base case: no path returns without calling it again
hint_end_recursion = add a test that ends the recursion
empty_array = an array's size is at least 1
index_outside =
    index { $index } is outside { $name }, which has { $len } { $len ->
        [one] element
       *[other] elements
    }
hint_index_range = its indices go from 0 to { $last }
frame_too_large = the frame would take { $bytes } bytes; the limit is 1 GiB
globals_too_large = the globals would take { $bytes } bytes; the limit is 1 GiB
strict_plus_sign = a constant has no `+` sign
hint_no_semicolon = a command ends with its line, without `;`

## Only `linbc check` gives these.

sometimes_unset = { $name } is read here, but some path has not set it
hint_set_before_branch = give it a value before the branch
may_run_off_end = the program can run off its end here
hint_add_ret = the assignment does not say what that does; add a `ret`
