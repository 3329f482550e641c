translator_sources = files(
  'model.cpp',
  'syntax/lexer.cpp', 'syntax/parser.cpp', 'syntax/parse_declarations.cpp',
  'syntax/parse_experiment.cpp', 'syntax/parse_expressions.cpp', 'syntax/parse_statements.cpp',
  'check/changes.cpp',
  'check/calls.cpp', 'check/components.cpp', 'check/declarations.cpp', 'check/experiment.cpp',
  'check/expressions.cpp', 'check/predefined.cpp', 'check/statements.cpp',
  'emit/borrowing.cpp', 'emit/bounds.cpp',
  'emit/components.cpp', 'emit/declarations.cpp', 'emit/experiment.cpp', 'emit/expressions.cpp',
  'emit/names.cpp', 'emit/statements.cpp', 'emit/waiting.cpp')
translator_sources += files(
  'solve/analytical.cpp', 'solve/commons.cpp', 'solve/compile_expressions.cpp',
  'solve/compile_statements.cpp', 'solve/experiment.cpp', 'solve/explorer.cpp',
  'solve/floods.cpp', 'solve/instant.cpp', 'solve/interner.cpp', 'solve/laws.cpp',
  'solve/liveness.cpp', 'solve/long_run.cpp', 'solve/machine.cpp', 'solve/numerical.cpp',
  'solve/operations.cpp', 'solve/passive.cpp', 'solve/program.cpp', 'solve/routes.cpp',
  'solve/setup.cpp', 'solve/slice.cpp', 'solve/stacks.cpp', 'solve/state.cpp',
  'solve/stations.cpp', 'solve/system.cpp', 'solve/value.cpp', 'solve/watches.cpp')

sources += files('runtime/numbers.cpp', 'runtime/runtime.cpp')
