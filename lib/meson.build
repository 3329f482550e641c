sources += files('arena.cpp', 'batch_means.cpp', 'child.cpp', 'diagnostics.cpp', 'error.cpp',
  'files.cpp', 'graphviz.cpp', 'hash.cpp', 'interrupt.cpp', 'machine.cpp', 'math.cpp', 'random.cpp', 'slabs.cpp', 'source.cpp', 'lazy_statics.cpp', 'static_memory.cpp',
  'text.cpp')
sources += files('inherited.cpp', 'rounded.cpp', 'streams.cpp')
