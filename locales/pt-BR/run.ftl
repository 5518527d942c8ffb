run_takes_no_arguments = { $file } não recebe argumentos; ele lê a entrada padrão, como em `echo 14 27 | linbc run ARQUIVO`
run_cannot_load = não foi possível carregar o programa
run_cannot_start = não foi possível iniciar o programa
run_interrupted = interrompido
run_hint_trace = `linbc run --trace` mostra cada passo, e `--max-steps N` interrompe a execução e mostra as variáveis
run_missing_calls = nota: -O2 transforma algumas chamadas em desvios, que não deixam rastro; -O0 mostra todas
console_greeting = Console de Micro. Termine cada instrução com `;` e saia com `fin` ou Ctrl-D.

run_end_of_input = a entrada terminou antes de ser lido um inteiro
run_not_an_integer = a entrada não é um inteiro
run_input_too_large = o inteiro da entrada não cabe em 32 bits
run_output_failed = não foi possível escrever a saída
run_division_by_zero = divisão por zero
run_division_overflow = estouro na divisão: -2147483648 / -1 não cabe em 32 bits
run_division_trap = divisão por zero ou estouro na divisão
run_bad_index = o índice { $index } está fora de um array de tamanho { $len }
run_bad_access = acesso inválido à memória: um índice está fora do seu array
run_unset = um valor é lido antes de ser atribuído
run_unset_name = { $name } é lida antes de receber um valor
run_overflow = um resultado não cabe em 32 bits
run_missing_return = a função chega ao fim sem retornar
run_too_deep = estouro de pilha: a recursão é profunda demais ou nunca termina
run_out_of_memory = não há memória suficiente para os arrays
run_external_call = uma função não está definida
run_too_long = o programa demorou demais

trace_no_such_function = não há uma função { $name } para rastrear
trace_hint_functions = funções disponíveis: { $names }
trace_stopped =
    interrompido depois de { NUMBER($steps) } { $steps ->
        [one] passo
       *[other] passos
    }
trace_endless_line =
    o laço da linha { $line } nunca termina: depois de { NUMBER($steps) } { $steps ->
        [one] passo
       *[other] passos
    }, todos os valores voltam a ser os mesmos
trace_endless_lines =
    o laço das linhas { $first } a { $last } nunca termina: depois de { NUMBER($steps) } { $steps ->
        [one] passo
       *[other] passos
    }, todos os valores voltam a ser os mesmos
trace_cleared = { $array } = só zeros
trace_jumps = desvia para a linha { $line }
trace_goes_on = segue para a linha { $line }
trace_calls = chama { $call }
trace_returns = { $function } retorna
trace_returns_value = { $function } retorna { $value }
trace_prints = imprime { $text }

state_in = em { $function }, { $file }:{ $line }
state_called_from = chamada por { $function }, { $file }:{ $line }
state_repeated = { $call } ({ $count } chamadas aninhadas)
state_with = { $call }, com { $variables }
state_more_calls = e por mais { $count }
state_countless_calls = e por mais de um milhão de outras
state_globals = globais: { $variables }
state_more_elements = ... { $count } no total
state_stack = pilha [{ $cells }]
state_pointers = { $stack }, com sp = { $sp } e fp = { $fp }
