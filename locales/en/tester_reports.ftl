### The headings and labels of the reports of `linbc test`.

# For the `lang` of a page.
report_language = en
# A topic or a rule. Where this differs from the name, tables show both.
report_topic = { $name }

## A fault.

report_note = note: { $note }
report_fault = Fault { $number }: { $title }
report_fault_of_rule = Fault { $number } [{ $rule }]: { $title }
report_run_with = run with
report_expected = expected
report_got = got
report_cause = cause
report_program = Program
report_same_lines = ... the same, to line { $last }
report_compiled_before = The same process had compiled this before it
report_compiled_after = The same process compiled this after it
report_in_your_c = In your C
report_c_warnings = The C compiler warns
report_messages = Messages
report_your_code = Your code
report_your_code_for = Your code for { $name }
report_our_code = linbc's, at -O0
report_to_repeat = To repeat it
report_to_repeat_or_debug = To repeat it (add --gdb to step through it)
report_to_debug = To step through it in gdb, add --gdb to that.

## The table of topics.

report_passed_of_tried = { $passed } of { $tried }
report_ok = ok
report_failed = FAILED
report_more_not_judged = ({ $count } more not judged)

## The class's page.

report_class = Class report
report_back_to_class = Class
report_class_key = Each other number is the percentage of a topic's judged programs that came out right. An empty cell was not judged.
report_submission = Submission
report_verdict = Verdict
report_score = Score

## The student's test report.

report_tests = Test report
report_your_programs = Your programs
report_own_programs =
    { $all ->
        [0] None was tried. Give your own programs with `--cases`.
        [one] Of 1 program, { $passed } passed and { $failed } failed.
       *[other] Of { $all } programs, { $passed } passed and { $failed } failed.
    }
report_own_programs_with_unjudged =
    Of { $all ->
        [one] 1 program
       *[other] { $all } programs
    }, { $passed } passed, { $failed } failed and { $others } could not be judged.
report_column_run = Run with
report_column_expected = Expected
report_column_got = Got
report_column_topic = Topic
report_column_passed = Passed
report_column_tried = Tried

## The spreadsheets. A sheet's name may have 31 characters.

sheet_marks = Marks
sheet_key = Key
sheet_name = name
sheet_student = student
sheet_id = id
sheet_score = score
sheet_scale = out of
sheet_needs_a_look = needs a look
sheet_likely_copy = likely copy
sheet_summary = summary
sheet_language = language
sheet_passed = passed
sheet_faults = faults
sheet_yes = yes
sheet_no = no
sheet_topic = { $topic } (% passed)
sheet_rule = { $rule } (% ok)
sheet_rule_of_a_fault = { $rule } (% without)
sheet_passed_over = passed over
sheet_key_score = The weighted mean of the share of each topic's programs that was seen to work, from 0 to "out of".
sheet_empty_cell = an empty cell
sheet_key_empty_cell = It was not judged. That is never a zero.
sheet_key_needs_a_look = Why a person should check this row before the mark is given.
sheet_key_likely_copy = Other submissions with the same source under other names, or the same generated code. It is a lead, and has changed no mark.
sheet_topics = % passed
sheet_key_topics = Of the topic's programs that could be judged, the share that came out right. 100 is best.
sheet_rules = % ok, % without
sheet_key_rules = Of the programs that could be judged, the share that kept the rule. 100 is best: for crash, it means that none crashed.
