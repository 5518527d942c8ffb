verbatim = { $text }
list_comma = { $most }, { $last }
list_and = { $most } e { $last }
list_or = { $most } ou { $last }

system_not_found = Arquivo ou diretório inexistente
system_not_permitted = Operação não permitida
system_input_output = Erro de entrada/saída
system_bad_descriptor = Descritor de arquivo inválido
system_link_loop = Muitos níveis de links simbólicos
system_permission_denied = Permissão negada
system_exists = O arquivo já existe
system_is_directory = É um diretório
system_not_directory = Não é um diretório
system_read_only = Sistema de arquivos somente para leitura
system_no_space = Não há espaço livre no dispositivo
system_file_too_large = Arquivo grande demais
system_name_too_long = Nome de arquivo longo demais
system_broken_pipe = Pipe fechado
system_no_memory = Não foi possível alocar memória

in_file = { $file }: { $problem }
at_line = { $file }:{ $line }: { $problem }
with_detail = { $problem }: { $detail }
with_advice = { $problem }; { $advice }

severity_error = erro
severity_warning = aviso
severity_note = nota
severity_help = dica
did_you_mean = quis dizer { $name }?
