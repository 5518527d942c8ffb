play_has_errors = o programa tem erros
play_related = linha { $line }: { $label }
play_hint_name = para lhe dar outro nome, mude o que está acima do editor
play_hint_rename = dê-lhe outro nome
play_hint_language = o menu acima do editor escolhe a linguagem
play_hint_strict = com Estrito desligado, isto é aceito
