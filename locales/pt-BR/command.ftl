unknown_locale = `--locale` aceita en, pt ou es

not_an_option = `{ $option }` não é uma opção; `linbc --help` mostra a lista
not_an_option_of = `{ $option }` não é uma opção de `{ $command }`
option_needs_value = `{ $option }` precisa de um valor
option_takes = `{ $option }` aceita { $values }
option_for_linker = `{ $option }` é uma opção do linker; gere um objeto com -c e ligue-o com o gcc
option_misplaced = `{ $option }` não se aplica a { $file }
option_after_file = opções como { $option } vêm antes do arquivo
output_named_like_level = `{ $option }` dá à saída o nome `{ $level }`; o nível de otimização é `-O{ $level }`, com maiúscula
one_output_many_files = -o indica uma só saída, mas cada arquivo tem a sua; retire a opção
one_rule_many_files = -MF indica um só arquivo, mas cada fonte tem o seu; retire a opção
export_from_whole_program = `--export` não se aplica a um programa completo
bad_symbol = um símbolo só tem letras, dígitos e `_`, e não começa com dígito
bad_processor = use any, x86-64, x86-64-v3, x86-64-v4, native ou o nome de um processador no gcc

usage_unexpected = o argumento '{ $argument }' não era esperado
usage_unknown_command = o subcomando '{ $command }' não existe
usage_missing = faltam estes argumentos obrigatórios: { $arguments }
usage_no_value = falta o valor de '{ $option }'
usage_bad_value = o valor '{ $value }' não é válido para '{ $option }'
usage_conflict = o argumento '{ $argument }' não pode ser usado com '{ $others }'
usage_not_unicode = um dos argumentos não é UTF-8 válido
usage_possible_values = os valores possíveis são { $values }
usage_see_help = veja `{ $command } --help`

no_input = falta o arquivo de entrada; `linbc --help` tem exemplos
file_is_folder = isto é uma pasta, e não um arquivo-fonte
file_is_number = { $file }: o arquivo não existe; para passar argumentos, use `linbc run ARQUIVO ...`
file_too_large = o arquivo passa do limite de 256 MiB de código-fonte
file_is_binary = isto é um arquivo binário, e não código-fonte
file_is_empty = o arquivo está vazio
file_is_c = { $file }: isto é C; compile-o com o gcc e ligue a ele os objetos do linbc
file_is_stack_machine = { $file }: o assembly da máquina de pilha não é compilado; execute-o com `linbc run`
unknown_language = { $file }: a linguagem é desconhecida; indique-a com --lang { $names }

cannot_write = não foi possível escrever { $file }
cannot_write_output = não foi possível escrever na saída padrão
binary_to_terminal = é um terminal, e a saída é binária; experimente -S
output_taken = { $file }: { $output } já é a saída de um arquivo anterior; compile este separadamente
rule_replaces_output = { $file }: a regra para o Make substituiria a saída; indique outro nome com -MF
output_replaces_source = a saída substituiria o arquivo-fonte { $file }; indique outra com -o
output_replaces_foreign = a saída substituiria { $file }, que não foi escrito pelo linbc; escolha um nome com { $option }, mesmo que seja esse
output_unreadable = não foi possível saber se { $file } pode ser substituído
no_current_folder = não foi possível obter a pasta atual
code_too_large = o código de máquina passa do limite de 1 GiB
no_stack_machine = só { $languages } compilam para a máquina de pilha
time_heading = tempo para { $file }
internal_error = isto é um defeito do linbc, e não do programa

cannot_link = não foi possível ligar { $file }
linker_not_found = o compilador C `{ $name }`, que liga os executáveis, não foi encontrado; instale o gcc, defina CC ou use `linbc run`
linker_not_started = o compilador C `{ $name }`, que liga os executáveis, não pôde ser iniciado; instale o gcc, defina CC ou use `linbc run`
linker_failed = o compilador C `{ $name }` falhou: { $cause }
linker_failed_silently = o compilador C `{ $name }` falhou, com código de saída { $status }
linker_wrote_nothing = o compilador C `{ $name }` não gerou nenhum programa
no_temporary_folder = não foi possível criar uma pasta temporária: { $reason }
