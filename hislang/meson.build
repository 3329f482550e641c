library_folders += {
  'hislang/runtime': ['numbers', 'runtime'],
}

command_folders += {
  'hislang': ['model'],
  'hislang/check': ['actions', 'calls', 'changes', 'components', 'declarations', 'direct_calls',
    'experiment', 'expressions', 'predefined', 'statements'],
  'hislang/code': ['compile_expressions', 'compile_races', 'compile_statements', 'interner', 'laws', 'library',
    'liveness', 'machine', 'operations', 'showing', 'slice', 'value'],
  'hislang/emit': ['borrowing', 'bounds', 'bulk', 'components', 'declarations', 'experiment',
    'expressions', 'names', 'notice', 'races', 'statements', 'stepwise', 'waiting'],
  'hislang/solve': ['experiment'],
  'hislang/solve/analytical': ['analytical', 'routes', 'stations'],
  'hislang/solve/numerical': ['explorer', 'instant', 'interruptions', 'long_run', 'numerical', 'passive',
    'shared_data', 'state', 'unbounded'],
  'hislang/solve/system': ['prelude', 'stacks', 'stopping', 'system', 'watches'],
  'hislang/syntax': ['lexer', 'parse_declarations', 'parse_experiment', 'parse_expressions',
    'parse_statements', 'parser'],
}
