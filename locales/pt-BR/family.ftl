family_empty = o programa não tem comandos
family_bad_constant = uma constante é `$` seguido de um número decimal, como `$10` ou `$-10`
family_no_such_variable = { $name } não existe: { $language } tem no máximo { $count } variáveis locais, de `{ $first }` a `{ $last }`
family_no_such_parameter =
    { $name } não existe: { $language } tem no máximo { $count } { $count ->
        [one] parâmetro, `{ $first }`
        [2] parâmetros, `{ $first }` e `{ $last }`
       *[other] parâmetros, de `{ $first }` a `{ $last }`
    }
family_assigns_parameter = em { $language }, um parâmetro não pode receber atribuição
family_hint_copy_parameter = copie-o para uma variável, como `v1`
family_no_such_command =
    o comando { $number } não existe: o programa tem { $count } { $count ->
        [one] comando
       *[other] comandos
    }
family_hint_counting = os comandos são contados a partir de 1; linhas em branco e comentários não contam
family_older_language = esta é uma das linguagens mais antigas da disciplina, que têm { $sign }
family_older_three_targets = um `if` com três destinos
family_older_from_zero = `v0` e `p0` fora de uma função
family_hint_later_languages = o linbc compila as mais recentes: LinB, LBS, Simples, SBas e SB

family_wanted_operand = um operando
family_wanted_variable = uma variável ou um parâmetro
family_wanted_target = o número de um comando
family_hint_return = escreva `ret`
family_hint_extra_operator = não cabe outro operador em um comando; divida-o em dois
family_hint_assigns_constant = uma constante não pode receber atribuição
family_hint_not_numbered = não numere os comandos: o desvio indica a posição do comando de destino
family_hint_one_target = um desvio tem um só destino; quando não ocorre, executa-se o comando seguinte
family_hint_ends_too_soon = o comando termina cedo demais; acrescente uma variável ou uma constante
family_hint_no_parentheses = não há parênteses; divida a expressão em comandos
family_hint_negation = para trocar o sinal, subtraia de zero, como em `$0 - p1`
family_hint_operands = escreva uma variável como `v1` e uma constante como `$1`
family_hint_operator_between = entre os dois operandos vai um operador
family_hint_only_operators = esses são os únicos operadores

family_jump_counts_commands = isto desvia para o comando { $number }, na linha { $line }, e não para a linha { $number }
family_label_command = comando { $number }
family_hint_jump_counts = um desvio conta comandos, e ignora linhas em branco e comentários
family_runs_off_end = a função pode chegar ao fim sem `ret`, e nesse caso retorna 0
family_hint_end_with_ret = termine-a com `ret`
family_loop_unchanged = se este desvio ocorrer, o laço nunca termina: nada altera `{ $name }`
family_loop_no_exit = este laço nunca termina: não há como sair dele
family_hint_jumps_to_itself = o comando desvia para si mesmo
family_label_loop_start = o laço começa aqui
family_unreachable = este comando nunca é executado
family_label_returns = isto retorna, e nenhum desvio alcançável leva ao comando seguinte
family_label_always_jumps = isto sempre desvia, e nenhum desvio alcançável leva ao comando seguinte
family_unset = `{ $name }` é lida antes de receber um valor, por isso vale 0
family_returns_unset = isto retorna `{ $name }`, que não recebeu valor, por isso o resultado é 0

family_strict_one_line = cada comando deve ficar sozinho em uma linha
family_strict_spaces = as partes de um comando devem ser separadas por espaços
family_strict_length = um programa pode ter no máximo { $count } comandos
family_strict_dollar = uma constante começa com `$`

linb_hint_commands = um comando é uma atribuição (`v1 <= p1 + $1`), um desvio (`if v1 4`) ou `ret`
linb_hint_one_operator = uma atribuição tem exatamente um operador; divida-a em duas
linb_hint_return = escreva `ret`, que retorna `v1`
linb_hint_assignment = uma atribuição tem a forma `v1 <= p1 + $1`
linb_hint_copy = para copiar um valor, acrescente `+ $0`
linb_hint_jump = `if v1 4` desvia para o comando 4 quando `v1` é diferente de zero
linb_hint_ret_operand = `ret` sempre retorna `v1`
linb_strict_sign = a atribuição se escreve `<=`

lbs_empty_function = uma função precisa de pelo menos um comando
lbs_missing_end = falta o `end`
lbs_label_still_open = esta função ainda está aberta
lbs_later_function = a função { $callee } não pode ser chamada pela função { $caller }
lbs_wanted_function = o número de uma função
lbs_hint_commands = os comandos são `v0 = p0 + $1`, `v0 = call 0 v1`, `zret p0 $1` e `ret v0`
lbs_hint_call_result = o resultado de uma chamada é atribuído, como em `v0 = call 0 p0`
lbs_hint_no_jumps = LBS não tem desvios; `zret p0 $1` retorna 1 quando `p0` é 0
lbs_hint_inside_function = os comandos ficam entre `function` e `end`
lbs_hint_no_name = as funções não têm nome: são contadas a partir de 0, e cada uma tem o parâmetro `p0`
lbs_hint_assignment = uma atribuição tem a forma `v0 = p0 + $1`
lbs_hint_call = `v0 = call 0 p0` chama a primeira função com `p0`
lbs_hint_call_order = as funções são contadas a partir de 0, e cada uma só pode chamar a si mesma ou uma anterior
lbs_strict_zret = `ret?` se escreve `zret`
lbs_strict_copy = uma atribuição tem um operador, por isso uma cópia leva `+ $0`

simples_hint_commands = os comandos são `v1 < p1`, `v1 = v1 + $1`, `iflez v1 4` e `ret v1`
simples_hint_assignment = uma cópia tem a forma `v1 < p1`, e uma operação, `v1 = v1 + $1`
simples_hint_one_jump = o único desvio é `iflez v1 4`, que ocorre quando `v1` é menor ou igual a 0
simples_hint_jump = `iflez v1 4` desvia para o comando 4 quando `v1` é menor ou igual a 0
simples_strict_parameter = só uma cópia pode ler um parâmetro
sbas_hint_commands = os comandos são `v1 : p1`, `v1 = v1 + $1`, `iflez v1 4` e `ret v1`
sbas_hint_assignment = uma cópia tem a forma `v1 : p1`, e uma operação, `v1 = v1 + $1`

sb_hint_commands = os comandos são `v1 := p1`, `v1 += $1`, `if v1 4 5`, `go 4` e `ret v1`
sb_hint_assignment = uma cópia tem a forma `v1 := p1`, e uma operação, `v1 += $1`
sb_hint_go = `go 4` desvia para o comando 4
sb_hint_if = `if v1 4 5` desvia para o comando 4 quando `v1` é negativa, e para o 5 quando é 0
sb_hint_goto = escreva `go`
sb_hint_iflez = escreva `if v1 4 4`
