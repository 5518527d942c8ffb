### Why `linbc test` or `linbc random` cannot do what was asked.

## The command line.

tester_no_submission = none of these is a C file, a folder or an archive
tester_show_needs_program = --show needs a program, from --program or --cases
tester_command_needs_language = --command needs --lang, or a course file that names the language
tester_command_for_function = --command is for whole programs; give the C file that defines `{ $function }`
tester_function_for_program = --function is for a compiler that is a C function, not for a whole program
tester_needs_cases = --lang { $language } needs --cases, with a file NAME.out beside each program
tester_unknown_topic = there is no topic `{ $name }`; choose one of { $known }
tester_path_is_not_folder = { $path }: with --command, a PATH is the folder that it runs in
tester_path_is_program = { $path } is a program, not a compiler; give it with --cases
tester_report_suffix = { $path }: a report ends in one of { $suffixes }
tester_no_such_folder = { $path }: there is no such folder
tester_gradescope_for_class = --format gradescope is for one submission, so leave out --each
tester_markdown_for_class = a .md report is for one student, so leave out --each
tester_would_replace_worksheet = { $path } is a grading worksheet from Moodle, and would be lost; choose another name
tester_would_replace_zip = { $path } is not a zip of feedback, and would be lost; choose another name
tester_cannot_make_folder = cannot make { $path }
random_no_language = the course file names no language that has random programs
random_too_little_left = the course file leaves too little of the language for a random program
random_gives = { $call } gives { $answer }

## The system.

tester_no_landlock = this kernel has no Landlock, so a submission could reach your files
tester_no_seccomp = this kernel has no seccomp filters, so a submission is not confined
tester_needs_unconfined = { $lack }; to grade them anyway, add --unconfined
tester_no_c_compiler = the C compiler `{ $name }` was not found; install gcc or set CC
tester_broken_c_compiler = the C compiler does not work: { $log }
tester_no_temporary_folder = no temporary folder can be made: { $reason }
tester_no_executable_memory = this system forbids executable memory
tester_not_a_regular_file = this is not a regular file
tester_no_gdb = gdb cannot be started: { $reason }
tester_no_machine_code = this assignment makes no machine code for gdb to show
tester_no_assembly = the translator makes no assembly that builds; run it without --gdb

## The course file.

course_syntax = line { $line }: { $problem }
course_unknown_key = there is no key `{ $name }`; choose from: { $known }
course_did_you_mean = `{ $key }` cannot have `{ $name }`; did you mean `{ $near }`?
course_unknown_name = `{ $key }` cannot have `{ $name }`; choose from: { $known }
course_other_language = it is for { $language }, and --lang names another language
course_no_language = it changes a language, so it needs `language` to say which
course_cannot_change = `{ $key }` cannot be set for { $language }
course_limit_out_of_range = `{ $limit }` must be from { $least } to { $most }
course_spelling_has_line_end = the spelling of `{ $word }` must be plain text on one line
course_no_program_is_left = no program can be written with what it leaves of the language
course_bad_scale = `scale` must be a number above 0
course_bad_weight = the weight of `{ $name }` must be a number, 0 or more
course_nothing_has_weight = `weights` must give some topic or rule a weight above 0

## Moodle's grading worksheet.

worksheet_no_columns = it has no columns Identifier and Grade, or Identificador and Nota; download the grading worksheet with Moodle in English or Portuguese
worksheet_malformed = line { $line } is not valid CSV
worksheet_grades_are_words = the assignment is graded on a scale of words; set it to points in Moodle
worksheet_bad_maximum = line { $line }: the maximum grade `{ $text }` is not a positive number
worksheet_other_class = none of its rows belongs to these submissions; is it another assignment's?
