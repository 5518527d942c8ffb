page_close = Cerrar
page_theme = Claro u oscuro
page_language = Idioma de la página
page_view = Vista
page_source = Código fuente
page_source_width = Ancho del código fuente
page_lines =
    { NUMBER($count) } { $count ->
        [one] línea
       *[other] líneas
    }
page_view_code = Código
page_view_compare = -O0 y -O2
page_view_passes = Pasadas
page_view_graph = Grafo y pila
