sources += files('builtin/phold.cpp', 'standard/standard.cpp')
