sources += files('standard/standard.cpp')
builtin_sources = files('builtin/banyan.cpp', 'builtin/builtin.cpp', 'builtin/devstone.cpp',
  'builtin/phold.cpp', 'builtin/sips.cpp', 'builtin/terrain.cpp', 'builtin/watershed.cpp',
  'builtin/word.cpp')
