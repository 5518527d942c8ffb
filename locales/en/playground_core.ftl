### What the playground's compiler says where the command would name an option.

play_has_errors = the program has errors
play_related = line { $line }: { $label }
play_hint_name = the name above the editor gives it another
play_hint_rename = rename it
play_hint_language = the menu above the editor chooses the language
play_hint_strict = with Strict off, this is accepted
