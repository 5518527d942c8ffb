### What the front ends share.

unexpected = expected { $what }, found { $found }
end_of_file = the end of the file
end_of_line = the end of the line
wanted_statement = a statement
wanted_list_goes_on = `,` or `)`
missing_semicolon = a `;` is missing here
label_still_open = this `{ $bracket }` is still open
other_language = this is { $meant }, but it is being read as { $told }
hint_choose_language = the file's suffix, or --lang, chooses the language
hint_ascii_name = a name has only the letters a to z, digits and `_`
hint_not_strict = without --strict, this is accepted
hint_only_integers = { $language } has only integers
hint_multiplication = multiplication is written `*`
hint_four_operators = the operators are `+`, `-`, `*` and `/`
hint_slash_comment = a comment starts with `//`
no_division = { $language } has no division
no_comments = { $language } has no comments
nesting_too_deep = the nesting here is deeper than the limit of 1000
constant_too_large = this constant does not fit in 32 bits
hint_integer_range = an integer goes from -2147483648 to 2147483647
divides_by_zero = this divides by zero
too_many_errors = stopped after { $count } errors
too_many_warnings = only { $count } warnings are shown
