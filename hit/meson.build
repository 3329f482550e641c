sources += files('component.cpp', 'control.cpp', 'distribution.cpp', 'evaluation.cpp',
  'messages.cpp', 'meter.cpp', 'part.cpp', 'service.cpp', 'strands.cpp', 'work_clock.cpp')
