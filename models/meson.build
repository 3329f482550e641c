library_folders += {
  'models/standard': ['rules', 'standard'],
}

# Each model has names of its own, such as Top.
builtin_sources = files(
  'builtin/banyan.cpp', 'builtin/builtin.cpp', 'builtin/devstone.cpp', 'builtin/phold.cpp',
  'builtin/sips.cpp', 'builtin/terrain.cpp', 'builtin/watershed.cpp', 'builtin/word.cpp')
