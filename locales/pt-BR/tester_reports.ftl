report_language = pt-BR
report_topic =
    { $name ->
        [cases] casos
        [return] retorno
        [output] saída
        [parameters] parâmetros
        [variables] variáveis
        [input] entrada
        [arithmetic] aritmética
        [products] produtos
        [division] divisão
        [conditions] condições
        [branches] condicionais
        [jumps] desvios
        [loops] laços
        [distances] distâncias
        [repetition] repetição
        [calls] chamadas
        [functions] funções
        [recursion] recursão
        [forms] formas
        [constants] constantes
        [limits] limites
        [repeated] várias compilações
        [placement] alocação
        [frame-comments] comentários da pilha
        [fix-int] inteiro FIX
        [fix-pointer] ponteiro FIX
        [ind-int] inteiro IND
        [ind-pointer] ponteiro IND
        [moves] troca de registrador
        [far-call] chamada distante
        [random] aleatórios
        [builds] compilação
        [result] resultado
        [crash] término anormal
        [hang] execução sem fim
        [saved-registers] registradores salvos
        [alignment] alinhamento
        [memory] memória
       *[other] { $name }
    }

report_note = observação: { $note }
report_fault = Falha { $number }: { $title }
report_fault_of_rule = Falha { $number } [{ $rule }]: { $title }
report_run_with = execução
report_expected = esperado
report_got = obtido
report_cause = causa
report_program = Programa
report_same_lines = ... igual, até a linha { $last }
report_compiled_before = Antes, o mesmo processo compilou este programa
report_compiled_after = Depois, o mesmo processo compilou este programa
report_in_your_c = No seu código C
report_c_warnings = Avisos do compilador C
report_messages = Mensagens
report_your_code = Código gerado
report_your_code_for = Código gerado para { $name }
report_our_code = Código do linbc, com -O0
report_to_repeat = Para repetir
report_to_repeat_or_debug = Para repetir (acrescente --gdb para executar passo a passo)
report_to_debug = Para executar passo a passo no gdb, acrescente --gdb a esse comando.

report_passed_of_tried = { $passed } de { $tried }
report_ok = ok
report_failed = FALHOU
report_more_not_judged = (mais { $count } sem avaliação)

report_class = Relatório da turma
report_back_to_class = Turma
report_class_key = Os demais números são a porcentagem de programas corretos entre os avaliados em cada tópico. Uma célula vazia não foi avaliada.
report_submission = Entrega
report_verdict = Situação
report_score = Nota

report_tests = Relatório de testes
report_your_programs = Seus programas
report_own_programs =
    { $all ->
        [0] Nenhum foi testado. Informe os seus programas com `--cases`.
       *[other] Programas: { $all }. Corretos: { $passed }. Com falha: { $failed }.
    }
report_own_programs_with_unjudged = Programas: { $all }. Corretos: { $passed }. Com falha: { $failed }. Sem avaliação: { $others }.
report_column_run = Execução
report_column_expected = Esperado
report_column_got = Obtido
report_column_topic = Tópico
report_column_passed = Corretos
report_column_tried = Testados

sheet_marks = Notas
sheet_key = Legenda
sheet_name = entrega
sheet_student = aluno
sheet_id = identificador
sheet_score = nota
sheet_scale = nota máxima
sheet_needs_a_look = a conferir
sheet_likely_copy = possível cópia
sheet_summary = resumo
sheet_language = linguagem
sheet_passed = passou
sheet_faults = falhas
sheet_yes = sim
sheet_no = não
sheet_topic = { $topic }, % de acertos
sheet_rule = { $rule }, % sem falha
sheet_rule_of_a_fault = { $rule }, % sem ocorrência
sheet_passed_over = ignorado
sheet_key_score = A média ponderada da fração dos programas de cada tópico que funcionou, de 0 até a "nota máxima".
sheet_empty_cell = célula vazia
sheet_key_empty_cell = Não houve avaliação. Nunca significa zero.
sheet_key_needs_a_look = Por que alguém deve conferir esta linha antes de lançar a nota.
sheet_key_likely_copy = Outras entregas com o mesmo código-fonte sob outros nomes, ou com o mesmo código gerado. É apenas um indício e não alterou nenhuma nota.
sheet_topics = % de acertos
sheet_key_topics = Dos programas do tópico que puderam ser avaliados, a porcentagem de corretos. O melhor valor é 100.
sheet_rules = % sem falha, % sem ocorrência
sheet_key_rules = Dos programas que puderam ser avaliados, a porcentagem que respeitou a regra. O melhor valor é 100: em término anormal, significa que não houve nenhum.
