### Parts of other messages.

verbatim = { $text }
list_comma = { $most }, { $last }
list_and = { $most } and { $last }
list_or = { $most } or { $last }

## The system's errors, in the C library's words.

system_not_found = No such file or directory
system_not_permitted = Operation not permitted
system_input_output = Input/output error
system_bad_descriptor = Bad file descriptor
system_link_loop = Too many levels of symbolic links
system_permission_denied = Permission denied
system_exists = File exists
system_is_directory = Is a directory
system_not_directory = Not a directory
system_read_only = Read-only file system
system_no_space = No space left on device
system_file_too_large = File too large
system_name_too_long = File name too long
system_broken_pipe = Broken pipe
system_no_memory = Cannot allocate memory

## A problem with its place, its reason or its remedy. The code of the whole is the problem's.

in_file = { $file }: { $problem }
at_line = { $file }:{ $line }: { $problem }
with_detail = { $problem }: { $detail }
with_advice = { $problem }; { $advice }

## The frame of a diagnostic.

severity_error = error
severity_warning = warning
severity_note = note
severity_help = help
did_you_mean = did you mean { $name }?
