play_title = playground do linbc
play_loading = Carregando o compilador…
play_cannot_start = O compilador não pôde ser iniciado: { $reason }
play_missing_file = falta o arquivo { $file }
play_crashed = o compilador ficou sem memória, ou tem um defeito
play_open = Abrir
play_open_tip = Exemplos, os seus programas e arquivos
play_share = Link
play_download = Baixar
play_help = Ajuda
play_hint_run = executar
play_hint_step = passo
play_hint_back = voltar

play_file_name = Nome do arquivo
play_language = Linguagem
play_stack_machine = Máquina de pilha
play_strict = Estrito
play_strict_tip = Aceitar só a gramática e os limites do enunciado
play_placeholder = Escreva { $language } aqui, ou abra um exemplo ou um arquivo.
play_blank = Ainda não há nada aqui.
play_no_errors = Nenhum erro.
play_read_as = Ler como { $language }
play_severity =
    { $severity ->
        [error] erro
        [warning] aviso
       *[note] nota
    }
play_severity_at = { $severity }, linha { $line }
play_unsaved = Este navegador não vai guardar este programa: o armazenamento está cheio ou desativado. Baixe-o, ou apague outros em Abrir.
play_close_unsaved = Este navegador não vai guardar este programa: o armazenamento está cheio ou desativado. Fechar mesmo assim?
play_command = Comando { $number }
play_jump_was = era { $number }
play_jump_lost = o comando de destino deste desvio foi apagado, e nenhum outro tem o seu número
play_jump_redirected = este desvio agora vai para outro comando: { $number }, `{ $command }`
play_jump_change = de { $original } para { $number } na linha { $line }
play_jumps_renumbered = Desvios renumerados: { $changes }.
play_keep_jumps = Manter os desvios como estão
play_view_waits = Esta visualização volta quando os erros forem corrigidos.
play_not_compiled = O código da máquina de pilha não é compilado. É executado como está.
play_no_code = o programa ainda não tem código

play_run = Executar
play_run_tip = Executar até o fim (Ctrl+Enter)
play_stop = Parar
play_back = Voltar
play_back_tip = Voltar um passo (F9)
play_step = Passo
play_step_tip = Executar uma linha (F10)
play_input = Entrada
play_input_placeholder = O que o programa lê, um número por linha
play_entry = Começar em
play_before_run = Executar vai até o fim, e Passo avança uma linha.
play_at_start = No início: a próxima linha é a { $line }.
play_paused =
    Depois de { NUMBER($steps) } { $steps ->
        [one] passo
       *[other] passos
    }, a próxima linha é a { $line }.
play_running =
    Em execução: { NUMBER($steps) } { $steps ->
        [one] passo
       *[other] passos
    } até agora.
play_ended =
    Terminou depois de { NUMBER($steps) } { $steps ->
        [one] passo
       *[other] passos
    }.
play_ended_with_status =
    Terminou depois de { NUMBER($steps) } { $steps ->
        [one] passo
       *[other] passos
    }, com código de saída { $status }.
play_failed = Linha { $line }: { $reason }.
play_endless = Interrompido, porque { $reason }.
play_stopped = Interrompido.
play_stopped_at =
    Interrompido depois de { NUMBER($steps) } { $steps ->
        [one] passo
       *[other] passos
    }, na linha { $line }.
play_cannot_run = Não é possível executar: { $reason }.
play_output = Saída
play_result = Resultado: { $result }
play_array = Array: { $items }
play_output_cut = O resto foi omitido.
play_lines_and_more = { $lines } e outras
play_lines_in_sight = { NUMBER($first) }–{ NUMBER($last) } de { $total }
play_steps = Passos
play_steps_empty = Cada passo aparece aqui, com o que fez.
play_steps_after_run = O botão Voltar mostra os passos que levaram até aqui.
play_steps_at_start = O botão Passo executa a linha marcada.
play_state = Variáveis
play_state_empty = Os valores aparecem aqui.
play_unset = Ainda sem valor
play_more_elements = e mais { NUMBER($count) }
play_more_calls =
    e mais { NUMBER($count) } { $count ->
        [one] chamada
       *[other] chamadas
    }
play_at_line = na linha { $line }
play_waits_at_line = espera na linha { $line }
play_globals = Globais
play_stack = Pilha
play_stack_size =
    { NUMBER($count) } { $count ->
        [one] célula
       *[other] células
    }, a partir do topo

play_new_program = Novo programa
play_open_file = Abrir um arquivo…
play_your_programs = Os seus programas
play_samples = Exemplos
play_before_date = antes de { $date }
play_delete = Apagar
play_delete_file = Apagar { $file }
play_confirm_delete = Apagar { $file } ({ $date })? Não será possível desfazer.
play_cannot_open = Não é possível abrir
play_file_too_large = passa do limite da página, de 2 MiB
play_save = Salvar
play_object = Objeto
play_assembly = Assembly
play_listing = Listagem
play_stack_machine_code = Código da máquina de pilha
play_levels = `-O0` traduz linha por linha, e `-O2` otimiza. O código é para Linux x86-64.
play_link = Link
play_link_holds_all = O próprio link contém o programa e a sua entrada.
play_copied = Copiado.
play_link_damaged = O link está danificado
play_link_advice = Pode ter sido cortado. Peça-o de novo.
play_about = O compilador inteiro é executado nesta página, e nada do que você escreve sai dela. Cada programa seu fica guardado neste navegador, em Abrir, até que o apague. Também pode arrastar um arquivo para a página.
play_key_run = Executar até o fim
play_key_step = Avançar ou voltar um passo
play_key_stop = Parar a execução. No editor, Esc e depois Tab saem dele.
play_keys_in_views = Nas visualizações do código compilado

sample_sort = Ordenar números
sample_sieve = Contar primos
sample_fact = Fatorial
sample_squad = Soma de quadrados
sample_scale = Arrays e chamadas
sample_suma = Soma e produto
sample_squares = Soma de quadrados, por recursão
sample_power = Potência
sample_larger = O maior de dois
sample_divisor = Máximo divisor comum
sample_powers = Potência, por recursão
