sources += files('standard/rules.cpp', 'standard/standard.cpp')
sources += files('cell/blueprint.cpp', 'cell/cells.cpp', 'cell/delays.cpp', 'cell/description.cpp',
  'cell/evaluator.cpp', 'cell/functions.cpp', 'cell/kernels.cpp', 'cell/layout.cpp', 'cell/part.cpp', 'cell/picture.cpp',
  'cell/program.cpp', 'cell/rules.cpp', 'cell/space.cpp', 'cell/strip.cpp', 'cell/text.cpp')
cdpp_sources = files('cell/cdpp/document.cpp', 'cell/cdpp/macros.cpp', 'cell/cdpp/network.cpp',
  'cell/cdpp/palette.cpp', 'cell/cdpp/recorder.cpp', 'cell/cdpp/run.cpp',
  'cell/cdpp/space_reader.cpp', 'cell/cdpp/top.cpp')
builtin_sources = files('builtin/banyan.cpp', 'builtin/builtin.cpp', 'builtin/devstone.cpp',
  'builtin/phold.cpp', 'builtin/sips.cpp', 'builtin/terrain.cpp', 'builtin/watershed.cpp',
  'builtin/word.cpp')
