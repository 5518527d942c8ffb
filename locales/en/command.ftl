### What the command says about its arguments and its files.

unknown_locale = `--locale` takes en, pt or es

not_an_option = `{ $option }` is not an option; `linbc --help` lists them
not_an_option_of = `{ $option }` is not an option of `{ $command }`
option_needs_value = `{ $option }` needs a value
option_takes = `{ $option }` takes { $values }
option_for_linker = `{ $option }` is for the linker; make an object with -c, and link it with gcc
option_misplaced = `{ $option }` does not apply to { $file }
option_after_file = options such as { $option } go before the file
subcommand_not_first = `{ $command }` goes first, as in `linbc { $command } ...`; to compile a file of that name, write `./{ $command }`
generate_stands_alone = `--generate` takes no file and no other option
entry_without_executable = `--entry` applies only to `run` and to executables
output_named_like_level = `{ $option }` names the output `{ $level }`; the level is `-O{ $level }`, with a capital
one_output_many_files = -o names one output, but each file has its own; leave it out
one_rule_many_files = -MF names one file, but each source has its own; leave it out
export_from_whole_program = `--export` does not apply to a whole program
bad_symbol = a symbol has only letters, digits and `_`, and no digit first
bad_processor = it is any, x86-64, x86-64-v3, x86-64-v4, native or gcc's name for a processor

## What the parser of the command line finds.

usage_unexpected = unexpected argument '{ $argument }' found
usage_unknown_command = unrecognized subcommand '{ $command }'
usage_missing = the following required arguments were not provided: { $arguments }
usage_no_value = a value is required for '{ $option }' but none was supplied
usage_bad_value = invalid value '{ $value }' for '{ $option }'
usage_conflict = the argument '{ $argument }' cannot be used with '{ $others }'
usage_not_unicode = an argument is not valid UTF-8
usage_possible_values = the possible values are { $values }
usage_see_help = `{ $command } --help` has more

## Reading a source.

no_input = no input file; `linbc --help` has examples
file_is_folder = this is a folder, not a source file
file_is_number = { $file }: there is no such file; to pass arguments, use `linbc run FILE ...`
file_too_large = the file is larger than the limit of 256 MiB of source
file_is_binary = this is a binary file, not source text
file_is_empty = the file is empty
file_is_c = { $file }: this is C; compile it with gcc, and link linbc's objects to it
file_is_stack_machine = { $file }: stack-machine assembly is not compiled; `linbc run` runs it
unknown_language = { $file }: the language is unknown; name it with --lang { $names }

## Writing an output.

cannot_write = cannot write { $file }
cannot_write_output = cannot write standard output
binary_to_terminal = it is a terminal, and the output is binary; try -S
output_taken = { $file }: an earlier file's output is { $output } too; compile it on its own
rule_replaces_output = { $file }: the rule for Make would replace the output; name another with -MF
output_replaces_source = the output would replace the source file { $file }; name another with -o
output_replaces_foreign = the output would replace { $file }, which linbc did not write; choose a name with { $option }, even that one
output_unreadable = cannot tell whether { $file } may be replaced
no_current_folder = the current folder
code_too_large = the machine code is larger than the limit of 1 GiB
no_stack_machine = only { $languages } compile to the stack machine
time_heading = time for { $file }
internal_error = this is a bug in linbc, not a fault of the program

## Linking an executable.

cannot_link = cannot link { $file }
linker_not_found = the C compiler `{ $name }`, which links executables, could not be found; install gcc, set CC, or use `linbc run`
linker_not_started = the C compiler `{ $name }`, which links executables, could not be started; install gcc, set CC, or use `linbc run`
linker_failed = the C compiler `{ $name }` failed: { $cause }
linker_failed_silently = the C compiler `{ $name }` failed: exit status: { $status }
linker_wrote_nothing = the C compiler `{ $name }` wrote no program
no_temporary_folder = no temporary folder can be made: { $reason }
