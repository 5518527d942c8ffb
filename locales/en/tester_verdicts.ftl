### What `linbc test` says of a whole submission, and of a class.

verdict_passed = passed
verdict_failed = failed
verdict_not_judged = not judged
verdict_not_judged_because = not judged: { $reason }
verdict_passed_all =
    { $programs ->
        [one] passed all 1 program
       *[other] passed all { $programs } programs
    }
verdict_faults =
    { $faults ->
        [one] 1 fault
       *[other] { $faults } faults
    } in { $programs ->
        [one] 1 program
       *[other] { $programs } programs
    }
verdict_score = Score: { $score } out of { $scale }
verdict_lost_to_faults = A program that a fault kept from being judged earns nothing towards the score.
verdict_tally =
    { $more ->
        [0] { $passed } of { $tried } passed
       *[other] { $passed } of { $tried } passed, and { $more } more could not be judged
    }
verdict_built_from = from { $files }
verdict_language_and_files = { $language }, from { $files }
verdict_stack_machine = to the stack machine
verdict_other_language = another language
verdict_building = { $name }: building
verdict_done = { $name }: done

## Why it does not build.

build_undefined = no file defines `{ $symbol }`
build_file_fails = { $file } does not build
build_command_fails = the build fails
build_not_a_folder = this is not a folder, so the command cannot run in it

## Why it was not judged.

reason_no_known_function = no file defines one of { $functions }; for a whole program, give --lang
reason_missing_file = the command needs { $file }, which is not in its folder
reason_other_name = { $file } defines `{ $function }`, which is not the assignment's name; to test it, give --function { $function }
reason_other_signature =
    `{ $function }` has { $parameters ->
        [one] 1 parameter
       *[other] { $parameters } parameters
    }, unlike { $language }'s, so it is for another term's language
reason_older_bpl = it is for BPL before 2023, with no `reg` and an `if` that takes one value; to test it, give --course { $course }
reason_older_cria_func = it is for the `cria_func` of 2015, which has floating-point parameters and other origins
reason_nothing_to_test = there is nothing to test, since it has no source file
reason_no_such_candidate = { $file } is not a file of it that holds the compiler
reason_stray_link = it is a link to files outside this student's own work
reason_needs_withheld = it needs { $file }, which may be another student's; if not, give that file too, or its folder, or --allow it
reason_nothing_to_try = none of the chosen topics has a program for it
reason_nothing_tried = no program could be tried
reason_no_weight = nothing that was tried has any weight
reason_refused_write = the sandbox refused to let it write { $path }, outside its folder
reason_refused_read = the sandbox refused to let it read { $path } (--allow lets a command read more)
reason_refused_call = the sandbox refused it a system call: { $complaint }

## Notes.

tester_note_unused_files = not used, though `{ $symbol }` is defined there too: { $files }
tester_note_withheld = { $file } was not read, since it may be another student's
tester_note_skipped = skipped { $name }: { $reason }
tester_note_output_without_program = skipped { $name }: no program has its name
tester_note_may_be_older_bpl = it fails with `reg` and with comparisons; if it is for BPL before 2023, give --course { $course }
tester_note_failed_case = { $name } fails
tester_note_worked_around = some programs were rewritten to avoid a fault that their topic is not about
tester_note_blocked = some programs were not judged, since they meet a fault that their topic is not about
tester_note_cut_short = some programs were not tried, since too many had hung
tester_note_refused = some programs were not judged, since { $refusal }
tester_note_too_many_functions = a program of more than { $most } functions was not judged
tester_note_input_holds_source = programs that read were not judged, since standard input holds the source
tester_note_placement_unknown = where `{ $variable }` lives could not be measured
tester_note_not_on_stack = the comment on `{ $variable }` was not judged: it is not on the stack
tester_note_no_offsets = some frame comments were not judged: their numbers are no offsets
tester_note_no_sanitizer = memory errors were not looked for, since the C compiler has no sanitizers
tester_note_largest_code = your largest code took { $bytes } bytes, so the array in your own `main` needs that many
tester_note_executable_stack = your own `main` can run code in a local array only if you build it with -Wa,--execstack

## Why one of the user's programs was skipped.

unfair_at_line = line { $line }: { $reason }
unfair_endless = it does not end soon
unfair_undefined_function = it calls a function that it does not define
unfair_nothing_to_run = there is nothing to run
unfair_large_arrays = its arrays are very large
unfair_deep_recursion = it recurses very deeply
unfair_prints_nothing = it prints nothing
unfair_omitted_word = this term's language has no `{ $word }`
unfair_no_recursion = this term's language has no recursion
unfair_no_backward_jumps = this term's language has no backward jumps
unfair_omitted_topic = it needs a topic that this term leaves out
unfair_not_a_parameter = line { $line }: a parameter is written as `INT_PAR PARAM`, `INT_PAR FIX 10`, `PTR_PAR FIX 0x1000` or `PTR_PAR IND`
unfair_past_limit = it is past this term's limit on { $limit }, which is { $most }
unfair_other_spelling = line { $line }: this is not spelt as the course file says
unfair_no_expected_output = no .out file beside it gives its expected output
unfair_not_an_integer = its .in or .out file has `{ $word }`, which is not a 32-bit integer
unfair_counts_differ =
    its .in file has { $calls ->
        [one] 1 call
       *[other] { $calls } calls
    }, but its .out file has { $results ->
        [one] 1 result
       *[other] { $results } results
    }
unfair_too_many_arguments = it has a call with more than { $most } arguments

## Archives. The rest complete the first two.

archive_unopened = { $archive } was not unpacked, since { $problem }
archive_submission_unopened = the submission was not unpacked, since { $problem }
archive_other_format = it is not a zip, a tar or a tar.gz
archive_encrypted = it needs a password
archive_unreadable = it cannot be read ({ $reason })
archive_damaged = it cannot be read, being damaged or compressed by an unknown method
archive_leads_outside = a path in it leads outside it
archive_too_large = it holds more than { $most } MiB
archive_too_many_files = it holds more than { $most } files
archive_too_many_archives = the submission has more than { $most } archives
archive_nested_too_deeply = it is inside { $most } other archives
archive_path_too_deep = a path in it is more than { $most } folders deep
archive_class_too_large = the class holds more than { $most } GiB

## For the teacher.

class_totals = { $passed } of { $all } passed. Scores are out of { $scale }.
class_need_a_look = These need a look
class_likely_copies = Likely copies (no mark was changed)
class_passed_over = Passed over
class_no_student_s = { $file } was taken for no student's work
class_filled_worksheet = The filled worksheet is { $path }
class_candidates = several files could be the submission: the score is that of { $chosen }, and not of { $others }
class_candidate = { $file } ({ $score })
class_untried_candidates =
    { $count ->
        [one] 1 more file that could be the submission went untried
       *[other] { $count } more files that could be the submission went untried
    }
class_zero_because = it scores 0, since { $reason }
class_zero = it scores 0, which a misread assignment could explain
class_unjudged_topics = topics that a fault kept from being judged earned nothing: { $topics }
class_other_language = it was judged as { $own }, and most of the class as { $class }
class_not_in_worksheet = no row of the worksheet has its identifier and name
class_shares_row = another submission is for the same row of the worksheet, which was not filled in
class_replaces_grade = its score replaces the grade { $grade }, which the worksheet had
class_other_has_tokens = { $other } has { $percent }% of the same tokens, names apart
class_other_has_code = { $other } generates the same code for all { $programs } programs compared
class_same_tokens_as =
    { $more ->
        [0] the same tokens as { $others }
       *[other] the same tokens as { $others }, and as { $more } more
    }
class_same_code_as =
    { $more ->
        [0] the same generated code as { $others }
       *[other] the same generated code as { $others }, and as { $more } more
    }
class_set_same_code = { $names }: the same generated code
class_set_tokens_or_code = { $names }: the same tokens, or the same generated code
class_set_same_tokens =
    { $percent ->
        [100] { $names }: the same tokens, names apart
       *[other] { $names }: { $percent }% or more of the same tokens, names apart
    }
