library_folders += {
  'lib': ['error', 'real_text'],
  'lib/memory': ['arena', 'fixed', 'kept_statics', 'region', 'slabs', 'spill', 'static_memory'],
  'lib/numeric': ['batch_means', 'distribution', 'hash', 'math', 'random', 'rounded'],
  'lib/os': ['child', 'cores', 'draft', 'files', 'graphviz', 'helper', 'inherited', 'interrupt',
             'machine', 'module', 'streams'],
  'lib/text': ['diagnostics', 'source', 'table', 'text'],
}

# It defines functions that other files of its folder call by their usual names.
sources += files('memory/lazy_statics.cpp')
