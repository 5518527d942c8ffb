### The names that C sees, and where a program starts.

symbol_is_main = the function is named `{ $symbol }`, which would replace a C program's own
symbol_is_not_stem = the function is named `{ $symbol }`, since C could not use the file's stem
symbol_is_keyword = the function is named `{ $symbol }`, which is a keyword in C or C++
symbol_is_reserved = the function is named `{ $symbol }`, which would replace libc's
symbol_is_standard = the function is named `{ $symbol }`, which C takes for its standard function
symbol_replaces_libc = { $name } would replace libc's, for the whole program that links it
hint_choose_name = choose a name with --name
hint_rename_or_hide = rename it, or leave it out of --export
export_unknown = { $name } cannot be exported: there is no such function
export_reserved = { $name } cannot be exported: libc itself needs that name
does_nothing = there are no main statements, so it will do nothing
nothing_to_run = there are no main statements to run
hint_compile_and_link = compile it with -c and link it
no_such_entry = there is no function { $name }; choose one of { $names } with --entry
too_few_arguments =
    { $name } needs { $needed } { $needed ->
        [one] argument
       *[other] arguments
    }, but got { $given }
too_many_arguments = only { $count } of the arguments can be used
argument_not_integer = argument { $number } must be a 32-bit integer, not { $text }
argument_not_list = argument { $number } must be a list of 32-bit integers, as 1,2,3, not { $text }
