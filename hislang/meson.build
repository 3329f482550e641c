translator_sources = files(
  'model.cpp',
  'syntax/lexer.cpp', 'syntax/parser.cpp', 'syntax/parse_declarations.cpp',
  'syntax/parse_experiment.cpp', 'syntax/parse_expressions.cpp', 'syntax/parse_statements.cpp',
  'check/calls.cpp', 'check/components.cpp', 'check/declarations.cpp', 'check/experiment.cpp',
  'check/expressions.cpp', 'check/predefined.cpp', 'check/statements.cpp',
  'emit/components.cpp', 'emit/declarations.cpp', 'emit/experiment.cpp', 'emit/expressions.cpp',
  'emit/names.cpp', 'emit/statements.cpp')

sources += files('runtime/numbers.cpp', 'runtime/runtime.cpp')
