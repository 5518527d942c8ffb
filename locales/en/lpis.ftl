### LPIS.

lpis_empty = the program is empty
lpis_stray_brace = this `{"}"}` closes nothing
lpis_stray_hash = `#` starts a function, as in `# int f() {"{"} ... {"}"}`
lpis_missing_hash = a function's definition starts with `#`
lpis_open_comment = this comment is never closed
lpis_not_a_statement = { $word } starts no statement
lpis_lone_expression = an expression alone is not a statement
lpis_foreign_word = LPIS has no { $word }
lpis_outside_loop = `{ $word }` is in no loop
lpis_redeclared = { $name } is already declared
lpis_no_such_function = there is no function { $name }
lpis_function_as_variable = { $name } is a function, not a variable
lpis_not_an_array = { $name } is not an array, so it takes no index
lpis_needs_index = { $name } is an array, so it needs an index
lpis_array_parameter = a parameter cannot be an array
lpis_array_start_values = an array takes no initial values
lpis_label_earlier_declaration = the earlier declaration
lpis_label_declared_here = declared here
lpis_label_out_of_scope = this one is local to its function or block
lpis_label_variable = this is a variable
lpis_label_never_closed = this `{"{"}` is never closed
lpis_label_do = this loop needs its test

## What was expected, and hints.

lpis_wanted_type = `int` or `void`
lpis_wanted_assignment = `=`, `++` or `--`
lpis_wanted_function_name = the function's name
lpis_wanted_parameter_name = the parameter's name
lpis_wanted_name = a name
lpis_wanted_size = the array's size, as a number
lpis_wanted_value = a value
lpis_wanted_variable = a variable
lpis_hint_semicolon = every statement and declaration ends with `;`
lpis_hint_prototypes = LPIS needs no prototypes
lpis_hint_function_form = write it as `# int name(int a) {"{"} ... {"}"}`
lpis_hint_preprocessor = LPIS has no preprocessor, and a comment starts with `//`
lpis_hint_global_arrays = functions share arrays as globals
lpis_hint_zero_elements = its elements start at 0
lpis_hint_no_hiding = a name cannot hide a global, a parameter or an outer variable
lpis_hint_declare = declare it with `int`, before this use
lpis_hint_no_list = only a call has a list between parentheses
lpis_hint_body = a body follows `if`, `while` or `for`, and a function starts with `# int`
lpis_hint_use_value = assign its value, or print it with `printi`
lpis_hint_printi_one = `printi` prints one value
lpis_hint_scani_one = `scani` reads one variable; write `scani(a); scani(b);`
lpis_hint_operators = the operators are `+`, `-`, `*`, `/` and `%`
lpis_hint_comparisons = the comparisons are `==`, `!=`, `<`, `<=`, `>` and `>=`
lpis_hint_no_bits = LPIS has no bit operators; `/` and `%` by powers of 2 take a number apart
lpis_hint_join_tests = LPIS has no bit operators; tests are joined by `&&` and `||`
lpis_hint_no_powers = LPIS has no powers, and no bit operators
lpis_hint_assignment_value = an assignment is a statement of its own, and has no value
lpis_hint_equality = to compare, write `==`; an assignment is a statement of its own
lpis_hint_assignment = assignment is written `=`
lpis_hint_scani_address = `scani` takes a variable without `&`
lpis_hint_and = "and" is `&&`
lpis_hint_or = "or" is `||`
lpis_hint_not = "not" is `!`
lpis_hint_no_conditional = LPIS has no `?:`; write `if` and `else`
lpis_hint_increment = `i++` is a statement, and has no value
lpis_hint_decrement = `i--` is a statement, and has no value
lpis_hint_scani_string = LPIS has no strings; `scani(x);` reads an integer
lpis_hint_printi_string = LPIS has no strings; `printi(x);` prints an integer
lpis_hint_no_characters = LPIS has no characters; write the character's code, as a number
lpis_hint_only_integers = LPIS has only integers
lpis_hint_no_pointers = LPIS has no pointers; functions share arrays as globals
lpis_hint_one_index = an array has one index; for a grid, use `row * width + column`
lpis_hint_parentheses_match = check that the parentheses match, and that a `for` has three parts
lpis_hint_comma = a comma joins no statements, nor the parts of a `for`, nor a number's digits
lpis_hint_else = `else` must come straight after the body of an `if`
lpis_hint_keyword_as_name = a keyword cannot be a name
lpis_hint_scani_statement = `scani(a);` is a statement, which reads into `a`
lpis_hint_no_casts = LPIS has one type, and no casts
lpis_hint_parentheses = what follows this keyword goes between parentheses
lpis_hint_multiply = to multiply, write `*`
lpis_hint_number_or_name = a number is decimal, a name starts with a letter, and a product has `*`
lpis_hint_const = LPIS has no constants; use a plain `int`, and leave it unchanged
lpis_hint_storage_class = leave it out; a global is what keeps its value between calls
lpis_hint_only_int = the only type in LPIS is `int`
lpis_hint_declaration = a declaration starts with `int`
lpis_hint_switch = LPIS has no `switch`; write `if` and `else if`
lpis_hint_goto = LPIS has no `goto`; the loops are `while`, `do` and `for`
lpis_hint_then = a body follows the test directly, between `{"{"}` and `{"}"}`
lpis_hint_else_if = write `else if`

## Warnings.

lpis_missing_return = { $name } can end here without `return`, and then gives 0
lpis_hint_return_always = return a value on every path, or declare the function `void`
lpis_lost_result = the function is `void`, so this value is lost
lpis_hint_int_function = to give a result, start the function with `# int`
lpis_endless_loop = once this loop repeats, it never ends
lpis_hint_endless_loop = nothing in the loop changes what its condition tests
lpis_empty_body = this `;` is the whole body
lpis_hint_empty_body = remove it, or the block that follows always runs, once
lpis_double_negation = this `--` only negates twice
lpis_hint_double_negation = `i--` is a statement of its own
lpis_chained_comparison = this compares the 0 or 1 of the test before it
lpis_hint_chained_comparison = for `a < b < c`, write `(a < b) && (b < c)`
lpis_main_beside_statements = { $name } stays local to this file: the main statements are the program
lpis_main_with_parameters = { $name } stays local to this file: with parameters, it cannot be the program
lpis_name_of_libc = { $name } stays local to this file: libc uses that name
lpis_hint_rename = give it another name

## Under --strict.

lpis_strict_function_order = functions come before the main statements
lpis_strict_no_statements = a program ends with at least one statement
lpis_strict_void_parameters = a function without parameters has `()`
lpis_strict_one_name = a declaration has one name
lpis_strict_start_value = a declaration gives no initial value
lpis_strict_late_declaration = declarations come first in a program or function
lpis_strict_name = a name has only letters
lpis_strict_comment = comments start with `//`
lpis_strict_not = LPIS has no `!`
lpis_strict_minus = LPIS has no unary minus
lpis_strict_nested_call = a call cannot be an argument
lpis_strict_call_order = a function must be defined before it is called
lpis_strict_unused_call = a call's value must be used
lpis_strict_test_parentheses = parentheses go round each side of `&&` and `||`, and no other test
lpis_strict_condition = a condition must be a comparison
lpis_strict_comparison_value = a comparison is not a number
lpis_strict_empty_block = a body has at least one statement
lpis_strict_lone_block = braces only enclose a body
lpis_strict_braces = a body goes between braces
lpis_strict_bare_return = `return` needs a value
lpis_strict_empty_statement = a statement cannot be empty
lpis_strict_for_parts = a `for` has an assignment, a condition and an assignment
lpis_strict_for_declaration = a `for` declares no variable
lpis_strict_break = LPIS has no `break` or `continue`
lpis_strict_scani_element = `scani` reads into a plain variable
lpis_strict_prefix = `++` and `--` follow the variable
lpis_strict_increment_element = `++` and `--` apply to a plain variable
lpis_strict_compound = LPIS has no `+=` or its kin
